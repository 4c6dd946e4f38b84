import { blockKernels, newMask } from "../kernels/blocks.js";

/** Some of the rows of one block: the unit in which rows are filtered and read. */
export interface RowSlice {
  /** The first row of the span: a row key, or a row within a location where the receiver is one. */
  readonly first: number;
  readonly span: number;
  /** A bit for each row of the span that is included, or null if they all are. It must never change. */
  readonly mask: Uint8Array | null;
  /** How many rows are included. */
  readonly count: number;
}

/** Every row of a span, which must lie within one block. */
export function denseSlice(first: number, span: number): RowSlice {
  return { first, span, mask: null, count: span };
}

/** The included rows, as offsets from `first`. */
export function offsetsOf({ span, mask, count }: RowSlice): Uint16Array {
  if (mask) return blockKernels().offsetsIn(mask).slice(0, count);
  const offsets = new Uint16Array(span);
  for (let offset = 0; offset < span; offset++) offsets[offset] = offset;
  return offsets;
}

/** The included row at a position among them. */
export function rowAt({ first, mask }: RowSlice, position: number): number {
  return first + (mask ? blockKernels().offsetsIn(mask)[position] : position);
}

/** The rows that pass `test`, which is given each one's position among the included rows. */
export function keepWhere(slice: RowSlice, test: (position: number) => boolean): RowSlice {
  const offsets = offsetsOf(slice);
  const mask = newMask(slice.span);
  let count = 0;
  for (let position = 0; position < offsets.length; position++) {
    if (!test(position)) continue;
    mask[offsets[position] >> 3] |= 1 << (offsets[position] & 7);
    count++;
  }
  return { ...slice, mask, count };
}

/** The included rows from position `from` up to position `to`. */
export function subSlice(slice: RowSlice, from: number, to: number): RowSlice {
  if (!slice.mask) return denseSlice(slice.first + from, to - from);
  return to - from === slice.count ? slice : keepWhere(slice, (position) => position >= from && position < to);
}
