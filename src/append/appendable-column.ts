import { quote, SplayedError } from "../errors.js";
import { MAX_LOCATION_ROWS } from "../format/checkpoint.js";
import type { ColumnState } from "../format/column-state.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { type Chunk, chunkToData, newChunk } from "../rows/chunk.js";
import { columnBuilder } from "../rows/column-builder.js";
import { storedValue, toColumnData } from "../rows/column-data.js";
import type { ColumnSource } from "../rows/column-source.js";
import { byteSizeOf, type ColumnData } from "../rows/row-batch.js";
import type { RowSet } from "../rows/row-set.js";
import type { ColumnType } from "../schema/column-type.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { isSameType } from "../schema/evolution.js";
import type { ColumnBuffer } from "./column-buffer.js";
import { checkStoredValues, decodeChecked } from "./encoded-input.js";

/** A repeated value is laid out in memory up to about this size, and that is appended as often as it takes. */
const MOST_REPEATED_BYTES = 2 ** 17;

/** @internal What a column needs of its table. */
export interface ColumnOwner {
  inTransaction(): boolean;
  checkOpen(): void;
  syncFiles(): Promise<void>;
  release(): void;
}

/**
 * One column of a `LocalAppendableTable`, for writers that fill columns one by one and then call the table's
 * `updateSize`. Each `add…` appends all of its values or, if one does not fit, none.
 */
export class LocalAppendableColumn implements AsyncDisposable {
  readonly name: string;
  readonly type: ColumnType;
  readonly #definition: ColumnDefinition;
  readonly #buffer: ColumnBuffer;
  readonly #owner: ColumnOwner;
  #isDone = false;
  #closing: Promise<void> | undefined;
  /** What had been written when the last force started. */
  #forced: ColumnState;

  /** @internal */
  constructor(definition: ColumnDefinition, buffer: ColumnBuffer, owner: ColumnOwner) {
    this.name = definition.name;
    this.type = definition.type;
    this.#definition = definition;
    this.#buffer = buffer;
    this.#owner = owner;
    this.#forced = buffer.written;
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
    this.#checkRoomFor(count);
    const stored = storedValue(this.#definition, value);
    const repeated = columnBuilder(this.type);
    const most = Math.min(count, BLOCK_ROWS);
    while (repeated.length < most && byteSizeOf(repeated.data, 0, repeated.length) < MOST_REPEATED_BYTES) {
      repeated.push(stored);
    }
    for (let left = count; left > 0; left -= repeated.length)
      this.addData(repeated.data, 0, Math.min(left, repeated.length));
  }

  /** Appends `length` values of a plain or typed array from `start` on. In a typed array, the sentinel is null. */
  addArray(values: ArrayLike<unknown>, start = 0, length = values?.length - start): void {
    if (typeof values !== "object" || !(Number.isInteger(start) && start >= 0 && start + length <= values?.length)) {
      const message = `Column ${quote(this.name)} needs an array with ${quote(length)} values from position ${quote(start)}.`;
      throw new SplayedError("BAD_ARGUMENT", `${message} Nothing was appended.`, { column: this.name });
    }
    this.#checkRoomFor(length);
    const part = ArrayBuffer.isView(values)
      ? (values as unknown as Uint8Array).subarray(start, start + length)
      : Array.prototype.slice.call(values, start, start + length);
    this.addData(toColumnData(this.#definition, part), 0, length);
  }

  /** Appends a chunk: values in their stored form, as a column source of this type fills them in. */
  addChunk(chunk: Chunk): void {
    checkStoredValues(this.#definition, chunk);
    this.#checkRoomFor(chunk.length);
    this.addData(chunkToData(this.type, chunk), 0, chunk.length);
  }

  /** Appends `valueAt(0)` to `valueAt(count - 1)`. */
  addComputed(count: number, valueAt: (index: number) => unknown): void {
    this.#addStored(count, (index) => storedValue(this.#definition, valueAt(index)));
  }

  /** Appends values that are already encoded as docs/types.md says, or null. Numbers are little-endian. */
  addEncoded(count: number, bytesAt: (index: number) => Uint8Array | null): void {
    this.#addStored(count, (index) => decodeChecked(this.#definition, bytesAt(index)));
  }

  /** Appends these rows of a column source of the same type. */
  addFromSource(source: ColumnSource, rows: RowSet): void {
    if (!isSameType(source.type, this.type)) {
      const message = `Column ${quote(this.name)} is ${this.type.name}, and the source is ${source.type.name}.`;
      throw new SplayedError("BAD_VALUE", `${message} Nothing was appended.`, { column: this.name });
    }
    this.#checkRoomFor(rows.size);
    // The rows may not fit in memory, so they are written as they are read, and cut off again if the reading fails.
    // With nothing waiting, the mark knows its state from the start.
    this.#buffer.drain();
    const start = this.#buffer.mark();
    try {
      for (const slice of rows.slices()) {
        const chunk = newChunk(this.type, slice.count);
        source.fill(chunk, 0, slice);
        this.addChunk(chunk);
      }
    } catch (error) {
      this.#buffer.rewind(start);
      throw error;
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
    this.checkAppendable();
    if (this.#owner.inTransaction()) throw this.#transactionError("start");
    if (this.inTransaction) this.abortTransaction();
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

  /** Puts the flushed values on permanent storage. It does not flush. */
  async force(): Promise<void> {
    const { written } = this.#buffer;
    await this.#owner.syncFiles();
    this.#forced = written;
  }

  /** Forces if anything has been written since this column was last forced, and says whether it had. */
  async maybeForce(): Promise<boolean> {
    this.#owner.checkOpen();
    if (this.#buffer.written === this.#forced) return false;
    await this.force();
    return true;
  }

  /** Flushes, and frees the column's descriptors and dictionary ahead of the table's `close`. It takes no more values. */
  doneAppending(): void {
    this.#owner.checkOpen();
    this.#buffer.rest();
    this.#isDone = true;
  }

  /** Aborts a transaction of its own, then flushes and forces, and takes no more values. Close its table as well. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  /**
   * Gives up without saving anything more. A location cannot go on short of a column, so this releases the whole table,
   * unless the column is done appending and so holds nothing. It is safe to call at any time, and again.
   */
  release(): void {
    if (!this.#isDone) this.#owner.release();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    if (this.inTransaction && !this.#owner.inTransaction()) this.abortTransaction();
    this.doneAppending();
    await this.force();
  }

  #checkRoomFor(count: number): void {
    this.checkAppendable();
    const column = this.name;
    if (!Number.isInteger(count) || count < 0) {
      throw new SplayedError(
        "BAD_ARGUMENT",
        `Column ${quote(column)} cannot take ${quote(count)} values. Give a whole number.`,
        { column },
      );
    }
    checkRowLimit(this.length + count, column);
  }

  #addStored(count: number, storedAt: (index: number) => unknown): void {
    this.#checkRoomFor(count);
    const builder = columnBuilder(this.type);
    for (let index = 0; index < count; index++) builder.push(storedAt(index));
    this.addData(builder.data, 0, count);
  }

  #checkOwnTransaction(action: string): void {
    this.#owner.checkOpen();
    if (!this.inTransaction || this.#owner.inTransaction()) throw this.#transactionError(action);
  }

  #transactionError(action: string): SplayedError {
    const reason = this.inTransaction ? "it is in its table's transaction" : "none was started";
    return new SplayedError("BAD_STATE", `Cannot ${action} a transaction on column ${quote(this.name)}: ${reason}.`);
  }
}

/** @internal Throws if a location, or this column of it, cannot have so many rows. */
export function checkRowLimit(rows: number, column?: string): void {
  if (rows <= MAX_LOCATION_ROWS) return;
  const message = "A location may have 4,294,967,296 rows. Partition by a finer unit, or add a stream.";
  throw new SplayedError("LIMIT", message, { column });
}
