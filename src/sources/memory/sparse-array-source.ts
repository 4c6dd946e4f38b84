import { type Chunk, fillChunk, newChunk, nullOf } from "../../rows/chunk.js";
import { copyRun } from "../../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { checkRowKey, rowKeysOf } from "../../rows/row-keys.js";
import type { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { fillOneByOne } from "../unordered.js";
import { type BackingPage, forEachPage, PAGE_ROWS, pageStartOf, pageStartsOf, shared } from "./pages.js";
import { PreviousPages } from "./previous-pages.js";
import { WritableColumnSource } from "./writable-source.js";

/** Values at any row keys, such as those of a table on disk. It takes memory only around the rows that are written. */
export class SparseArraySource extends WritableColumnSource {
  /** By first row key. A row in no page is null. */
  readonly #pages = new Map<number, Chunk>();
  readonly #previous = new PreviousPages(this);

  get prevSource(): ColumnSource {
    return this.#previous;
  }

  /**
   * Makes room for these rows and saves their previous values. The pages that it returns can then be written at those
   * rows with no more bookkeeping, until the cycle ends: by worker threads too, if they hold numbers.
   */
  prepareForParallelPopulation(rows: RowSet): BackingPage[] {
    this.checkWritable();
    return pageStartsOf(rows).map((firstRowKey) => {
      const values = shared(this.type, this.#pageToWrite(firstRowKey));
      this.#pages.set(firstRowKey, values);
      return { firstRowKey, values };
    });
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    if (rows.mask) {
      fillOneByOne(this, into, at, rowKeysOf([rows], rows.count));
      return;
    }
    this.checkSlice(rows);
    forEachPage(rows, (rowKey, count) => {
      const page = this.#pages.get(pageStartOf(rowKey));
      const position = at + (rowKey - rows.first);
      if (page) copyRun(page, rowKey % PAGE_ROWS, into, position, count);
      else fillChunk(this.type, into, position, count, null);
    });
  }

  override getStored(rowKey: number): unknown {
    checkRowKey(rowKey);
    const start = pageStartOf(rowKey);
    const page = this.#pages.get(start);
    return page ? page[rowKey - start] : nullOf(this.type);
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    fillOneByOne(this, into, 0, rowKeys);
  }

  protected put(rowKey: number, stored: unknown): void {
    this.#pageToWrite(rowKey)[rowKey - pageStartOf(rowKey)] = stored;
  }

  protected override write(chunk: Chunk, rows: RowSet): void {
    let at = 0;
    for (const slice of rows.slices()) {
      if (slice.mask) {
        for (const rowKey of rowKeysOf([slice], slice.count)) this.put(rowKey, chunk[at++]);
        continue;
      }
      forEachPage(slice, (rowKey, count) => {
        copyRun(chunk, at, this.#pageToWrite(rowKey), rowKey % PAGE_ROWS, count);
        at += count;
      });
    }
  }

  #pageToWrite(rowKey: number): Chunk {
    this.#previous.save(this.runningCycle, rowKey);
    let page = this.#pages.get(pageStartOf(rowKey));
    if (!page) {
      page = newChunk(this.type, PAGE_ROWS);
      fillChunk(this.type, page, 0, PAGE_ROWS, null);
      this.#pages.set(pageStartOf(rowKey), page);
    }
    return page;
  }
}
