import type { Chunk } from "../rows/chunk.js";
import { gatherValues } from "../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../rows/column-source.js";
import { rowKeysOf } from "../rows/row-keys.js";
import { RowMarks } from "../rows/row-marks.js";

/** An unordered fill for a source that is dear to ask: each block that has a wanted row is read once, in order. */
export function fillInKeyOrder(source: ColumnSource, into: Chunk, rowKeys: RowKeys): void {
  const rows = new RowMarks().add(rowKeys).toRowSet();
  const ascending = rowKeysOf(rows.slices(), rows.size);
  const positions = new Int32Array(rowKeys.length);
  for (let i = 0; i < positions.length; i++) positions[i] = positionOf(rowKeys[i], ascending);
  gatherValues(source.getChunk(rows), 0, positions, into, 0);
}

/** An unordered fill for a source that finds one value as cheaply as a run of them. */
export function fillOneByOne(source: ColumnSource, into: Chunk, at: number, rowKeys: RowKeys): void {
  for (let i = 0; i < rowKeys.length; i++) into[at + i] = source.getStored(rowKeys[i]);
}

function positionOf(rowKey: number, ascending: Float64Array): number {
  let low = 0;
  for (let high = ascending.length - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] < rowKey) low = middle + 1;
    else high = middle;
  }
  return low;
}
