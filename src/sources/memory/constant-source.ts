import { type Chunk, fillChunk, nullOf } from "../../rows/chunk.js";
import type { RowKeys } from "../../rows/column-source.js";
import { checkRowKeys } from "../../rows/row-keys.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";
import { AbstractColumnSource } from "../abstract-source.js";

/** The same value at every row key, such as a location's partition value. A filter tests it once, and scans nothing. */
export class ConstantSource extends AbstractColumnSource {
  readonly isImmutable: boolean = true;
  /** In stored form, or null. */
  protected stored: unknown;

  /** Takes the value in its stored form, or null. */
  constructor(type: ColumnType, stored: unknown) {
    super(type);
    this.stored = stored;
  }

  fill(into: Chunk, at: number, { count }: RowSlice): void {
    fillChunk(this.type, into, at, count, this.stored);
  }

  /** The value of any rows. */
  constant(): { readonly stored: unknown } {
    return { stored: this.stored === nullOf(this.type) ? null : this.stored };
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    checkRowKeys(rowKeys);
    fillChunk(this.type, into, 0, rowKeys.length, this.stored);
  }
}
