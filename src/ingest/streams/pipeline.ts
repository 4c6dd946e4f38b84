import { setTimeout as sleep } from "node:timers/promises";
import type { StreamAppender } from "../../append/stream-appender.js";
import type { TableStream } from "../../append/table-stream.js";
import type { BadRow } from "../loading/bad-rows.js";
import { Rejects } from "../loading/rejects.js";
import type { Request } from "../options.js";
import type { Target } from "../planning/target.js";
import { counted, midStream, shown } from "../refusal.js";
import { Restart } from "../restart.js";
import type { ImportResult } from "../result.js";
import { Cursors } from "./cursors.js";
import { Destination } from "./destination.js";
import type { Decoder, Piece } from "./piece.js";
import { Profiler } from "./profiler.js";
import { Tally } from "./tally.js";
import { transformed } from "./transform.js";

const FLUSH_MILLIS = 100;
const CHECKPOINT_MILLIS = 1000;

/** Whole records from a source, and where they lie in it. */
export interface Stretch {
  /** What messages call the source, and the name of its cursor. A pipe has no cursor. */
  readonly name: string;
  readonly source: string | undefined;
  readonly bytes: Buffer;
  readonly decoder: Decoder;
  /** Whether its flush may be shared with the stretches that are about to follow. */
  readonly mayWait?: boolean;
  /** The source's position at an offset in the bytes, their end included. */
  positionAt(offset: number): number;
  /** The last offset, up to a record's, at which the source can be resumed. */
  resumableAt(offset: number): number;
}

/** How much of a stretch went in, and why the rest did not. */
export interface Taken {
  readonly length: number;
  readonly error?: unknown;
}

/**
 * Takes every kind of stream from records to row batches to columns, exactly once. Each location saves its position in
 * a source in the same checkpoint as the rows, and drops what it has had. The source's cursor, from which a restart
 * reads, moves only when every location has been forced.
 */
export class Pipeline {
  readonly request: Request;
  readonly cursors: Cursors;
  readonly tally: Tally;
  readonly profiler = new Profiler();
  readonly destination: Destination;
  readonly #target: Target;
  readonly #rejects: Rejects;
  #flushedAt = 0;

  constructor(stream: TableStream, target: Target) {
    this.request = target.request;
    this.cursors = new Cursors(stream);
    this.tally = new Tally(target.request.onNotice);
    this.#target = target;
    this.#rejects = new Rejects(target);
    this.destination = new Destination(stream, this.cursors, this.#rejects);
  }

  /** Whether the source is to go on. Throws what went wrong in the background. */
  get isRunning(): boolean {
    this.destination.check();
    return !this.request.signal?.aborted;
  }

  /** The table as it is now. */
  get target(): Target {
    return this.#target.forNextPiece();
  }

  /** Runs a source to its end, and makes permanent whatever went in, even if it fails. */
  async run(feed: (pipeline: Pipeline) => Promise<void>): Promise<ImportResult> {
    const timer = setInterval(() => this.destination.checkpoint().catch(() => {}), CHECKPOINT_MILLIS).unref();
    try {
      await feed(this).finally(() => clearInterval(timer));
      await this.destination.closeLocations();
    } catch (error) {
      await this.destination.closeLocations().catch(() => {});
      throw midStream(error);
    } finally {
      this.destination.release();
    }
    this.profiler.spent("force");
    const { rows, partitions, columns, notices, warnings } = this.tally;
    const { count, path } = this.#rejects;
    return {
      table: this.#target.name,
      rows,
      partitions: this.target.definition?.partitionBy ? partitions.size : 0,
      rejectedRows: count,
      ...(count > 0 && { rejectsFile: path }),
      columns,
      notices,
      warnings,
      ...(this.request.profile && { profile: this.profiler.millis }),
    };
  }

  /** Appends a stretch or, if it has a bad record, what comes before that. Then move its cursor. */
  async take(stretch: Stretch): Promise<Taken> {
    let { length } = stretch.bytes;
    let error: unknown;
    while (length > 0) {
      // Whether a column may widen depends on what is stored, so a plan for text must see every row.
      if (!stretch.mayWait) this.#flush();
      const target = this.target;
      const piece = await stretch.decoder.plan(stretch.bytes.subarray(0, length), target);
      try {
        await this.#append(piece, target, stretch, length);
        break;
      } catch (cause) {
        if (cause instanceof Restart) continue;
        const refusedAt = piece.refusedAt();
        if (refusedAt === undefined) throw cause;
        [length, error] = [stretch.resumableAt(refusedAt), cause];
      }
    }
    return { length, error };
  }

  /** Sets records aside. */
  reject(name: string, rows: readonly BadRow[]): void {
    if (rows.length === 0) return;
    const isFirst = this.#rejects.count === 0;
    this.#rejects.add(name, rows);
    if (!isFirst || !this.request.follow) return;
    this.tally.warn(
      `Skipped ${counted(rows.length, "bad row")}. These and any more go to ${shown(this.#rejects.path)}`,
    );
  }

  #flush(): void {
    this.destination.flush();
    this.#flushedAt = performance.now();
    this.profiler.spent("flush");
  }

  /** Waits, unless or until the import is told to stop. */
  async pause(millis: number): Promise<void> {
    this.#flush();
    await sleep(millis, undefined, { signal: this.request.signal }).catch(() => {});
    this.profiler.spent("wait");
  }

  /** Appends a piece as one transaction. */
  async #append(piece: Piece, target: Target, stretch: Stretch, length: number): Promise<void> {
    const { profiler, tally } = this;
    const { transform } = this.request;
    const { source } = stretch;
    const partitions = new Set<string | null>();
    let appender: StreamAppender | undefined;
    let rows = 0;
    try {
      for await (const placed of piece.batches()) {
        profiler.spent("decode");
        const batch = transform ? transformed(placed.batch, piece.definition, transform) : placed.batch;
        profiler.spent("transform");
        if (!appender) {
          appender = await this.destination.appenderFor(piece, target);
          appender.startTransaction();
        }
        const { repeatedRows } = appender;
        const positionOf = (row: number): number => stretch.positionAt(placed.offsetOf(row));
        const origin = source === undefined ? undefined : { source, positionOf };
        for (const partition of appender.append(batch, origin)) partitions.add(partition);
        rows += batch.length - (appender.repeatedRows - repeatedRows);
        profiler.spent("append");
      }
      if (appender) this.destination.store(piece, target);
    } catch (error) {
      // If that fails too, the location has stopped for good, and the first error says why.
      await (async () => appender?.abortTransaction())().catch(() => {});
      throw error;
    }
    const position = stretch.positionAt(length);
    const findings = piece.findings();
    this.reject(stretch.name, findings.rejected);
    appender?.finishTransaction(
      source === undefined ? undefined : { source, position, isSettled: this.cursors.isSettled },
    );
    if (!stretch.mayWait || performance.now() > this.#flushedAt + FLUSH_MILLIS) this.#flush();

    tally.rows += rows;
    for (const partition of partitions) tally.partitions.add(partition);
    if (appender) tally.add(findings, target);
  }
}
