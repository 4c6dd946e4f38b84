import { hasCode } from "../errors.js";
import { LANES, type Scalar } from "../kernels/lanes.js";
import { type Chunk, newChunk } from "../rows/chunk.js";
import { copyRun } from "../rows/chunk-copy.js";
import type { ColumnReader, ColumnSource } from "../rows/column-source.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { FixedType } from "../schema/column-type.js";
import { type ColumnDefinition, TableDefinition } from "../schema/definition.js";
import { canWiden } from "../schema/evolution.js";

/** Stops a query whose steps were checked against types that have since been widened, so that it is planned again. */
export class StalePlan extends Error {}

/** A definition with its own columns as they have since been widened, or started afresh. Itself, if none has been. */
export function widenedTo(definition: TableDefinition, latest: TableDefinition | undefined): TableDefinition {
  const widen = (column: ColumnDefinition): ColumnDefinition => {
    const later = column.name === definition.partitionBy?.column ? undefined : latest?.find(column.name);
    return later && (later.id !== column.id || canWiden(column.type, later.type)) ? later : column;
  };
  const columns = definition.columns.map(widen);
  if (columns.every((column, index) => column === definition.columns[index])) return definition;
  return new TableDefinition({ ...definition.toJSON(), columns, indexes: [] });
}

/**
 * Reads rows that were settled on before their column was widened, whose files may by now be in the wider type. `wider`
 * gives the column as it is now, if that is wider.
 */
export function despiteWidening(source: ColumnSource, wider: () => ColumnSource | undefined): ColumnReader {
  const widened = (error: unknown): ColumnSource => {
    const wide = hasCode(error, "DEFINITION_MISMATCH") ? wider() : undefined;
    if (!wide) throw error;
    return wide;
  };
  const shortcut =
    <Result>(read: ((rows: RowSlice) => Result) | undefined) =>
    (rows: RowSlice): Result | undefined => {
      try {
        return read?.call(source, rows);
      } catch (error) {
        widened(error);
        return undefined;
      }
    };
  return {
    fill(into, at, rows) {
      try {
        source.fill(into, at, rows);
      } catch (error) {
        const wide = widened(error);
        const values = newChunk(wide.type, rows.count);
        wide.fill(values, 0, rows);
        if (Array.isArray(values)) copyRun(values, 0, into, at, rows.count);
        else if (!narrow(values, wide.type as FixedType, into, at, source.type as FixedType)) throw error;
      }
    },
    stage: shortcut(source.stage),
    figures: shortcut(source.figures),
    constant: shortcut(source.constant),
    symbols: shortcut(source.symbols),
    texts: shortcut(source.texts),
  };
}

/** False if the narrower type cannot hold one of the values. */
function narrow(values: ArrayLike<Scalar>, from: FixedType, into: Chunk, at: number, to: FixedType): boolean {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const number = Number(value);
    const given = to.lane === LANES.i64 && Number.isInteger(number) ? BigInt(number) : number;
    const stored = value === from.lane.null ? to.lane.null : to.store(given);
    if (stored === undefined || (value !== from.lane.null && !Object.is(Number(stored), number))) return false;
    into[at + row] = stored;
  }
  return true;
}
