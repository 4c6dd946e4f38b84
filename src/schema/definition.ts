import { quote, SplayedError } from "../errors.js";
import type { CalendarUnit } from "../time/calendar-span.js";
import type { ColumnType, StoredTypeSpec } from "./column-type.js";
import { COLUMN_TYPES } from "./column-types.js";
import { checkIndexes, type Indexes, joinIndexes } from "./indexes.js";
import type { Columns } from "./row-types.js";
import { unknownColumn } from "./suggest.js";

/** One column of a table. */
export interface ColumnDefinition {
  /** Never reused within a table, so that a column that is dropped and added again starts empty. */
  readonly id: number;
  readonly name: string;
  readonly type: ColumnType;
}

/** How rows are divided: by the value of `column`, or by the calendar `unit` of the time in `from`. */
export interface Partitioning {
  readonly column: string;
  readonly from?: string;
  readonly unit?: CalendarUnit;
}

/** A table's namespace and its name within it. */
export interface TableName {
  readonly namespace: string;
  readonly table: string;
}

/** A definition as plain data, which is how it is stored. */
export interface DefinitionData {
  readonly name: string;
  readonly columns: readonly { readonly id: number; readonly name: string; readonly type: StoredTypeSpec }[];
  readonly partitionBy?: Partitioning;
  readonly zone: string;
  readonly time?: string;
  readonly indexes?: Indexes;
  /** Present once the column with the highest id has been dropped. */
  readonly nextColumnId?: number;
}

declare const COLUMNS: unique symbol;

/** A table's name, columns and partitioning. Make one with `defineTable`. */
export class TableDefinition<C extends Columns = Columns> implements TableName {
  declare readonly [COLUMNS]?: C;
  /** `Namespace.Table`. */
  readonly name: string;
  readonly namespace: string;
  readonly table: string;
  /** Every column, the partition column included. */
  readonly columns: readonly ColumnDefinition[];
  /** @internal The columns that have files: all but the partition column, whose value is in a location's path. */
  readonly storedColumns: readonly ColumnDefinition[];
  /** @internal The columns that a writer supplies: all but a derived partition column. */
  readonly inputColumns: readonly ColumnDefinition[];
  readonly partitionBy: Partitioning | undefined;
  /** The id of the zone that governs partitions, bins and the times in expressions. */
  readonly zone: string;
  /** The column that `first`, `last` and `lastBy` go by, if there is one. */
  readonly time: string | undefined;
  /** The columns of each data index that writers keep up. */
  readonly indexes: Indexes;
  /** @internal The lowest id that no column has ever had. */
  readonly nextColumnId: number;
  readonly #byName: ReadonlyMap<string, ColumnDefinition>;

  /** @internal Takes parts that have been checked. */
  constructor(parts: Omit<DefinitionData, "columns"> & { columns: readonly ColumnDefinition[] }) {
    const { columns, partitionBy } = parts;
    const { namespace, table } = splitTableName(parts.name);
    this.name = `${namespace}.${table}`;
    this.namespace = namespace;
    this.table = table;
    this.columns = columns;
    this.storedColumns = columns.filter(({ name }) => name !== partitionBy?.column);
    this.inputColumns = partitionBy?.from === undefined ? columns : this.storedColumns;
    this.partitionBy = partitionBy;
    this.zone = parts.zone;
    this.time = parts.time ?? partitionBy?.from ?? columns.find(({ type }) => isTime(type))?.name;
    this.nextColumnId = columns.reduce((next, { id }) => Math.max(next, id + 1), parts.nextColumnId ?? 1);
    this.#byName = new Map(columns.map((column) => [column.name, column]));
    this.indexes = checkIndexes(parts.indexes ?? [], this);
  }

  /** The column with this name, if there is one. */
  find(name: string): ColumnDefinition | undefined {
    return this.#byName.get(name);
  }

  /** The column with this name. Throws if there is none. */
  column(name: string): ColumnDefinition {
    const column = this.find(name);
    if (!column) throw unknownColumn(name, this.#byName.keys());
    return column;
  }

  /** @internal The definition as it is stored. */
  toJSON(): DefinitionData {
    const columns = this.columns.map(({ id, name, type }) => ({ id, name, type: type.spec }));
    const indexes = this.indexes.length > 0 ? this.indexes : undefined;
    const nextColumnId = columns.some(({ id }) => id + 1 === this.nextColumnId) ? undefined : this.nextColumnId;
    const { name, partitionBy, zone, time } = this;
    return { name, columns, partitionBy, zone, time, indexes, nextColumnId };
  }
}

/** The columns of a definition, to name the types that follow from it, as in `Row<ColumnsOf<typeof Trades>>`. */
export type ColumnsOf<Definition> = Definition extends TableDefinition<infer C> ? C : never;

/** A definition with these indexes as well as its own. */
export function withIndexes<C extends Columns>(definition: TableDefinition<C>, indexes: Indexes): TableDefinition<C> {
  const { columns } = definition;
  return new TableDefinition({ ...definition.toJSON(), columns, indexes: joinIndexes(definition.indexes, indexes) });
}

/** Whether a column of this type can be a table's time column. */
export function isTime(type: ColumnType): boolean {
  return type === COLUMN_TYPES.instant || type === COLUMN_TYPES.date;
}

/** The name of a table that is given by its name or by its definition. */
export function nameOf(table: TableDefinition | string): string {
  return table instanceof TableDefinition ? table.name : table;
}

/** Splits `Namespace.Table` at its first dot. A bare name is in the namespace `Main`. */
export function splitTableName(name: unknown): TableName {
  const [, namespace = "Main", table] =
    (typeof name === "string" && /^(?![^.]*\.$)(?:([^.]+)\.)?([^.].*)$/s.exec(name)) || [];
  if (table === undefined || !(name as string).isWellFormed()) {
    throw new SplayedError(
      "BAD_DEFINITION",
      `${quote(name)} is not a table name. Use one like Trades or Market.Trades.`,
    );
  }
  return { namespace, table };
}

/** A table's partitioning in words. */
export function describePartitioning({ partitionBy }: TableDefinition): string {
  if (!partitionBy) return "none";
  const { column, from, unit } = partitionBy;
  return from === undefined ? `by ${quote(column)}` : `by the ${unit} of ${quote(from)}, as ${quote(column)}`;
}
