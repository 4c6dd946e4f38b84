import type { Chunk } from "../rows/chunk.js";
import { copyRun, gatherValues } from "../rows/chunk-copy.js";
import type { ColumnReader } from "../rows/column-source.js";
import { rowKeysOf } from "../rows/row-keys.js";
import { RowSet } from "../rows/row-set.js";
import { denseSlice, offsetsOf, type RowSlice } from "../rows/row-slice.js";
import type { Cells, Change, ColumnKey, View, Walk } from "./step.js";
import type { Work } from "./work.js";

/** Some rows of these columns. */
export function withRows(cells: Cells, rows: RowSet): View {
  return { ...cells, size: rows.size, slices: (walk) => walked(rows, walk) };
}

function* walked(rows: RowSet, { backward, skip }: Walk = {}): Generator<RowSlice> {
  for (const slice of rows.slices(backward ? "backward" : "forward"))
    yield skip?.(slice) ? denseSlice(slice.first, 0) : slice;
}

/** A change that adds the rows of a view. */
export function* additionOf(view: View): Work<Change> {
  return { now: view, before: view, added: yield* rowsOf(view), modified: RowSet.EMPTY, removed: RowSet.EMPTY };
}

/** Whether a change leaves the rows that there were as they were. */
export function onlyAdds({ modified, removed, lost }: Change): boolean {
  return modified.size + removed.size === 0 && !lost;
}

/** Walks a view once, so that its filters need not run again. */
export function* rowsOf(view: View): Work<RowSet> {
  const slices: RowSlice[] = [];
  for (const rows of view.slices()) {
    if (rows.count > 0) slices.push(rows);
    yield;
  }
  return RowSet.ofSlices(slices);
}

/** The number of rows in a view. */
export function* sizeOf(view: View): Work<number> {
  if (view.size !== undefined) return view.size;
  let size = 0;
  for (const { count } of view.slices()) {
    size += count;
    yield;
  }
  return size;
}

/** Reads each row's own key, as a float64. */
export const ROW_KEYS: ColumnReader = {
  fill: (into, at, rows) => (into as Float64Array).set(rowKeysOf([rows], rows.count), at),
};

/** Whole columns in memory. */
export interface Frame {
  readonly chunks: ReadonlyMap<ColumnKey, Chunk>;
  readonly size: number;
}

/** A frame's rows, in its own order or in that of these positions. A row's key is its place in the view. */
export function memoryView({ chunks, size }: Frame, order?: Int32Array): View {
  const reader = (column: ColumnKey): ColumnReader => ({
    fill(into, at, rows) {
      const chunk = chunks.get(column) as Chunk;
      const positions = order?.subarray(rows.first, rows.first + rows.span);
      if (positions)
        gatherValues(chunk, 0, rows.mask ? Int32Array.from(offsetsOf(rows), (i) => positions[i]) : positions, into, at);
      else if (rows.mask) gatherValues(chunk, rows.first, offsetsOf(rows), into, at);
      else copyRun(chunk, rows.first, into, at, rows.count);
    },
  });
  return withRows({ reader, compareRows: (a, b) => a - b }, RowSet.range(0, order?.length ?? size));
}
