import { quote, SplayedError } from "../errors.js";
import type { CalendarUnit } from "../time/calendar-span.js";
import { zoneOf } from "../time/zone.js";
import { COLUMN_TYPES, columnType, isText, type TypeSpec } from "./column-types.js";
import {
  type ColumnDefinition,
  type DefinitionData,
  isTime,
  type Partitioning,
  TableDefinition,
} from "./definition.js";
import { checkOptions } from "./options.js";
import { suggest } from "./suggest.js";

/** The most columns that a table may have, not counting a derived partition column. */
export const MAX_COLUMNS = 4096;
const MAX_NAME_LENGTH = 1024;
const UNITS: readonly CalendarUnit[] = ["hour", "day", "month", "year"];

/** What `defineTable` takes. */
export interface TableSpec<C, Partition extends string> {
  /** `Namespace.Table`, or a bare name for the namespace `Main`. */
  readonly name: string;
  /** Column names and their types, in order. */
  readonly columns: C;
  /** Divides rows by a column's value or, with `from`, by the calendar. Omit it to keep the table in one location. */
  readonly partitionBy?: {
    readonly column: Partition;
    readonly from?: NoInfer<keyof C & string>;
    /** Default `day`. Hours are labelled in UTC. */
    readonly unit?: CalendarUnit;
  };
  /** Default UTC. */
  readonly zone?: string;
  /** The time column. By default the one that partitions derive from, else the first instant or date column. */
  readonly time?: NoInfer<keyof C & string>;
  /** The columns of each data index, such as `[["Sym"]]`. An index speeds up `==` and `in` on exactly its columns. */
  readonly indexes?: readonly (readonly NoInfer<keyof C & string>[])[];
}

/** Checks a table's definition. Row types are inferred from it wherever it is used. */
export function defineTable<const C extends Readonly<Record<string, TypeSpec>>, const Partition extends string = never>(
  spec: TableSpec<C, Partition>,
): TableDefinition<{ [Name in keyof C | Partition]: Name extends keyof C ? C[Name] : "symbol" }> {
  checkOptions(spec, ["name", "columns", "partitionBy", "zone", "time", "indexes"], "defineTable", "BAD_DEFINITION");
  if (typeof spec.columns !== "object" || Array.isArray(spec.columns)) {
    refuse(`"columns" must be an object of names and types, such as { Price: "float64" }.`);
  }
  const columns = Object.entries(spec.columns ?? {}).map(([name, type], index) => ({ id: index + 1, name, type }));
  const zone = zoneOf(checkZone(spec.zone ?? "UTC")).id;
  return definitionFrom({ ...spec, columns, zone }) as TableDefinition<never>;
}

/** Checks a definition given as plain data. A derived partition column is added last if it is not listed. */
export function definitionFrom(data: DefinitionData): TableDefinition {
  const columns = data.columns.map(({ id, name, type }) => ({ id, name, type: columnType(type, name) }));
  const partitionBy = data.partitionBy === undefined ? undefined : checkPartitioning(data.partitionBy, columns);
  if (partitionBy && !columns.some(({ name }) => name === partitionBy.column)) {
    const id = columns.reduce((highest, column) => Math.max(highest, column.id), 0) + 1;
    columns.push({ id, name: partitionBy.column, type: COLUMN_TYPES.symbol });
  }
  checkColumns(columns);
  checkZone(data.zone);
  if (data.time !== undefined) checkTimeColumn(data.time, columns, "time");

  const definition = new TableDefinition({ ...data, columns, partitionBy });
  const count = definition.inputColumns.length;
  if (count === 0) refuse("A table needs at least one column.");
  if (count > MAX_COLUMNS) throw new SplayedError("LIMIT", `A table may have 4,096 columns, and this has ${count}.`);
  return definition;
}

function checkZone(zone: unknown): string {
  return typeof zone === "string" ? zone : refuse("A table's zone must be text, such as America/New_York.");
}

function checkColumns(columns: readonly ColumnDefinition[]): void {
  const byFoldedName = new Map<string, string>();
  const ids = new Set<number>();
  for (const { id, name } of columns) {
    if (typeof name !== "string" || name === "" || name.length > MAX_NAME_LENGTH || !name.isWellFormed()) {
      refuse(`${quote(name)} is not a column name. Use text of 1 to 1,024 characters.`);
    }
    const twin = byFoldedName.get(name.toLowerCase());
    if (twin !== undefined) {
      refuse(`Columns ${quote(twin)} and ${quote(name)} would share files on macOS and Windows. Rename one of them.`);
    }
    if (!Number.isSafeInteger(id) || ids.has(id)) refuse(`Column ${quote(name)} has no id of its own.`);
    byFoldedName.set(name.toLowerCase(), name);
    ids.add(id);
  }
}

function checkPartitioning(partitionBy: Partitioning, columns: readonly ColumnDefinition[]): Partitioning {
  checkOptions(partitionBy, ["column", "from", "unit"], "partitionBy", "BAD_DEFINITION");
  const { column, from, unit = "day" } = partitionBy;
  if (column === undefined) refuse(`partitionBy needs a column, as in { column: "Date", from: "Timestamp" }.`);
  if (from === undefined) {
    if (partitionBy.unit !== undefined)
      refuse(`partitionBy.unit needs partitionBy.from, the time column to divide by.`);
    const { type } = findColumn(column, columns, "partitionBy.column");
    if (type.kind !== "fixed" && !isText(type)) refuse(`A table cannot be partitioned by a ${type.name} column.`);
    return { column };
  }
  if (!UNITS.includes(unit)) refuse(`partitionBy.unit is ${quote(unit)}. Use hour, day, month or year.`);
  if (checkTimeColumn(from, columns, "partitionBy.from").type === COLUMN_TYPES.date && unit === "hour") {
    refuse(`Column ${quote(from)} holds dates, which have no hour. Partition it by day, month or year.`);
  }
  const listed = columns.find(({ name }) => name === column);
  if (listed && !isText(listed.type)) {
    refuse(`The derived partition column ${quote(column)} is text. Give it a name that no other column has.`);
  }
  return { column, from, unit };
}

function checkTimeColumn(name: string, columns: readonly ColumnDefinition[], option: string): ColumnDefinition {
  const column = findColumn(name, columns, option);
  if (!isTime(column.type))
    refuse(`${option} needs an instant or date column, and ${quote(name)} is ${column.type.name}.`);
  return column;
}

function findColumn(name: string, columns: readonly ColumnDefinition[], option: string): ColumnDefinition {
  const names = columns.map((column) => column.name);
  return (
    columns[names.indexOf(name)] ??
    refuse(`${option} is ${quote(name)}, which is not a column. ${suggest(String(name), names, "columns")}`)
  );
}

function refuse(message: string): never {
  throw new SplayedError("BAD_DEFINITION", message);
}
