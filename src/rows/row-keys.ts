import { quote, SplayedError } from "../errors.js";
import type { RowKeys } from "./column-source.js";
import { offsetsOf, type RowSlice } from "./row-slice.js";

/** One more than the highest row key. */
export const ROW_KEY_LIMIT = 2 ** 53;

/** The row keys of these slices, in their order. `count` is how many they hold. */
export function rowKeysOf(slices: Iterable<RowSlice>, count: number): Float64Array {
  const rowKeys = new Float64Array(count);
  let at = 0;
  for (const slice of slices) {
    const offsets = offsetsOf(slice);
    for (let i = 0; i < offsets.length; i++) rowKeys[at++] = slice.first + offsets[i];
  }
  return rowKeys;
}

/** Throws unless this is a row key below `limit`. */
export function checkRowKey(rowKey: number, limit = ROW_KEY_LIMIT): void {
  if (Number.isInteger(rowKey) && rowKey >= 0 && rowKey < limit) return;
  const message =
    Number.isSafeInteger(rowKey) && rowKey >= 0
      ? `Row key ${rowKey} is beyond this source, which has room for ${limit} rows.`
      : `${quote(rowKey)} is not a row key. Use a whole number from 0 to ${ROW_KEY_LIMIT - 1}.`;
  throw new SplayedError("BAD_ARGUMENT", message, { value: rowKey });
}

/** Throws unless these are all row keys below `limit`. */
export function checkRowKeys(rowKeys: RowKeys, limit = ROW_KEY_LIMIT): void {
  for (let i = 0; i < rowKeys.length; i++) checkRowKey(rowKeys[i], limit);
}
