import type { Chunk } from "../../rows/chunk.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { rowKeysOf } from "../../rows/row-keys.js";
import { RowMarks } from "../../rows/row-marks.js";
import type { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { ColumnSourceView } from "../abstract-source.js";
import { fillOneByOne } from "../unordered.js";
import { SparseArraySource } from "./sparse-array-source.js";
import { WritableColumnSource } from "./writable-source.js";

/**
 * A baseline, and beside it the rows that this update cycle has written, which join it when the cycle completes. A
 * cycle costs only as much as it changes, however scattered the rows: the latest row of each of a million keys, say.
 */
export class DeltaAwareColumnSource extends WritableColumnSource {
  readonly #baseline = new SparseArraySource(this.type);
  readonly #previous = new ColumnSourceView(this.#baseline, this.type);
  /** By row key, as a chunk holds them. */
  readonly #delta = new Map<number, unknown>();
  readonly #commit = (): void => {
    for (const [rowKey, stored] of this.#delta) this.#baseline.setStored(rowKey, stored);
    this.#delta.clear();
  };

  get prevSource(): ColumnSource {
    return this.#previous;
  }

  /** The rows that the running cycle has written, ascending. */
  get changedRows(): RowSet {
    return new RowMarks().add([...this.#delta.keys()]).toRowSet();
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    if (this.#delta.size === 0) this.#baseline.fill(into, at, rows);
    else fillOneByOne(this, into, at, rowKeysOf([rows], rows.count));
  }

  override getStored(rowKey: number): unknown {
    const changed = this.#delta.get(rowKey);
    return changed === undefined ? this.#baseline.getStored(rowKey) : changed;
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    fillOneByOne(this, into, 0, rowKeys);
  }

  protected put(rowKey: number, stored: unknown): void {
    const cycle = this.runningCycle;
    if (!cycle) {
      this.#baseline.setStored(rowKey, stored);
      return;
    }
    if (this.#delta.size === 0) cycle.onComplete(this.#commit);
    this.#delta.set(rowKey, stored);
  }
}
