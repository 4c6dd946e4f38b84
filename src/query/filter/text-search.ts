import { newMask } from "../../kernels/blocks.js";
import { type EncodedValues, endOf } from "../../rows/row-batch.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { firstWhere } from "../expression/value-tests.js";
import { intersect } from "./masks.js";

/**
 * The rows in whose bytes one of `parts` starts, found by searching a span's text all at once. Most rows are thus ruled
 * out undecoded. A part may run on into the next row, so the rest must still be tested.
 */
export function rowsMentioning({ bytes, ends }: EncodedValues, parts: readonly string[], rows: RowSlice): RowSlice {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const mask = newMask(rows.span);
  let count = 0;
  for (const part of parts) {
    const wanted = Buffer.from(part);
    for (let row = 0, at = text.indexOf(wanted); at >= 0; at = text.indexOf(wanted, endOf(ends, row))) {
      row = firstWhere(row, rows.span, (later) => endOf(ends, later) > at);
      count += 1 - ((mask[row >> 3] >> (row & 7)) & 1);
      mask[row >> 3] |= 1 << (row & 7);
    }
  }
  return intersect(rows, { ...rows, mask, count });
}
