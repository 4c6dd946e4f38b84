import type { Router } from "../append/router.js";
import { quote, SplayedError } from "../errors.js";
import { storedAt, storedValue, toColumnData } from "../rows/column-data.js";
import type { ColumnData, RowBatch } from "../rows/row-batch.js";
import type { ColumnDefinition, TableDefinition } from "../schema/definition.js";

/** Turns what a program appends into stored values, or refuses it. */
export class RowCheck {
  readonly #definition: TableDefinition;
  readonly #router: Router;
  readonly #columns: readonly ColumnDefinition[];
  readonly #indexByName: ReadonlyMap<string, number>;
  /** The last row, in stored form. */
  readonly #row: unknown[];
  /** The index of the column that decides the partition, or -1. */
  readonly #routingIndex: number;

  constructor(definition: TableDefinition, router: Router) {
    this.#definition = definition;
    this.#router = router;
    this.#columns = definition.inputColumns;
    this.#indexByName = new Map(this.#columns.map(({ name }, index) => [name, index]));
    this.#row = this.#columns.map(() => null);
    this.#routingIndex = this.#columns.indexOf(router.column as ColumnDefinition);
  }

  /** The partition of the last row. */
  get partition(): string | null {
    return this.#routingIndex < 0 ? null : this.#router.partitionOf(this.#row[this.#routingIndex]);
  }

  /** A row's stored values, in the order of the input columns. They are valid until the next call. */
  valuesOf(row: Readonly<Record<string, unknown>>): readonly unknown[] {
    checkIsRecord(row, "append takes one row: an object of column names and values");
    const columns = this.#columns;
    const values = this.#row;
    let label: unknown;
    let next = 0;
    for (let index = 0; index < values.length; index++) values[index] = null;
    for (const name in row) {
      // Keys nearly always come in the columns' order, which spares the look-up.
      const index = next < columns.length && columns[next].name === name ? next : this.#indexOf(name);
      if (index < 0) label = row[name];
      else values[index] = storedValue(columns[index], row[name]);
      next = index + 1;
    }
    if (label !== undefined) this.#checkLabel(label, this.partition);
    return values;
  }

  /** Whole columns as a batch. Throws if any value does not fit. */
  batchOf(arrays: Readonly<Record<string, ArrayLike<unknown> | undefined>>): RowBatch {
    checkIsRecord(arrays, "appendColumns takes an object of column names and arrays");
    const given = new Map(
      Object.entries(arrays).filter(([name, values]) => this.#indexOf(name) < 0 || values !== undefined),
    );
    const labels = [...given].find(([name]) => this.#indexOf(name) < 0);
    if (labels && labels[1] === undefined) given.delete(labels[0]);
    const length = commonLength(given);
    const columns = new Map(
      this.#columns.map((column) => [column.name, toColumnData(column, given.get(column.name) ?? { length })]),
    );

    const router = this.#router;
    for (let row = 0; labels?.[1] && router.column && row < length; row++) {
      const stored = storedAt(router.column.type, columns.get(router.column.name) as ColumnData, row);
      this.#checkLabel(labels[1][row], router.partitionOf(stored));
    }
    return { length, columns };
  }

  /** -1 for the derived partition column. Throws for a name that is no column. */
  #indexOf(name: string): number {
    const index = this.#indexByName.get(name);
    if (index === undefined) this.#definition.column(name);
    return index ?? -1;
  }

  /** A row that was read from a table has the derived column in it. That may stay, so long as it is right. */
  #checkLabel(label: unknown, partition: string | null): void {
    if (label === undefined || label === null || label === partition) return;
    const { column, from } = this.#definition.partitionBy ?? {};
    const message = `Column ${quote(column)} is derived from ${quote(from)}, which makes it ${quote(partition)}, not ${quote(label)}.`;
    throw new SplayedError("BAD_VALUE", `${message} Leave it out. Nothing was appended.`, { column, value: label });
  }
}

function checkIsRecord(value: unknown, usage: string): void {
  if (typeof value === "object" && value !== null && !(Symbol.iterator in value) && !(value instanceof Promise)) return;
  throw new SplayedError("BAD_ARGUMENT", `${usage}, not ${quote(value)}.`);
}

function commonLength(arrays: ReadonlyMap<string, ArrayLike<unknown> | undefined>): number {
  let first: { name: string; length: number } | undefined;
  for (const [name, values] of arrays) {
    if (typeof values !== "object" || !Number.isInteger(values?.length)) {
      throw new SplayedError("BAD_ARGUMENT", `Column ${quote(name)} needs an array, not ${quote(values)}.`, {
        column: name,
      });
    }
    first ??= { name, length: values.length };
    if (values.length === first.length) continue;
    const message = `Column ${quote(name)} has ${values.length} values and ${quote(first.name)} has ${first.length}.`;
    throw new SplayedError("BAD_ARGUMENT", `${message} Give arrays of one length. Nothing was appended.`, {
      column: name,
    });
  }
  return first?.length ?? 0;
}
