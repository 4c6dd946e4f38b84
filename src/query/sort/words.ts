import { SplayedError } from "../../errors.js";
import type { Lane } from "../../kernels/lanes.js";
import type { Chunk } from "../../rows/chunk.js";
import { TextTable } from "../../rows/text-table.js";
import { identityOf } from "../../rows/value-identity.js";
import type { ColumnType } from "../../schema/column-type.js";
import { isText } from "../../schema/column-types.js";
import { type Order, orderOf } from "../families.js";
import { halvesOf } from "../halves.js";
import { inSteps, type Work } from "../work.js";
import { textRanks } from "./text-order.js";

const SIGN = -(2 ** 31);
const RUN_LENGTH = 4096;
/** A JavaScript Map holds no more. */
const MOST_TEXTS = 2 ** 24;
/** A text that repeats is found sooner in a small Map than by encoding it again. */
const MOST_REMEMBERED = 2 ** 16;

/**
 * A column as one or two arrays of unsigned words, least significant first, that sort as its values do: null first,
 * NaN last, and -0 with 0.
 */
export function* sortWords(type: ColumnType, values: Chunk, size: number): Work<Int32Array[]> {
  if (type.kind !== "fixed") return [yield* ranksOf(type, values as unknown[], size)];
  const { lane } = type;
  const [low, high] = [new Int32Array(size), new Int32Array(lane.isFloat || lane.width === 8 ? size : 0)];
  yield* inSteps(size, (from, to) => {
    if (lane.isFloat) floatWords(lane, values as Float64Array, low, high, from, to);
    else if (values instanceof BigInt64Array) longWords(halvesOf(values), low, high, from, to);
    else
      for (let row = from; row < to; row++) low[row] = values[row] === lane.null ? 0 : (values[row] as number) ^ SIGN;
  });
  return high.length > 0 ? [low, high] : [low];
}

function longWords(halves: Int32Array, low: Int32Array, high: Int32Array, from: number, to: number): void {
  for (let row = from; row < to; row++) {
    low[row] = halves[2 * row];
    high[row] = halves[2 * row + 1] ^ SIGN;
  }
}

const float = new Float64Array(1);
const floatHalves = halvesOf(float);

function floatWords(
  lane: Lane,
  values: Float64Array,
  low: Int32Array,
  high: Int32Array,
  from: number,
  to: number,
): void {
  for (let row = from; row < to; row++) {
    const value = values[row];
    if (value === lane.null) continue;
    float[0] = value + 0;
    // The bits of a negative float grow as it falls.
    const flip = floatHalves[1] >> 31;
    low[row] = Number.isNaN(value) ? -1 : floatHalves[0] ^ flip;
    high[row] = Number.isNaN(value) ? -1 : floatHalves[1] ^ (flip | SIGN);
  }
}

/** Sorts the distinct values only, and gives each row its value's place among them. */
function* ranksOf(type: ColumnType, values: unknown[], size: number): Work<Int32Array> {
  const identify = identityOf(type);
  const texts = isText(type) ? new TextTable() : undefined;
  const codes = new Map<unknown, number>([[null, 0]]);
  const distinct: unknown[] = [];
  const words = new Int32Array(size);
  yield* inSteps(size, (from, to) => {
    if (Math.max(codes.size, texts?.size ?? 0) + to - from > MOST_TEXTS) {
      throw new SplayedError("LIMIT", "A sort takes at most 16 million different texts. Filter the rows first.");
    }
    for (let row = from; row < to; row++) {
      const identity = identify(values[row]);
      const known = codes.get(identity);
      words[row] = known ?? (texts ? 1 + texts.idOf(identity as string) : distinct.push(values[row]));
      if (known === undefined && (!texts || codes.size < MOST_REMEMBERED)) codes.set(identity, words[row]);
    }
  });
  const ranks = yield* texts ? textRanks(texts) : comparedRanks(distinct, orderOf(type));
  yield* inSteps(size, (from, to) => {
    for (let row = from; row < to; row++) words[row] = ranks[words[row]];
  });
  return words;
}

/** As {@link textRanks}, for values that only a comparison can order. */
function* comparedRanks(distinct: readonly unknown[], order: Order): Work<Int32Array> {
  const sorted = yield* mergeSort(distinct.length, (a, b) => order(distinct[a], distinct[b]));
  const ranks = new Int32Array(1 + sorted.length);
  for (let place = 0; place < sorted.length; place++) ranks[1 + sorted[place]] = 1 + place;
  return ranks;
}

/** The numbers below `count`, in order. The built-in sort cannot pause, so it gets only short runs. */
function* mergeSort(count: number, compare: (a: number, b: number) => number): Work<Int32Array> {
  let sorted = new Int32Array(count).map((_, index) => index);
  let spare = new Int32Array(count);
  for (let start = 0; start < count; start += RUN_LENGTH) {
    sorted.subarray(start, start + RUN_LENGTH).sort(compare);
    yield;
  }
  for (let width = RUN_LENGTH; width < count; width *= 2) {
    for (let start = 0; start < count; start += 2 * width) {
      const [middle, end] = [Math.min(count, start + width), Math.min(count, start + 2 * width)];
      let [left, right] = [start, middle];
      yield* inSteps(end - start, (from, to) => {
        for (let at = start + from; at < start + to; at++) {
          const takesLeft = right === end || (left < middle && compare(sorted[left], sorted[right]) <= 0);
          spare[at] = sorted[takesLeft ? left++ : right++];
        }
      });
    }
    [sorted, spare] = [spare, sorted];
  }
  return sorted;
}
