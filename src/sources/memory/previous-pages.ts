import { type Chunk, newChunk } from "../../rows/chunk.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { checkRowKey, rowKeysOf } from "../../rows/row-keys.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";
import type { UpdateCycle } from "../../rows/update-cycle.js";
import { AbstractColumnSource } from "../abstract-source.js";
import { fillOneByOne } from "../unordered.js";
import { PAGE_ROWS, pageStartOf } from "./pages.js";

/** A source's previous values: copies of the pages that this cycle has written, and the source itself for the rest. */
export class PreviousPages extends AbstractColumnSource {
  readonly #current: ColumnSource;
  /** By first row key. */
  readonly #saved = new Map<number, Chunk>();
  readonly #forget = (): void => this.#saved.clear();

  constructor(current: ColumnSource) {
    super(current.type);
    this.#current = current;
  }

  get isImmutable(): boolean {
    return this.#current.isImmutable;
  }

  /** Call it before this row is written. With no cycle running there is nothing to keep. */
  save(cycle: UpdateCycle | undefined, rowKey: number): void {
    if (!cycle || this.#saved.has(pageStartOf(rowKey))) return;
    const page = newChunk(this.type, PAGE_ROWS);
    this.#current.fill(page, 0, denseSlice(pageStartOf(rowKey), PAGE_ROWS));
    this.#saved.set(pageStartOf(rowKey), page);
    cycle.onComplete(this.#forget);
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    if (this.#saved.size === 0) this.#current.fill(into, at, rows);
    else fillOneByOne(this, into, at, rowKeysOf([rows], rows.count));
  }

  override getStored(rowKey: number): unknown {
    checkRowKey(rowKey);
    const page = this.#saved.get(pageStartOf(rowKey));
    return page ? page[rowKey % PAGE_ROWS] : this.#current.getStored(rowKey);
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    fillOneByOne(this, into, 0, rowKeys);
  }
}
