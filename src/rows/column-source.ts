import type { Figures } from "../kernels/figures.js";
import type { ColumnType } from "../schema/column-type.js";
import type { Chunk } from "./chunk.js";
import type { RowSlice } from "./row-slice.js";

/** The texts behind a location's symbol ids. It only ever grows. */
export interface Dictionary {
  readonly size: number;
  get(id: number): string;
}

/** Reads a column's values. The optional methods are shortcuts: each gives undefined where it does not apply. */
export interface ColumnReader {
  /** Puts the stored values of `rows` into the chunk, from position `at` on. */
  fill(into: Chunk, at: number, rows: RowSlice): void;
  /** Figures that cover these rows, and perhaps others of their block. */
  figures?(rows: RowSlice): Figures | undefined;
  /** The one stored value, or null, that all these rows are known to have. */
  constant?(rows: RowSlice): { readonly stored: unknown } | undefined;
  /** The dictionary of these rows, if they are all ids in one, and a reader of those ids as an int32 column. */
  symbols?(rows: RowSlice): { readonly dictionary: Dictionary; readonly ids: ColumnReader } | undefined;
}

/** A column of a table, addressed by row key. */
export interface ColumnSource extends ColumnReader {
  readonly type: ColumnType;
  /** One value, as users see it. */
  get(rowKey: number): unknown;
}
