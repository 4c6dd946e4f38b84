import type { StreamAppender } from "../append/stream-appender.js";
import { quote, SplayedError } from "../errors.js";
import { type ColumnBuilder, columnBuilder } from "../rows/column-builder.js";
import { storedAt, storedValue, toColumnData } from "../rows/column-data.js";
import { byteSizeOf, type ColumnData, type RowBatch } from "../rows/row-batch.js";
import type { ColumnDefinition } from "../schema/definition.js";

const MOST_ROWS = 4096;
const MOST_BYTES = 2 ** 20;

/** Checks what a program appends and turns it into batches. Whatever it refuses leaves no trace. */
export class RowStage {
  readonly #appender: StreamAppender;
  readonly #columns: readonly ColumnDefinition[];
  readonly #indexByName: ReadonlyMap<string, number>;
  readonly #builders: readonly ColumnBuilder[];
  /** Those whose values can be large. */
  readonly #variableBuilders: readonly ColumnBuilder[];
  /** The row being checked, in stored form. */
  readonly #row: unknown[];
  /** The index of the column that decides the partition, or -1. */
  readonly #routingIndex: number;
  /** The partition of the last row, which is known to be open. */
  #partition: string | null | undefined;
  #length = 0;

  constructor(appender: StreamAppender) {
    this.#appender = appender;
    this.#columns = appender.definition.inputColumns;
    this.#indexByName = new Map(this.#columns.map(({ name }, index) => [name, index]));
    this.#builders = this.#columns.map(({ type }) => columnBuilder(type));
    this.#variableBuilders = this.#builders.filter((_, index) => this.#columns[index].type.kind === "variable");
    this.#row = this.#columns.map(() => null);
    this.#routingIndex = this.#columns.indexOf(appender.router.column as ColumnDefinition);
  }

  /** Whether it is time to hand the rows on. */
  get isFull(): boolean {
    if (this.#length >= MOST_ROWS) return true;
    for (const { data, length } of this.#variableBuilders) if (byteSizeOf(data, 0, length) >= MOST_BYTES) return true;
    return false;
  }

  /** Adds a row, and opens its location now, so that failing to is the failure of this row alone. */
  add(row: Readonly<Record<string, unknown>>): void {
    checkIsRecord(row, "append takes a row: an object of column names and values");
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
    if (this.#routingIndex >= 0) {
      const partition = this.#appender.router.partitionOf(values[this.#routingIndex]);
      this.#checkLabel(label, partition);
      if (partition !== this.#partition && !this.#appender.isReplaying) {
        this.#appender.open(partition);
        this.#partition = partition;
      }
    }
    for (let index = 0; index < values.length; index++) this.#builders[index].push(values[index]);
    this.#length++;
  }

  /** Hands on the rows added so far. */
  drain(): void {
    if (this.#length === 0) return;
    const columns = new Map(this.#columns.map(({ name }, index) => [name, this.#builders[index].data]));
    this.#appender.append({ length: this.#length, columns });
    this.clear();
  }

  /** Drops the rows added so far. */
  clear(): void {
    for (const builder of this.#builders) builder.truncate(0);
    this.#length = 0;
    this.#partition = undefined;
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

    const { router } = this.#appender;
    for (let row = 0; labels?.[1] && router.column && row < length; row++) {
      const stored = storedAt(router.column.type, columns.get(router.column.name) as ColumnData, row);
      this.#checkLabel(labels[1][row], router.partitionOf(stored));
    }
    return { length, columns };
  }

  /** -1 for the derived partition column. Throws for a name that is no column. */
  #indexOf(name: string): number {
    const index = this.#indexByName.get(name);
    if (index === undefined) this.#appender.definition.column(name);
    return index ?? -1;
  }

  /** A row that was read from a table has the derived column in it. That may stay, so long as it is right. */
  #checkLabel(label: unknown, partition: string | null): void {
    if (label === undefined || label === null || label === partition) return;
    const { column, from } = this.#appender.definition.partitionBy ?? {};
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
