import type { SortColumn } from "../format/checkpoint.js";
import { newChunk, nullOf } from "../rows/chunk.js";
import { RowSet } from "../rows/row-set.js";
import { compareValues } from "../schema/compare.js";
import type { TableDefinition } from "../schema/definition.js";
import type { ColumnReaders } from "./keyed-rows.js";

/** The longest start of a sort order that rows `from` to `to` keep, given that those before `from` keep all of it. */
export function orderKept(
  location: ColumnReaders,
  definition: TableDefinition,
  order: readonly SortColumn[],
  from: number,
  to: number,
): readonly SortColumn[] {
  let depth = order.length;
  let previous: unknown[] | undefined;
  for (const rows of from < to ? RowSet.range(Math.max(0, from - 1), to).slices() : []) {
    if (depth === 0) break;
    const isSettled = new Uint8Array(rows.count);
    const last: unknown[] = [];
    for (let level = 0; level < depth; level++) {
      const column = definition.column(order[level].column);
      const direction = order[level].order === "ascending" ? 1 : -1;
      const none = nullOf(column.type);
      const chunk = newChunk(column.type, rows.count);
      location.columnLocation(column).fill(chunk, 0, rows);
      let before = previous?.[level];
      for (let row = 0; row < rows.count && level < depth; row++) {
        const value = chunk[row] === none ? null : chunk[row];
        const step =
          before === undefined || isSettled[row] ? 0 : direction * compareValues(value as never, before as never);
        if (step < 0) depth = level;
        if (step > 0) isSettled[row] = 1;
        before = value;
      }
      last.push(before);
    }
    previous = last;
  }
  return depth === order.length ? order : order.slice(0, depth);
}
