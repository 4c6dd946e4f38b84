import type { StreamAppender } from "../append/stream-appender.js";
import { type ColumnBuilder, columnBuilder } from "../rows/column-builder.js";
import { byteSizeOf } from "../rows/row-batch.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { RowCheck } from "./row-check.js";

const MOST_ROWS = 4096;
const MOST_BYTES = 2 ** 20;

/** Gathers the rows that a program appends into batches. Whatever it refuses leaves no trace. */
export class RowStage {
  readonly check: RowCheck;
  readonly #appender: StreamAppender;
  readonly #columns: readonly ColumnDefinition[];
  readonly #builders: readonly ColumnBuilder[];
  /** Those whose values can be large. */
  readonly #variableBuilders: readonly ColumnBuilder[];
  /** The partition of the last row, which is known to be open. */
  #partition: string | null | undefined;
  #length = 0;

  constructor(appender: StreamAppender) {
    this.#appender = appender;
    this.#columns = appender.definition.inputColumns;
    this.check = new RowCheck(appender.definition, appender.router);
    this.#builders = this.#columns.map(({ type }) => columnBuilder(type));
    this.#variableBuilders = this.#builders.filter((_, index) => this.#columns[index].type.kind === "variable");
  }

  /** Whether it is time to hand the rows on. */
  get isFull(): boolean {
    if (this.#length >= MOST_ROWS) return true;
    for (const { data, length } of this.#variableBuilders) if (byteSizeOf(data, 0, length) >= MOST_BYTES) return true;
    return false;
  }

  /** Adds a row, and opens its location now, so that failing to is the failure of this row alone. */
  add(row: Readonly<Record<string, unknown>>): void {
    const values = this.check.valuesOf(row);
    const { partition } = this.check;
    if (partition !== this.#partition && !this.#appender.isReplaying) {
      this.#appender.open(partition);
      this.#partition = partition;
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
}
