import { expect, test } from "vitest";
import { blockKernels } from "../../src/kernels/blocks.js";
import { LANES } from "../../src/kernels/lanes.js";
import { keepWhere, offsetsOf, rowAt } from "../../src/rows/row-slice.js";
import { randomFrom } from "../simulation/random.mjs";
import { range } from "../tables.js";

/** Every length up to a few vectors, so that each kind of tail is met, and a whole block. */
const LENGTHS = [...range(1, 70), 16_384];

function valuesOf(lane, length, { below, pick }) {
  const rare = [lane.null, lane.lowest, lane.highest, ...(lane.isFloat ? [Number.NaN] : [])];
  const plain = (number) => (lane === LANES.i64 ? BigInt(number) : number);
  const values = lane.Array.from(range(0, length), () => plain(below(100)));
  if (below(2) === 0) values.sort();
  for (let count = below(3); count > 0; count--) values[below(length)] = pick(rare);
  return values;
}

test.each(Object.values(LANES))("the figures of $name values are those of a plain loop", (lane) => {
  const random = randomFrom(1);
  for (const rows of LENGTHS.flatMap((length) => [length, length, length])) {
    const values = valuesOf(lane, rows, random);
    const present = values.filter((value) => value !== lane.null && !Number.isNaN(value));
    const nulls = values.filter((value) => value === lane.null).length;
    const sorted = present.toSorted();
    expect(blockKernels().figures(lane, values)).toEqual({
      rows,
      nulls,
      nans: rows - nulls - present.length,
      min: sorted[0] ?? 0,
      max: sorted.at(-1) ?? 0,
      isOrdered: present.length === rows && values.every((value, row) => value === sorted[row]),
    });
  }
});

test.each(Object.values(LANES))("a mask picks the same $name values as a plain loop", (lane) => {
  const [kernels, random] = [blockKernels(), randomFrom(2)];
  for (const span of LENGTHS) {
    const values = valuesOf(lane, span, random);
    const isKept = range(0, span).map(() => random.below(3) === 0);
    const rows = keepWhere({ first: 0, span, mask: null, count: span }, (row) => isKept[row]);
    const offsets = range(0, span).filter((row) => isKept[row]);
    expect([...offsetsOf(rows)]).toEqual(offsets);
    kernels.values(lane, span, kernels.buffers[1]).set(values);
    kernels.compact(lane, kernels.buffers[1], rows.mask, rows.count);
    expect([...kernels.values(lane, rows.count)]).toEqual(offsets.map((offset) => values[offset]));
    expect(offsets.map((_, position) => rowAt(rows, position))).toEqual(offsets);
  }
});
