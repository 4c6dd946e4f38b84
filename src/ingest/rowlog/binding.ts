import { quote } from "../../errors.js";
import type { NumberArray } from "../../kernels/lanes.js";
import { widenNumbers } from "../../locations/widening.js";
import { columnBuilder } from "../../rows/column-builder.js";
import { storedAt } from "../../rows/column-data.js";
import type { ColumnData } from "../../rows/row-batch.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES, describeType } from "../../schema/column-types.js";
import type { TableDefinition } from "../../schema/definition.js";
import { canWiden, isSameType } from "../../schema/evolution.js";
import { newDefinition } from "../planning/definition.js";
import type { Target } from "../planning/target.js";
import { listed, refusal, shown } from "../refusal.js";

const { instant, int32, int64 } = COLUMN_TYPES;

/** The columns that the option `instrument` adds. */
export const INSTRUMENTS = [
  { name: "SentTime", type: instant },
  { name: "ReceivedTime", type: instant },
  { name: "RowSize", type: int32 },
] as const;

/** A column that the importer of a log supplies. */
interface Supplied {
  readonly name: string;
  readonly type: ColumnType;
}

/** The columns that a log supplies: those that its header declares, and the instruments if they are asked for. */
function suppliedBy(log: TableDefinition, { request }: Target, file: string): Supplied[] {
  const taken = request.instrument && INSTRUMENTS.find(({ name }) => log.find(name));
  if (taken) throw refusal({ file }, `it has a column ${quote(taken.name)} of its own`, "Leave out --instrument.");
  return [...log.inputColumns, ...(request.instrument ? INSTRUMENTS : [])];
}

/** The table for a log: the one that exists, or else the log's own under the name and the options that were given. */
export function tableFor(log: TableDefinition, target: Target, file: string): TableDefinition {
  if (target.request.types.size > 0 || target.request.combine.length > 0 || target.request.columns) {
    throw refusal({ file }, "a row log declares its columns", "Leave out --type, --columns and --combine.");
  }
  return target.definition ?? newDefinition(target, suppliedBy(log, target, file), file, log);
}

/** Refuses a log that the table cannot hold. Returns a notice if it lacks columns. */
export function checkLog(log: TableDefinition, table: TableDefinition, target: Target, file: string): string[] {
  const supplied = suppliedBy(log, target, file);
  const stored = new Map(table.inputColumns.map(({ name, type }) => [name, type]));
  const differences = supplied.flatMap(({ name, type }) => {
    const held = stored.get(name);
    stored.delete(name);
    if (!held) return [`the table has no column ${quote(name)}`];
    const fits = isSameType(type, held) || (type.kind === "symbol" && held.kind === "symbol");
    if (fits || (canWiden(type, held) && type !== int64)) return [];
    return [`${quote(name)} is ${describeType(type)} here and ${describeType(held)} in the table`];
  });
  const { column, from = column } = table.partitionBy ?? {};
  if (from !== undefined && stored.has(from) && !target.request.transform) {
    differences.push(`it lacks ${quote(from)}, by which the table is partitioned`);
  }
  if (differences.length > 0) {
    const problem = `this row log does not fit ${quote(table.name)}: ${differences.join("; ")}`;
    const advice = "Add or widen the table's columns first, or import into a new table.";
    throw refusal({ file, table: table.name, differences }, problem, advice, "DEFINITION_MISMATCH");
  }
  if (stored.size === 0 || target.request.transform) return [];
  return [`${shown(file)} lacks ${listed([...stored.keys()])}: its rows have null there.`];
}

/** A log's column as the type that the table has for it, or all nulls if the log has none. */
export function storedAs(to: ColumnType, from: ColumnType, data: ColumnData | undefined, length: number): ColumnData {
  if (data && from.kind === "fixed" && to.kind === "fixed" && from.lane !== to.lane) {
    const wider = new to.lane.Array(length);
    widenNumbers(data as NumberArray, from, wider, 0, to);
    return wider;
  }
  if (data && from.kind === to.kind) return data;
  const builder = columnBuilder(to);
  for (let row = 0; row < length; row++) builder.push(data ? storedAt(from, data, row) : null);
  return builder.data;
}
