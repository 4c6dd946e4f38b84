import { type KeyedRows, keyPart } from "../format/data-index.js";
import { newChunk, nullOf } from "../rows/chunk.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { ColumnDefinition } from "../schema/definition.js";

/** Whatever has a reader for each column, as a location does. */
export interface ColumnReaders {
  columnLocation(column: ColumnDefinition): ColumnReader;
}

/** Reads these rows and groups them by their index key, in order of each key's first row. */
export function keyRows(location: ColumnReaders, columns: readonly ColumnDefinition[], rows: RowSlice): KeyedRows {
  const each = columns.map((column) => {
    const chunk = newChunk(column.type, rows.count);
    location.columnLocation(column).fill(chunk, 0, rows);
    const none = nullOf(column.type);
    return grouped<unknown>(chunk, (stored) => keyPart(stored === none ? null : stored));
  });
  return each.reduce((left, right) => {
    const width = right.keys.length;
    const pairs = Int32Array.from(left.groups, (group, row) => group * width + right.groups[row]);
    return grouped(pairs, (pair) => `${left.keys[Math.floor(pair / width)]},${right.keys[pair % width]}`);
  });
}

function grouped<Value>(values: ArrayLike<Value>, keyOf: (value: Value) => string): KeyedRows {
  const known = new Map<Value, number>();
  const keys: string[] = [];
  const groups = new Uint16Array(values.length);
  for (let row = 0; row < values.length; row++) {
    let group = known.get(values[row]);
    if (group === undefined) {
      group = keys.push(keyOf(values[row])) - 1;
      known.set(values[row], group);
    }
    groups[row] = group;
  }
  return { keys, groups };
}
