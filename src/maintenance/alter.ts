import { refuseWriters } from "../append/other-writers.js";
import { completeImports } from "../append/table-stream.js";
import { quote, SplayedError } from "../errors.js";
import type { LocalStore } from "../locations/store.js";
import { storedRange } from "../locations/stored-range.js";
import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES, columnType, type TypeName, type TypeSpec } from "../schema/column-types.js";
import { definitionFrom } from "../schema/define-table.js";
import { type ColumnDefinition, splitTableName, type TableDefinition } from "../schema/definition.js";
import { canWiden } from "../schema/evolution.js";
import { checkOptions } from "../schema/options.js";

/** Changes to a table's columns. They are made together, in this order, or not at all. */
export interface AlterOptions {
  readonly drop?: readonly string[];
  /** Columns and their wider types. */
  readonly widen?: Readonly<Record<string, TypeName>>;
  /** New columns and their types. They are null in the rows that are there. */
  readonly add?: Readonly<Record<string, TypeSpec>>;
}

/** Changes a table's definition. No row is rewritten: each location is read through the definition that it kept. */
export function alter(store: LocalStore, table: string, options: AlterOptions): void {
  checkOptions(options, ["drop", "widen", "add"], "alter");
  const { drop = [], widen = {}, add = {} } = options;
  if (!Array.isArray(drop) || [widen, add].some((each) => Object(each) !== each || Array.isArray(each))) {
    throw new SplayedError("BAD_ARGUMENT", 'Write the changes like { drop: ["Note"], add: { Venue: "symbol" } }.');
  }
  const name = splitTableName(table);
  // The rows of an import that has been decided count when a column is checked for widening.
  completeImports(store, store.catalog.get(name).definition);
  store.catalog.update(name, () => {
    const stored = store.catalog.get(name);
    const before = stored.definition;
    refuseWriters(store, before, "altered");
    for (const column of drop) checkDroppable(before, before.column(column).name);
    const widened = new Map(
      Object.entries(widen).map(([column, spec]) => [column, widerType(store, before, column, spec)]),
    );
    const kept = before.columns
      .filter((column) => !drop.includes(column.name))
      .map(({ id, name, type }) => ({ id, name, type: (widened.get(name) ?? type).spec }));
    const added = Object.entries(add).map(([name, spec], at) => {
      if (kept.some((column) => column.name === name))
        refuse(before, name, "is there already. Use another name, or widen it");
      return { id: before.nextColumnId + at, name, type: columnType(spec, name).spec };
    });
    const definition = definitionFrom({
      ...before.toJSON(),
      columns: [...kept, ...added],
      nextColumnId: before.nextColumnId,
      indexes: before.indexes.filter((index) => !index.some((column) => drop.includes(column))),
    });
    return { ...stored, definition };
  });
}

function checkDroppable(definition: TableDefinition, name: string): void {
  const { partitionBy, time } = definition;
  if (name === partitionBy?.column || name === partitionBy?.from)
    refuse(definition, name, "decides the partitions, and must stay");
  if (name === time) refuse(definition, name, "is the time column, and must stay");
}

function widerType(store: LocalStore, definition: TableDefinition, name: string, spec: TypeSpec): ColumnType {
  const column = definition.column(name);
  const type = columnType(spec, name);
  if (name === definition.partitionBy?.column)
    refuse(definition, name, "is the partition column, whose type must stay");
  if (!canWiden(column.type, type)) {
    const wider = Object.values<ColumnType>(COLUMN_TYPES).filter((each) => canWiden(column.type, each));
    const choices =
      wider.length > 0 ? `widens only to ${wider.map((each) => each.name).join(", ")}` : "has no wider type";
    refuse(definition, name, `is ${column.type.name}, which ${choices}`);
  }
  if (column.type === COLUMN_TYPES.int64) checkFitsFloat(store, definition, column);
  return type;
}

function checkFitsFloat(store: LocalStore, definition: TableDefinition, column: ColumnDefinition): void {
  const { min, max } = storedRange(store, definition, column);
  const misfit = [min, max].find((value) => value !== null && (value > 2n ** 53n || value < -(2n ** 53n)));
  if (misfit !== undefined)
    refuse(definition, column.name, `has the value ${misfit}, and float64 is exact only up to 2^53`);
}

function refuse({ name: table }: TableDefinition, column: string, problem: string): never {
  const message = `Column ${quote(column)} of ${quote(table)} ${problem}. Nothing was changed.`;
  throw new SplayedError("BAD_DEFINITION", message, { table, column });
}
