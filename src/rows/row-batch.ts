import type { NumberArray } from "../kernels/lanes.js";

/**
 * Variable-width values, encoded back to back. Value `i` ends at `ends[i]` in `bytes` and starts where the one before
 * it ends, the first at 0. A null has no bytes, and its end is stored inverted (`~end`).
 */
export interface EncodedValues {
  readonly ends: Int32Array;
  readonly bytes: Uint8Array;
}

/** Symbols as indexes into `dictionary`, which may repeat itself and hold unused text. A negative index is null. */
export interface SymbolValues {
  readonly ids: Int32Array;
  readonly dictionary: readonly string[];
}

/** One column's values on their way to disk, already checked. The column type's `kind` says which form it takes. */
export type ColumnData = NumberArray | EncodedValues | SymbolValues;

/** Rows on their way to disk. Whoever is handed a batch copies what it keeps, so the sender may reuse the memory. */
export interface RowBatch {
  readonly length: number;
  /** By column name, each with at least `length` values. */
  readonly columns: ReadonlyMap<string, ColumnData>;
}

/** Where encoded value `row` ends, null or not. For row -1 that is 0. */
export function endOf(ends: Int32Array, row: number): number {
  const end = row < 0 ? 0 : ends[row];
  return end < 0 ? ~end : end;
}

/** Roughly the memory that rows `from` to `to` take. */
export function byteSizeOf(data: ColumnData, from: number, to: number): number {
  if ("ends" in data) return 4 * (to - from) + endOf(data.ends, to - 1) - endOf(data.ends, from - 1);
  return (to - from) * ("ids" in data ? 12 : data.BYTES_PER_ELEMENT);
}
