import { SplayedError } from "../../errors.js";
import { type Chunk, fillChunk, newChunk } from "../../rows/chunk.js";
import { copyRun, gatherValues, scatterValues } from "../../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { checkRowKey, checkRowKeys } from "../../rows/row-keys.js";
import type { RowSet } from "../../rows/row-set.js";
import { offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";
import { type BackingPage, PAGE_ROWS, pageStartOf, pageStartsOf, shared } from "./pages.js";
import { PreviousPages } from "./previous-pages.js";
import { WritableColumnSource } from "./writable-source.js";

/** JavaScript's plain arrays hold little more, and with it every word of a typed one has a 32-bit index. */
const MOST_ROWS = 2 ** 26;

/**
 * Values at the row keys from 0 up to its capacity, such as an aggregate's state by slot. They lie in one array, so
 * that a loop over rows is `sums[slots[i]] += values[i]`. `Values` names the kind of array that the type has.
 */
export class ArraySource<Values extends Chunk = Chunk> extends WritableColumnSource {
  readonly #initial: unknown;
  readonly #previous = new PreviousPages(this);
  #values: Values;

  /** `initial` is what a row holds until it is written, in stored form: null, unless a count or a sum wants zero. */
  constructor(type: ColumnType, initial: unknown = null) {
    super(type);
    this.#initial = initial;
    this.#values = newChunk(type, 0) as Values;
  }

  get prevSource(): ColumnSource {
    return this.#previous;
  }

  override get capacity(): number {
    return this.#values.length;
  }

  /** The array itself, indexed by row key, for reading. Growing replaces it. */
  get backing(): Values {
    return this.#values;
  }

  /** The array itself, for writing at these row keys and no others: their previous values are saved first. */
  backingToWrite(rowKeys: RowKeys): Values {
    this.checkWritable();
    const cycle = this.runningCycle;
    for (let i = 0, savedPage = -1; cycle && i < rowKeys.length; i++) {
      if (pageStartOf(rowKeys[i]) === savedPage) continue;
      savedPage = pageStartOf(rowKeys[i]);
      this.#previous.save(cycle, savedPage);
    }
    return this.#values;
  }

  /** Grows by whole pages, and at least doubles, which keeps the total copying linear. */
  override ensureCapacity(capacity: number): void {
    super.ensureCapacity(capacity);
    const before = this.capacity;
    if (capacity <= before) return;
    if (capacity > MOST_ROWS) {
      throw new SplayedError(
        "LIMIT",
        "A column in memory may have 67,108,864 rows or groups. Ask for fewer at a time.",
      );
    }
    const length = Math.min(MOST_ROWS, Math.max(2 * before, Math.ceil(capacity / PAGE_ROWS) * PAGE_ROWS));
    const larger = newChunk(this.type, length);
    copyRun(this.#values, 0, larger, 0, before);
    fillChunk(this.type, larger, before, length - before, this.#initial);
    this.#values = larger as Values;
  }

  /**
   * Makes room for these rows and saves their previous values. The memory that it returns can then be written at those
   * rows with no more bookkeeping, until the source grows or the cycle ends: by worker threads too, if it holds numbers.
   */
  prepareForParallelPopulation(rows: RowSet): BackingPage[] {
    const pageStarts = pageStartsOf(rows);
    this.ensureCapacity(pageStarts.reduce((end, start) => Math.max(end, start + PAGE_ROWS), 0));
    this.#values = shared(this.type, this.backingToWrite(pageStarts));
    return [{ firstRowKey: 0, values: this.#values }];
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    this.checkSlice(rows);
    if (rows.mask) gatherValues(this.#values, rows.first, offsetsOf(rows), into, at);
    else copyRun(this.#values, rows.first, into, at, rows.count);
  }

  override getStored(rowKey: number): unknown {
    checkRowKey(rowKey, this.capacity);
    return this.#values[rowKey];
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    checkRowKeys(rowKeys, this.capacity);
    gatherValues(this.#values, 0, rowKeys, into, 0);
  }

  protected put(rowKey: number, stored: unknown): void {
    this.#previous.save(this.runningCycle, rowKey);
    (this.#values as unknown[])[rowKey] = stored;
  }

  protected override scatter(chunk: Chunk, rowKeys: RowKeys): void {
    scatterValues(chunk, this.backingToWrite(rowKeys), rowKeys);
  }
}
