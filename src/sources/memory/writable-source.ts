import { quote, SplayedError } from "../../errors.js";
import { type Chunk, fillChunk, newChunk, nullOf } from "../../rows/chunk.js";
import { checkChunk } from "../../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { checkRowKey, checkRowKeys, ROW_KEY_LIMIT, rowKeysOf } from "../../rows/row-keys.js";
import { RowMarks } from "../../rows/row-marks.js";
import { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { UpdateCycle } from "../../rows/update-cycle.js";
import type { AnyType, ColumnType } from "../../schema/column-type.js";
import { isSameType } from "../../schema/evolution.js";
import { AbstractColumnSource } from "../abstract-source.js";

/**
 * A column source in memory. Every way to write it is here, in terms of `scatter`, and checks all that it is given
 * before it changes anything. Chunks are taken to hold what a source of this type would fill them with.
 */
export abstract class WritableColumnSource extends AbstractColumnSource {
  #cycle: UpdateCycle | undefined;
  #isImmutable = false;

  abstract override get prevSource(): ColumnSource;

  get isImmutable(): boolean {
    return this.#isImmutable;
  }

  /** One more than the highest row key that can be read or written. */
  get capacity(): number {
    return ROW_KEY_LIMIT;
  }

  /** Makes room for the row keys below `capacity`. */
  ensureCapacity(capacity: number): void {
    if (Number.isInteger(capacity) && capacity >= 0 && capacity <= ROW_KEY_LIMIT) return;
    throw new SplayedError("BAD_ARGUMENT", `${quote(capacity)} is not a capacity. Give a whole number of rows.`);
  }

  /** Sets one value, given as a user would append it. */
  set(rowKey: number, value: unknown): void {
    const { type } = this;
    const stored = value === null || value === undefined ? null : (type as AnyType).store(value);
    if (stored === undefined) {
      const message = `A source of ${type.name} cannot hold ${quote(value)}: it takes ${type.accepts}.`;
      throw new SplayedError("BAD_VALUE", message, { value });
    }
    // Bytes are stored as they are given, and the caller may go on to reuse them.
    this.setStored(rowKey, stored instanceof Uint8Array ? new Uint8Array(stored) : stored);
  }

  /** Sets one value, given as a chunk holds it, or null. */
  setStored(rowKey: number, stored: unknown): void {
    this.checkWritable();
    checkRowKey(rowKey, this.capacity);
    this.put(rowKey, stored ?? nullOf(this.type));
  }

  /** Sets a row, or some rows, to null. */
  setNull(rows: number | RowSet): void {
    if (typeof rows === "number") {
      this.setStored(rows, null);
      return;
    }
    const nulls = newChunk(this.type, rows.size);
    fillChunk(this.type, nulls, 0, rows.size, null);
    this.fillFromChunk(nulls, rows);
  }

  /** Sets a row to the value that another source of this type has at `sourceKey`. */
  copy(source: ColumnSource, sourceKey: number, rowKey: number): void {
    if (!isSameType(source.type, this.type)) {
      throw new SplayedError("BAD_VALUE", `A source of ${this.type.name} cannot copy from one of ${source.type.name}.`);
    }
    this.setStored(rowKey, source.getStored(sourceKey));
  }

  /** Sets these rows, in their order, to the chunk's values. */
  fillFromChunk(chunk: Chunk, rows: RowSet): void {
    this.checkWritable();
    checkChunk(this.type, chunk, rows.size);
    for (const slice of rows.slices()) this.checkSlice(slice);
    this.write(chunk, rows);
  }

  /** Sets the row at each `rowKeys[i]` to `chunk[i]`. Of a row key that repeats, the last value stays. */
  fillFromChunkUnordered(chunk: Chunk, rowKeys: RowKeys): void {
    this.checkWritable();
    checkChunk(this.type, chunk, rowKeys.length);
    checkRowKeys(rowKeys, this.capacity);
    this.scatter(chunk, rowKeys);
  }

  /** Moves the values of these rows by `delta` row keys. Rows that are left behind become null. */
  shift(rows: RowSet, delta: number): void {
    const targets = rowKeysOf(rows.slices(), rows.size).map((rowKey) => rowKey + delta);
    this.fillFromChunkUnordered(this.getChunk(rows), targets);
    const taken = new RowMarks().add(targets);
    this.setNull(RowSet.ofSlices(Array.from(rows.slices(), (slice) => taken.keep(slice, true))));
  }

  /** Refuses every write from now on, which lets `match` rely on a grouping. */
  setImmutable(): void {
    if (this.runningCycle) {
      throw new SplayedError(
        "BAD_STATE",
        "A source cannot become immutable within an update cycle. Complete it first.",
      );
    }
    this.#isImmutable = true;
  }

  override startTrackingPrevValues(cycle: UpdateCycle): void {
    this.#cycle ??= cycle;
    if (this.#cycle !== cycle) throw new SplayedError("BAD_STATE", "This source follows another update cycle already.");
  }

  /** The same bytes as another type. Writing to the view writes to this source. */
  override reinterpret(type: ColumnType): WritableColumnSource {
    return type === this.type ? this : new WritableView(this, super.reinterpret(type));
  }

  /** The cycle whose previous values a write must keep, if one is running. */
  protected get runningCycle(): UpdateCycle | undefined {
    return this.#cycle?.isUpdating ? this.#cycle : undefined;
  }

  /** Sets one row. The arguments of this, `scatter` and `write` have been checked. */
  protected abstract put(rowKey: number, stored: unknown): void;

  protected scatter(chunk: Chunk, rowKeys: RowKeys): void {
    for (let i = 0; i < rowKeys.length; i++) this.put(rowKeys[i], chunk[i]);
  }

  protected write(chunk: Chunk, rows: RowSet): void {
    this.scatter(chunk, rowKeysOf(rows.slices(), rows.size));
  }

  protected checkWritable(): void {
    if (this.isImmutable) throw new SplayedError("READ_ONLY", "This source was made immutable. Write to a new one.");
  }

  protected checkSlice({ first, span }: RowSlice): void {
    if (span === 0) return;
    checkRowKey(first, this.capacity);
    checkRowKey(first + span - 1, this.capacity);
  }
}

/** Reads through a view of a source, and writes to the source, whose chunks are of the same lane. */
class WritableView extends WritableColumnSource {
  readonly #source: WritableColumnSource;
  readonly #view: ColumnSource;

  constructor(source: WritableColumnSource, view: ColumnSource) {
    super(view.type);
    this.#source = source;
    this.#view = view;
  }

  get prevSource(): ColumnSource {
    return this.#view.prevSource;
  }

  override get isImmutable(): boolean {
    return this.#source.isImmutable;
  }

  override get capacity(): number {
    return this.#source.capacity;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    this.#view.fill(into, at, rows);
  }

  constant(rows: RowSlice): { readonly stored: unknown } | undefined {
    return this.#view.constant?.(rows);
  }

  override ensureCapacity(capacity: number): void {
    this.#source.ensureCapacity(capacity);
  }

  override shift(rows: RowSet, delta: number): void {
    this.#source.shift(rows, delta);
  }

  override setImmutable(): void {
    this.#source.setImmutable();
  }

  override startTrackingPrevValues(cycle: UpdateCycle): void {
    this.#source.startTrackingPrevValues(cycle);
  }

  override reinterpret(type: ColumnType): WritableColumnSource {
    return type === this.type ? this : this.#source.reinterpret(type);
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    this.#view.fillChunkUnordered(into, rowKeys);
  }

  protected put(rowKey: number, stored: unknown): void {
    this.#source.setStored(rowKey, stored);
  }

  protected override write(chunk: Chunk, rows: RowSet): void {
    this.#source.fillFromChunk(chunk, rows);
  }
}
