import { Router } from "../../append/router.js";
import { saveAtExit } from "../../database/at-exit.js";
import { RowCheck } from "../../database/row-check.js";
import { checkInterval, checkSynchronous } from "../../database/writer-checks.js";
import { quote, SplayedError } from "../../errors.js";
import { TableDefinition } from "../../schema/definition.js";
import { checkOptions } from "../../schema/options.js";
import type { Columns, RowInput } from "../../schema/row-types.js";
import { LogFile, LogSender, type Outlet } from "./outlets.js";
import { RowBuffer } from "./row-buffer.js";

/** Large enough to import well, and well within the megabyte that a NATS message may have. */
const BATCH_BYTES = 2 ** 19;

/** How a row log is written. */
export interface RowLogOptions {
  /** Milliseconds for which a row may wait in memory, or 0 for until the buffer is full. Default 100. */
  readonly flushEvery?: number;
}

/** Logs rows for `splayed import` to store, for a program that must not wait for the store itself. */
export class RowLogWriter<C extends Columns = Columns> implements AsyncDisposable {
  readonly #check: RowCheck;
  readonly #buffer: RowBuffer;
  readonly #outlet: Outlet;
  readonly #flushEvery: number;
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #forget: () => void;
  /** When the rows that are waiting must be flushed, if there are any. */
  #flushDeadline: number | undefined;
  #failure: unknown;
  #closing: Promise<void> | undefined;

  /**
   * @param to The path of a `.rowlog` file, which is created or continued. Or a function to be given the rows in
   * batches, each a whole log, such as one that publishes them to NATS.
   */
  constructor(
    definition: TableDefinition<C>,
    to: string | ((batch: Uint8Array) => unknown),
    options: RowLogOptions = {},
  ) {
    if (!(definition instanceof TableDefinition) || !(typeof to === "function" || (typeof to === "string" && to))) {
      const usage = "A RowLogWriter takes what defineTable returned, and then a path or a function";
      throw new SplayedError("BAD_ARGUMENT", `${usage}, not ${quote(definition)} and ${quote(to)}.`);
    }
    checkOptions(options, ["flushEvery"], "A RowLogWriter");
    const flushEvery = checkInterval("flushEvery", options.flushEvery ?? 100);
    this.#flushEvery = flushEvery || Infinity;
    this.#check = new RowCheck(definition, new Router(definition));
    this.#buffer = new RowBuffer(definition);
    this.#outlet = typeof to === "string" ? new LogFile(to) : new LogSender(to);
    this.#forget = saveAtExit(this);
    // Nobody is there to hear of a failure in the background, so it is left for the next call to throw.
    const flushQuietly = (): Promise<void> => (async () => this.flush())().catch(() => {});
    if (flushEvery > 0) this.#timer = setInterval(flushQuietly, flushEvery).unref();
    // So that a log with no rows is a log all the same.
    if (typeof to === "string") this.#write();
  }

  /** Logs one row. An unknown key, or a value that does not fit, throws and logs nothing. */
  append(row: RowInput<C>): void {
    this.#checkOpen();
    this.#buffer.add(this.#check.valuesOf(row));
    this.#flushIfDue();
  }

  /** Runs `work`, which must be synchronous, and returns its result. Its rows are imported together or not at all. */
  transaction<Result>(work: () => Result extends PromiseLike<unknown> ? never : Result): Result {
    this.#checkOpen();
    const buffer = this.#buffer;
    if (buffer.inTransaction) throw new SplayedError("BAD_STATE", "Transactions do not nest. Append in the outer one.");
    buffer.startTransaction();
    try {
      const result = checkSynchronous(work);
      buffer.finishTransaction();
      return result;
    } finally {
      buffer.abortTransaction();
      this.#flushIfDue();
    }
  }

  /** Writes the waiting rows, so that they outlast this process. Within a transaction it does so at the end. */
  flush(): void {
    this.#checkOpen();
    if (this.#buffer.inTransaction) this.#flushDeadline = 0;
    else if (this.#buffer.size > 0) this.#write();
  }

  /** Flushes, and resolves once the file is on permanent storage, or the promises that the function returned have. */
  async force(): Promise<void> {
    // A transaction that this was called in ends first.
    if (this.#buffer.inTransaction) await undefined;
    this.flush();
    await this.#outlet.settle().catch((error) => this.#fail(error));
  }

  /** Forces, and gives up the file. It gives it up even if it fails. */
  async close(): Promise<void> {
    if (this.#buffer.inTransaction) {
      throw new SplayedError("BAD_STATE", "A writer cannot be closed within its transaction.");
    }
    const isFirst = this.#closing === undefined;
    this.#closing ??= this.force().finally(() => this.#release());
    await (isFirst ? this.#closing : this.#closing.catch(() => {}));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** No timer fires in a tight loop, so appends keep an eye on the time themselves. */
  #flushIfDue(): void {
    if (this.#buffer.inTransaction || this.#buffer.size === 0) return;
    const now = performance.now();
    this.#flushDeadline ??= now + this.#flushEvery;
    if (now >= this.#flushDeadline || this.#buffer.size >= BATCH_BYTES) this.#write();
  }

  #write(): void {
    this.#flushDeadline = undefined;
    const parts = this.#buffer.take();
    if (this.#outlet instanceof LogSender) this.#buffer.startAfresh();
    try {
      this.#outlet.write(parts);
    } catch (error) {
      this.#fail(error);
    }
  }

  #checkOpen(): void {
    if (this.#closing) throw new SplayedError("CLOSED", "This row log is closed.");
    if (this.#failure) throw this.#failure;
  }

  /** A log that may end in half a record can take no more, so the file is left for another writer to mend. */
  #fail(error: unknown): never {
    this.#failure ??= error;
    this.#release();
    throw error;
  }

  #release(): void {
    clearInterval(this.#timer);
    this.#forget();
    this.#outlet.release();
  }
}
