import type { ColumnState } from "../format/column-state.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { type ColumnBuilder, columnBuilder } from "../rows/column-builder.js";
import { byteSizeOf, type ColumnData } from "../rows/row-batch.js";
import type { ColumnWriter } from "./column-writer.js";
import type { WriteGuard } from "./write-guard.js";

/** Fewer rows than this wait in memory, unless they are large. More are written from where they are. */
const LEAST_DIRECT_ROWS = 2048;
const MOST_WAITING_BYTES = 2 ** 20;
/** A location that has gone quiet keeps no larger buffer. */
const MOST_KEPT_BYTES = 2 ** 12;

/** A point in a column. It learns its `state` when the writing reaches it. */
export interface Mark {
  readonly rows: number;
  state: ColumnState | undefined;
}

/**
 * Holds a column's newest rows until there are enough to write. Marks cost nothing until then, which is what makes a
 * transaction of one row cheap.
 */
export class ColumnBuffer {
  /** The rows that may go in a checkpoint end here. */
  accepted: Mark;
  /** Where the open transaction started. */
  transactionStart: Mark | undefined;
  /** The column as of the last drain. It is a new object if that wrote anything. */
  written: ColumnState;
  readonly #writer: ColumnWriter;
  readonly #guard: WriteGuard;
  #waiting: ColumnBuilder;

  constructor(writer: ColumnWriter, guard: WriteGuard) {
    this.#writer = writer;
    this.#guard = guard;
    this.#waiting = columnBuilder(writer.type);
    this.accepted = this.mark();
    this.written = writer.state;
  }

  /** Rows written and waiting. */
  get length(): number {
    return this.#writer.state.rows + this.#waiting.length;
  }

  /** The end of the column as it is now. Keep it in `accepted` or `transactionStart`. */
  mark(): Mark {
    return { rows: this.length, state: this.#waiting.length === 0 ? this.#writer.state : undefined };
  }

  /** Adds rows `from` to `to` of `data`. */
  append(data: ColumnData, from: number, to: number): void {
    if (to - from >= LEAST_DIRECT_ROWS || byteSizeOf(data, from, to) >= MOST_WAITING_BYTES) {
      this.#handOn();
      this.#guard.run(() => this.#writer.write(data, from, to));
      return;
    }
    const waiting = this.#waiting;
    waiting.append(data, from, to);
    if (waiting.length >= BLOCK_ROWS || byteSizeOf(waiting.data, 0, waiting.length) >= MOST_WAITING_BYTES)
      this.#handOn();
  }

  /** Puts every row in the files. */
  drain(): void {
    this.#handOn();
    if (this.#writer.isHolding) this.#guard.run(() => this.#writer.finish());
    this.written = this.#writer.state;
  }

  /** Gives the writer the waiting rows, stopping at each mark among them to note the state there. */
  #handOn(): void {
    const { data, length } = this.#waiting;
    if (length === 0) return;
    const writer = this.#writer;
    const firstRow = writer.state.rows;
    this.#guard.run(() => {
      for (const mark of [this.accepted, this.transactionStart]) {
        if (!mark || mark.state) continue;
        writer.write(data, writer.state.rows - firstRow, mark.rows - firstRow);
        mark.state = writer.state;
      }
      writer.write(data, writer.state.rows - firstRow, length);
    });
    if (byteSizeOf(data, 0, length) > MOST_KEPT_BYTES) this.#waiting = columnBuilder(writer.type);
    else this.#waiting.truncate(0);
  }

  /** Takes back every row after the mark. */
  rewind({ rows, state }: Mark): void {
    this.#waiting.truncate(state ? 0 : rows - this.#writer.state.rows);
    if (state && state !== this.#writer.state) this.#guard.run(() => this.#writer.rewind(state));
  }

  /** Writes the waiting rows, and gives up descriptors and memory until there are more. */
  rest(): void {
    this.drain();
    this.#writer.rest();
  }
}
