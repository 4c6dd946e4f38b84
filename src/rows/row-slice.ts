import { blockKernels, newMask } from "../kernels/blocks.js";

/** Some of the rows of one block: the unit in which rows are filtered and read. */
export interface RowSlice {
  /** The first row of the span: a row key, or a row within a location where the receiver is one. */
  readonly first: number;
  readonly span: number;
  /** A bit for each row of the span that is included, or null if they all are. */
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
  const offsets = new Uint16Array(count);
  if (!mask) {
    for (let offset = 0; offset < span; offset++) offsets[offset] = offset;
    return offsets;
  }
  for (let byte = 0, found = 0; found < count; byte += 4) {
    for (let bits = wordAt(mask, byte); bits !== 0; bits &= bits - 1)
      offsets[found++] = 8 * byte + 31 - Math.clz32(bits & -bits);
  }
  return offsets;
}

/** The included row at a position among them. */
export function rowAt({ first, mask }: RowSlice, position: number): number {
  return first + (mask ? blockKernels().findRow(mask, position) : position);
}

/** Thirty-two bits of a mask. */
function wordAt(mask: Uint8Array, byte: number): number {
  return mask[byte] | (mask[byte + 1] << 8) | (mask[byte + 2] << 16) | (mask[byte + 3] << 24);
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
