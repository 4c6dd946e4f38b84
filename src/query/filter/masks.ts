import { maskLength, newMask } from "../../kernels/blocks.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";

// Set operations on slices that have the same span. Masks are never changed once made.

const NO_BITS = new Uint8Array(maskLength(BLOCK_ROWS));

/** The rows at offsets `from` up to `to` of a span, clipped to it. */
export function stretchOf({ first, span }: RowSlice, from: number, to: number): RowSlice {
  const [start, end] = [Math.max(from, 0), Math.min(to, span)];
  if (end - start === span) return denseSlice(first, span);
  const mask = newMask(span);
  if (start < end) {
    mask.fill(0xff, start >> 3, (end + 7) >> 3);
    mask[start >> 3] &= 0xff << (start & 7);
    if (end & 7) mask[end >> 3] &= (1 << (end & 7)) - 1;
  }
  return { first, span, mask, count: Math.max(0, end - start) };
}

/** None of a span's rows. */
export function noneOf({ first, span }: RowSlice): RowSlice {
  return { first, span, mask: span === BLOCK_ROWS ? NO_BITS : NO_BITS.subarray(0, maskLength(span)), count: 0 };
}

/** The rows that are in either. */
export function unite(a: RowSlice, b: RowSlice): RowSlice {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const whole = denseSlice(a.first, a.span);
  return subtract(whole, subtract(subtract(whole, a), b));
}

/** The rows that are in both. */
export function intersect(a: RowSlice, b: RowSlice): RowSlice {
  return !a.mask || b.count === 0 ? b : !b.mask || a.count === 0 ? a : combine(a, b.mask, 0);
}

/** The rows of `a` that are not in `b`. */
export function subtract(a: RowSlice, b: RowSlice): RowSlice {
  if (a.count === 0 || b.count === 0) return a;
  return b.mask && b.mask !== a.mask ? combine(a, b.mask, -1) : noneOf(a);
}

function combine({ first, span, mask }: RowSlice, other: Uint8Array, flip: number): RowSlice {
  const result = newMask(span);
  let count = 0;
  for (let byte = 0; 8 * byte < span; byte++) {
    const own = mask ? mask[byte] : 0xff >> Math.max(0, 8 * byte + 8 - span);
    const bits = own & (other[byte] ^ flip);
    result[byte] = bits;
    const pairs = bits - ((bits >> 1) & 0x55);
    const fours = (pairs & 0x33) + ((pairs >> 2) & 0x33);
    count += (fours + (fours >> 4)) & 0xf;
  }
  return { first, span, mask: result, count };
}

/** The same rows in as short a span as a mask allows, and with no mask if they lie together, so that less is read. */
export function tighten(rows: RowSlice): RowSlice {
  const { first, mask, count } = rows;
  if (!mask) return rows;
  if (count === 0) return denseSlice(first, 0);
  let low = 0;
  let high = mask.length - 1;
  while (mask[low] === 0) low++;
  while (mask[high] === 0) high--;
  const start = 8 * low + 31 - Math.clz32(mask[low] & -mask[low]);
  const end = 8 * high + 32 - Math.clz32(mask[high]);
  if (end - start === count) return denseSlice(first + start, count);
  const span = end - 8 * low;
  if (2 * span > rows.span) return rows;
  const tight = newMask(span);
  tight.set(mask.subarray(low, high + 1));
  return { first: first + 8 * low, span, mask: tight, count };
}
