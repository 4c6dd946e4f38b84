import { quote, SplayedError } from "../errors.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { type Chunk, chunkToData, newChunk } from "../rows/chunk.js";
import { columnBuilder } from "../rows/column-builder.js";
import { storedValue, toColumnData } from "../rows/column-data.js";
import type { ColumnSource } from "../rows/column-source.js";
import type { ColumnData } from "../rows/row-batch.js";
import type { RowSet } from "../rows/row-set.js";
import type { ColumnType } from "../schema/column-type.js";
import { misfit } from "../schema/column-types.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { isSameType } from "../schema/evolution.js";
import type { ColumnBuffer } from "./column-buffer.js";
import { decodeChecked } from "./encoded-input.js";

/** @internal What a column needs of its table. */
export interface ColumnOwner {
  inTransaction(): boolean;
  checkOpen(): void;
  syncFiles(): Promise<void>;
}

/**
 * One column of a `LocalAppendableTable`, for writers that fill columns one by one and then call the table's
 * `updateSize`. Each `add…` appends all of its values or, if one does not fit, none.
 */
export class LocalAppendableColumn {
  readonly name: string;
  readonly type: ColumnType;
  readonly #definition: ColumnDefinition;
  readonly #buffer: ColumnBuffer;
  readonly #owner: ColumnOwner;
  #isDone = false;

  /** @internal */
  constructor(definition: ColumnDefinition, buffer: ColumnBuffer, owner: ColumnOwner) {
    this.name = definition.name;
    this.type = definition.type;
    this.#definition = definition;
    this.#buffer = buffer;
    this.#owner = owner;
  }

  /** The rows appended so far, those of an open transaction included. */
  get length(): number {
    return this.#buffer.length;
  }

  /** Whether a transaction is open, its own or its table's. */
  get inTransaction(): boolean {
    return this.#buffer.transactionStart !== undefined;
  }

  /** Appends a value, `count` times. */
  add(value: unknown, count = 1): void {
    checkRange(0, count, Number.MAX_SAFE_INTEGER);
    const stored = storedValue(this.#definition, value);
    const repeated = columnBuilder(this.type);
    repeated.push(stored);
    // Only numbers are sure to be small enough to hold a block of.
    while (this.type.kind === "fixed" && repeated.length < Math.min(count, BLOCK_ROWS)) repeated.push(stored);
    for (let left = count; left > 0; left -= repeated.length)
      this.addData(repeated.data, 0, Math.min(left, repeated.length));
  }

  /** Appends `length` values of a plain or typed array from `start` on. In a typed array, the sentinel is null. */
  addArray(values: ArrayLike<unknown>, start = 0, length = values.length - start): void {
    checkRange(start, length, values.length);
    const part = ArrayBuffer.isView(values)
      ? (values as unknown as Uint8Array).subarray(start, start + length)
      : Array.prototype.slice.call(values, start, start + length);
    this.addData(toColumnData(this.#definition, part), 0, length);
  }

  /** Appends a chunk: values in their stored form, as a column source of this type fills them in. */
  addChunk(chunk: Chunk): void {
    const { type } = this;
    if (type.kind === "fixed" ? !(chunk instanceof type.lane.Array) : !Array.isArray(chunk)) {
      throw misfit(this.#definition, chunk);
    }
    this.addData(chunkToData(type, chunk), 0, chunk.length);
  }

  /** Appends `valueAt(0)` to `valueAt(count - 1)`. */
  addComputed(count: number, valueAt: (index: number) => unknown): void {
    this.#addStored(count, (index) => storedValue(this.#definition, valueAt(index)));
  }

  /** Appends values that are already encoded as docs/format.md says, or null. Numbers are little-endian. */
  addEncoded(count: number, bytesAt: (index: number) => Uint8Array | null): void {
    this.#addStored(count, (index) => decodeChecked(this.#definition, bytesAt(index)));
  }

  /** Appends these rows of a column source of the same type. */
  addFromSource(source: ColumnSource, rows: RowSet): void {
    if (!isSameType(source.type, this.type)) {
      const message = `Column ${quote(this.name)} is ${this.type.name}, and the source is ${source.type.name}.`;
      throw new SplayedError("BAD_VALUE", `${message} Nothing was appended.`, { column: this.name });
    }
    for (const slice of rows.slices()) {
      const chunk = newChunk(this.type, slice.count);
      source.fill(chunk, 0, slice);
      this.addChunk(chunk);
    }
  }

  /** @internal Appends values that have been checked. */
  addData(data: ColumnData, from: number, to: number): void {
    this.checkAppendable();
    this.#buffer.append(data, from, to);
  }

  /** @internal */
  checkAppendable(): void {
    this.#owner.checkOpen();
    if (this.#isDone) throw new SplayedError("CLOSED", `Column ${quote(this.name)} is done appending.`);
  }

  /** Starts a transaction on this column alone, aborting one that is open. */
  startTransaction(): void {
    if (this.inTransaction || this.#owner.inTransaction()) this.abortTransaction();
    this.#buffer.transactionStart = this.#buffer.mark();
  }

  /** Keeps the transaction's rows. They can be published once the table's size takes them in. */
  finishTransaction(): void {
    this.#checkOwnTransaction("finish");
    this.#buffer.transactionStart = undefined;
  }

  /** Takes back the transaction's rows. */
  abortTransaction(): void {
    this.#checkOwnTransaction("abort");
    if (this.#buffer.transactionStart) this.#buffer.rewind(this.#buffer.transactionStart);
    this.#buffer.transactionStart = undefined;
  }

  /** Writes the appended values to the column's files. Only the table's checkpoint makes them visible. */
  flush(): void {
    this.#owner.checkOpen();
    this.#buffer.drain();
  }

  /** Puts the flushed values on permanent storage. */
  force(): Promise<void> {
    return this.#owner.syncFiles();
  }

  /** Flushes, and frees the column's descriptors and dictionary ahead of the table's `close`. It takes no more values. */
  doneAppending(): void {
    this.#owner.checkOpen();
    this.#buffer.rest();
    this.#isDone = true;
  }

  #addStored(count: number, storedAt: (index: number) => unknown): void {
    checkRange(0, count, Number.MAX_SAFE_INTEGER);
    const builder = columnBuilder(this.type);
    for (let index = 0; index < count; index++) builder.push(storedAt(index));
    this.addData(builder.data, 0, count);
  }

  #checkOwnTransaction(action: string): void {
    this.#owner.checkOpen();
    if (this.inTransaction && !this.#owner.inTransaction()) return;
    const reason = this.inTransaction ? "it is in its table's transaction" : "none was started";
    throw new SplayedError("BAD_STATE", `Cannot ${action} a transaction on column ${quote(this.name)}: ${reason}.`);
  }
}

function checkRange(start: number, length: number, limit: number): void {
  if (Number.isInteger(start) && Number.isInteger(length) && start >= 0 && length >= 0 && start + length <= limit)
    return;
  throw new SplayedError("BAD_ARGUMENT", `Cannot append ${quote(length)} values from position ${quote(start)}.`);
}
