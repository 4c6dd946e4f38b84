import { StreamAppender } from "../append/stream-appender.js";
import { TableStream } from "../append/table-stream.js";
import { DEFAULT_STREAM } from "../append/writable-location.js";
import { quote, SplayedError } from "../errors.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition } from "../schema/definition.js";
import { checkOptions } from "../schema/options.js";
import type { ColumnInputs, Columns, RowInput } from "../schema/row-types.js";
import { saveAtExit } from "./at-exit.js";
import { RowStage } from "./row-stage.js";
import { checkInterval, checkPosition, checkSynchronous } from "./writer-checks.js";

/** A location that has had no row for this long is closed, so that it can be merged while the feed goes on. */
const IDLE_MILLIS = 5000;
const IDLE_CHECK_MILLIS = 250;

/** How a writer is opened. */
export interface WriterOptions {
  /** Writers on different streams of a partitioned table never meet. Default `default`. */
  readonly stream?: string;
  /** Milliseconds between automatic flushes, or 0 for none. Default 100. */
  readonly flushEvery?: number;
  /** Milliseconds between automatic forces, or 0 for none. Default 1000. */
  readonly forceEvery?: number;
}

/** What a transaction records with its rows. */
export interface TransactionOptions {
  /** The source's own rising offset, as of the transaction's end. A transaction that is replayed is dropped. */
  readonly position?: bigint;
}

/**
 * Appends rows to one stream of a table. Appended rows are in memory; after `flush` other processes see them and they
 * survive the death of this one; after `force` they survive a power cut.
 */
export class Writer<C extends Columns = Columns> implements AsyncDisposable {
  /** The table's definition, as it is stored. */
  readonly definition: TableDefinition<C>;
  readonly #stream: TableStream;
  readonly #appender: StreamAppender;
  readonly #stage: RowStage;
  readonly #flushEvery: number;
  readonly #timers: NodeJS.Timeout[] = [];
  readonly #cleanUps: (() => void)[];
  /** When the rows that are waiting must be flushed, if there are any. */
  #flushDeadline: number | undefined;
  #inTransaction = false;
  #failure: unknown;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(store: LocalStore, definition: TableDefinition<C>, options: WriterOptions, onClose: () => void) {
    checkOptions(options, ["stream", "flushEvery", "forceEvery"], "A writer");
    const flushEvery = checkInterval("flushEvery", options.flushEvery ?? 100);
    const forceEvery = checkInterval("forceEvery", options.forceEvery ?? 1000);
    this.#flushEvery = flushEvery || Infinity;
    this.#stream = new TableStream(store, definition, options.stream ?? DEFAULT_STREAM, definition);
    try {
      this.definition = store.catalog.resolve(definition);
      this.#appender = new StreamAppender(this.#stream, this.definition, { writeThrough: true });
    } catch (error) {
      this.#stream.release();
      throw error;
    }
    this.#stage = new RowStage(this.#appender);
    this.#every(flushEvery, () => this.flush());
    this.#every(forceEvery, () => this.force());
    this.#every(IDLE_CHECK_MILLIS, () => this.#closeIdleLocations());
    this.#cleanUps = [onClose, saveAtExit({ flush: () => this.#flushAtExit(), close: () => this.close() })];
  }

  /** The position to resume after. It moves when rows are forced, so it may lag, or be null though rows are stored. */
  get position(): bigint | null {
    return this.#stream.position;
  }

  /** Appends one row. An unknown key, or a value that does not fit, throws and appends nothing. */
  append(row: RowInput<C>): void;
  append(row: RowInput<C>, next?: unknown): void {
    this.#checkOpen();
    // `append(...rows)` would lose all but the first. The index that `forEach` passes does no harm.
    if (typeof next === "object" && next !== null) {
      throw new SplayedError("BAD_ARGUMENT", "append takes one row. Call it for each. Nothing was appended.");
    }
    this.#stage.add(row);
    if (this.#stage.isFull) this.#writing(() => this.#stage.drain());
    this.#flushIfDue();
  }

  /** Appends rows given as arrays of one length, typed or plain. If one value does not fit, nothing is appended. */
  appendColumns(columns: ColumnInputs<C>): void {
    this.#checkOpen();
    const batch = this.#stage.check.batchOf(columns as Record<string, ArrayLike<unknown>>);
    this.#writing(() => this.#stage.drain());
    const append = this.#appender.prepare(batch);
    this.#writing(append);
    this.#flushIfDue();
  }

  /**
   * Runs `work`, which must be synchronous, and returns its result. Within each location, its appends are all seen or
   * none is. If it throws they are taken back.
   */
  transaction<Result>(
    work: () => Result extends PromiseLike<unknown> ? never : Result,
    options: TransactionOptions = {},
  ): Result {
    this.#checkOpen();
    if (this.#inTransaction) throw new SplayedError("BAD_STATE", "Transactions do not nest. Append in the outer one.");
    const position = checkPosition(options);
    this.#writing(() => this.#stage.drain());
    this.#appender.startTransaction(position);
    this.#inTransaction = true;
    let result: Result;
    try {
      result = checkSynchronous(work);
      this.#writing(() => {
        this.#stage.drain();
        this.#appender.finishTransaction();
      });
    } catch (error) {
      this.#stage.clear();
      if (!this.#failure) this.#writing(() => this.#appender.abortTransaction());
      throw error;
    } finally {
      this.#inTransaction = false;
    }
    this.#flushIfDue();
    return result;
  }

  /** Shows every row so far, but for those of an open transaction, to other processes. */
  flush(): void {
    this.#checkOpen();
    this.#flush();
  }

  /** Flushes, and resolves once those rows are on permanent storage. Appends may go on meanwhile. */
  async force(): Promise<void> {
    this.flush();
    await this.#appender.force().catch((error) => this.#fail(error));
  }

  /** Forces, and gives up the locks. It gives them up even if it fails. */
  async close(): Promise<void> {
    if (this.#inTransaction) throw new SplayedError("BAD_STATE", "A writer cannot be closed within its transaction.");
    const isFirst = this.#closing === undefined;
    this.#closing ??= this.#close();
    await (isFirst ? this.#closing : this.#closing.catch(() => {}));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    for (const timer of this.#timers) clearInterval(timer);
    try {
      this.#flush();
      await this.#appender.close();
      this.#stream.close();
    } finally {
      this.#appender.release();
      this.#stream.release();
      for (const cleanUp of this.#cleanUps) cleanUp();
    }
  }

  #flush(): void {
    this.#writing(() => {
      this.#stage.drain();
      this.#appender.flush();
    });
    this.#flushDeadline = undefined;
  }

  /** A `close` that nobody awaited has flushed already. */
  #flushAtExit(): void {
    if (!this.#closing) this.flush();
  }

  /** No timer fires in a tight loop, so appends keep an eye on the time themselves. */
  #flushIfDue(): void {
    if (this.#inTransaction || this.#flushEvery === Infinity) return;
    const now = performance.now();
    this.#flushDeadline ??= now + this.#flushEvery;
    if (now >= this.#flushDeadline) this.#flush();
  }

  #closeIdleLocations(): void {
    this.#writing(() => {
      this.#stage.drain();
      this.#appender.closeIdle(IDLE_MILLIS);
    });
  }

  /** Nobody is there to hear of a failure in the background, so it is left for the next call to throw. */
  #every(millis: number, work: () => unknown): void {
    const run = async (): Promise<unknown> => work();
    if (millis > 0) this.#timers.push(setInterval(() => run().catch(() => {}), millis).unref());
  }

  #checkOpen(): void {
    if (this.#closing) throw new SplayedError("CLOSED", `The writer of ${quote(this.definition.name)} is closed.`);
    if (this.#failure) throw this.#failure;
  }

  /** Runs a step that cannot be half done and gone on from. */
  #writing(step: () => void): void {
    if (this.#failure) throw this.#failure;
    try {
      step();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): never {
    this.#failure ??= error;
    throw error;
  }
}
