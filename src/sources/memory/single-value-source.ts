import type { Chunk } from "../../rows/chunk.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { ConstantSource } from "./constant-source.js";
import { WritableColumnSource } from "./writable-source.js";

/** A constant that its owner replaces. */
class HeldValue extends ConstantSource {
  override readonly isImmutable = false;
  declare stored: unknown;
}

/** One value that can change, such as an aggregate with no keys. Every row key reads it, and every row key writes it. */
export class SingleValueColumnSource extends WritableColumnSource {
  readonly #current = new HeldValue(this.type, null);
  readonly #previous = new HeldValue(this.type, null);
  readonly #commit = (): void => {
    this.#previous.stored = this.#current.stored;
  };

  get prevSource(): ColumnSource {
    return this.#previous;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    this.#current.fill(into, at, rows);
  }

  /** The value of any rows. */
  constant(): { readonly stored: unknown } {
    return this.#current.constant();
  }

  override shift(): void {
    // The value is at every row key already.
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    this.#current.fillChunkUnordered(into, rowKeys);
  }

  protected put(_rowKey: number, stored: unknown): void {
    this.#current.stored = stored;
    if (this.runningCycle) this.runningCycle.onComplete(this.#commit);
    else this.#commit();
  }
}
