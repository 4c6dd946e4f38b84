import { inSteps, type Work } from "../work.js";

/** One unsigned word of each row's key. */
export interface SortWords {
  readonly words: Int32Array;
  readonly isDescending: boolean;
}

const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

interface Pairs {
  readonly keys: Int32Array;
  readonly positions: Int32Array;
}

/**
 * The positions of `size` rows in the order of their keys, which are given least significant word first. Ties keep the
 * order of `start`, which is overwritten, or else their own.
 */
export function* radixOrder(key: readonly SortWords[], size: number, start?: Int32Array): Work<Int32Array> {
  let sorted: Pairs = { keys: new Int32Array(size), positions: start ?? new Int32Array(size) };
  yield* inSteps(start ? 0 : size, (from, to) => {
    for (let row = from; row < to; row++) sorted.positions[row] = row;
  });
  let spare: Pairs = { keys: new Int32Array(size), positions: new Int32Array(size) };
  for (const { words, isDescending } of size > 1 ? key : []) {
    let varying = 0;
    yield* inSteps(size, (from, to) => {
      varying |= takeKeys(words, isDescending ? -1 : 0, sorted, from, to);
    });
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      if (((varying >>> shift) & DIGIT_MASK) === 0) continue;
      yield* sortByDigit(sorted, spare, shift);
      [sorted, spare] = [spare, sorted];
    }
  }
  return sorted.positions;
}

/** Returns the bits in which any of these keys differs from the first word. */
function takeKeys(words: Int32Array, flip: number, { keys, positions }: Pairs, from: number, to: number): number {
  let varying = 0;
  for (let row = from; row < to; row++) {
    const word = words[positions[row]];
    keys[row] = word ^ flip;
    varying |= word ^ words[0];
  }
  return varying;
}

function* sortByDigit(source: Pairs, target: Pairs, shift: number): Work {
  const starts = new Int32Array(DIGIT_MASK + 2);
  yield* inSteps(source.keys.length, (from, to) => countDigits(source.keys.subarray(from, to), shift, starts));
  for (let digit = 0; digit <= DIGIT_MASK; digit++) starts[digit + 1] += starts[digit];
  yield* inSteps(source.keys.length, (from, to) => deal(source, target, shift, starts, from, to));
}

function countDigits(keys: Int32Array, shift: number, starts: Int32Array): void {
  for (let row = 0; row < keys.length; row++) starts[((keys[row] >>> shift) & DIGIT_MASK) + 1]++;
}

function deal(source: Pairs, target: Pairs, shift: number, starts: Int32Array, from: number, to: number): void {
  const { keys, positions } = source;
  const { keys: dealtKeys, positions: dealtPositions } = target;
  for (let row = from; row < to; row++) {
    const key = keys[row];
    const at = starts[(key >>> shift) & DIGIT_MASK]++;
    dealtKeys[at] = key;
    dealtPositions[at] = positions[row];
  }
}
