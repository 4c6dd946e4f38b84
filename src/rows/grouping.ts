import type { ColumnType } from "../schema/column-type.js";
import { newChunk } from "./chunk.js";
import type { ColumnReader, RowKeys } from "./column-source.js";
import { rowKeysOf } from "./row-keys.js";
import type { RowSet } from "./row-set.js";
import { identityOf } from "./value-identity.js";

/** The rows that have one value. */
export interface Group {
  /** The value as a chunk holds it. */
  readonly stored: unknown;
  readonly rowKeys: RowKeys;
}

/** Some rows of a column, by value. */
export type Grouping = readonly Group[];

/** Says which rows of a source are worth grouping. */
export interface GroupingProvider {
  readonly rows: RowSet;
  /** The groups of exactly those rows, from an index perhaps. Without it, the rows are read once to find them. */
  build?(): Grouping;
}

/** Reads these rows and groups them, in order of each value's first row. */
export function groupRows(type: ColumnType, reader: ColumnReader, rows: RowSet): Grouping {
  const identify = identityOf(type);
  const groups = new Map<unknown, { stored: unknown; rowKeys: number[] }>();
  for (const slice of rows.slices()) {
    const chunk = newChunk(type, slice.count);
    reader.fill(chunk, 0, slice);
    const rowKeys = rowKeysOf([slice], slice.count);
    for (let i = 0; i < rowKeys.length; i++) {
      const identity = identify(chunk[i]);
      const group = groups.get(identity);
      if (group) group.rowKeys.push(rowKeys[i]);
      else groups.set(identity, { stored: chunk[i], rowKeys: [rowKeys[i]] });
    }
  }
  return [...groups.values()];
}
