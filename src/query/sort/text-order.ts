import type { PackedTexts } from "../../rows/text-index.js";
import { inSteps, type Work } from "../work.js";
import { radixOrder } from "./radix.js";

/** Fewer texts than this are sorted by comparing them. */
const FEWEST_BY_RADIX = 512;

/** Some distinct texts, all of which start with the same `known` bytes. */
interface Run {
  readonly ids: Int32Array;
  readonly known: number;
}

/**
 * By id plus one, each distinct text's place in the order of code points, which is that of UTF-8. Places count from 1,
 * which leaves 0 for null. Each round sorts texts that start alike by their next seven bytes.
 */
export function* textRanks(texts: PackedTexts): Work<Int32Array> {
  const order = new Int32Array(texts.size).map((_, id) => id);
  const runs: Run[] = [{ ids: order, known: 0 }];
  for (let run = runs.pop(); run; run = runs.pop()) {
    if (run.ids.length >= FEWEST_BY_RADIX) yield* refine(texts, run, runs);
    else run.ids.sort(comparing(texts, run.known));
    yield;
  }
  const ranks = new Int32Array(1 + order.length);
  for (let place = 0; place < order.length; place++) ranks[1 + order[place]] = 1 + place;
  return ranks;
}

function comparing(texts: PackedTexts, known: number): (a: number, b: number) => number {
  const { bytes } = texts;
  return (a, b) => {
    const [endA, endB] = [texts.endOf(a), texts.endOf(b)];
    let atA = startOf(texts, a) + known;
    let atB = startOf(texts, b) + known;
    for (; atA < endA && atB < endB; atA++, atB++) if (bytes[atA] !== bytes[atB]) return bytes[atA] - bytes[atB];
    return endA - atA - (endB - atB);
  };
}

function* refine(texts: PackedTexts, { ids, known: before }: Run, runs: Run[]): Work {
  const { bytes } = texts;
  const first = startOf(texts, ids[0]);
  let known = texts.endOf(ids[0]) - first;
  yield* inSteps(ids.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const start = startOf(texts, ids[at]);
      const most = Math.min(known, texts.endOf(ids[at]) - start);
      for (known = before; known < most && bytes[start + known] === bytes[first + known]; ) known++;
    }
  });
  // The last byte of a key is how many of the seven the text has, so that a shorter one comes first.
  const [low, high] = [new Int32Array(ids.length), new Int32Array(ids.length)];
  yield* inSteps(ids.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const start = startOf(texts, ids[at]) + known;
      const length = Math.min(7, texts.endOf(ids[at]) - start);
      low[at] = length;
      for (let byte = 0; byte < length; byte++)
        (byte < 4 ? high : low)[at] |= bytes[start + byte] << (24 - 8 * (byte & 3));
    }
  });
  const sorted = yield* radixOrder(
    [low, high].map((words) => ({ words, isDescending: false })),
    ids.length,
  );
  ids.set(sorted.map((at) => ids[at]));
  for (let start = 0, end = 1; end <= sorted.length; end++) {
    if (end < sorted.length && low[sorted[end]] === low[sorted[start]] && high[sorted[end]] === high[sorted[start]])
      continue;
    if (end - start > 1) runs.push({ ids: ids.subarray(start, end), known: known + 7 });
    start = end;
  }
}

function startOf(texts: PackedTexts, id: number): number {
  return id === 0 ? 0 : texts.endOf(id - 1);
}
