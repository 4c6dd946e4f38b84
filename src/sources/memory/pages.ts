import { copyValues } from "../../kernels/lanes.js";
import type { Chunk } from "../../rows/chunk.js";
import type { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";

/** Memory is allocated, and previous values are saved, this many rows at a time. It divides a block on disk. */
export const PAGE_ROWS = 1024;

/** Part of a source's own memory: `values[i]` is the row at `firstRowKey + i`. */
export interface BackingPage {
  readonly firstRowKey: number;
  readonly values: Chunk;
}

/** The first row key of the page that has this row. */
export function pageStartOf(rowKey: number): number {
  return Math.floor(rowKey / PAGE_ROWS) * PAGE_ROWS;
}

/** Calls `visit` for the part of the slice's span that lies in each page. */
export function forEachPage({ first, span }: RowSlice, visit: (rowKey: number, count: number) => void): void {
  for (let rowKey = first; rowKey < first + span; ) {
    const end = Math.min(first + span, pageStartOf(rowKey) + PAGE_ROWS);
    visit(rowKey, end - rowKey);
    rowKey = end;
  }
}

/** The first row key of each page that these rows span. */
export function pageStartsOf(rows: RowSet): number[] {
  const starts = new Set<number>();
  for (const slice of rows.slices()) forEachPage(slice, (rowKey) => starts.add(pageStartOf(rowKey)));
  return [...starts];
}

/** The same values in memory that worker threads can write. Only numbers can be shared: other chunks stay as they are. */
export function shared<Values extends Chunk>(type: ColumnType, values: Values): Values {
  if (type.kind !== "fixed" || Array.isArray(values) || values.buffer instanceof SharedArrayBuffer) return values;
  const copy = new type.lane.Array(new SharedArrayBuffer(values.byteLength), 0, values.length);
  copyValues(values, copy, 0);
  return copy as Values;
}
