import { SplayedError } from "../errors.js";
import type { Figures } from "../kernels/figures.js";
import { LANES, type NumberArray } from "../kernels/lanes.js";
import { type Chunk, fillChunk, newChunk, nullOf } from "../rows/chunk.js";
import { checkChunk } from "../rows/chunk-copy.js";
import type { ColumnSource, MatchOptions, RowKeys } from "../rows/column-source.js";
import { type Grouping, type GroupingProvider, groupRows } from "../rows/grouping.js";
import { checkRowKey, checkRowKeys, rowKeysOf } from "../rows/row-keys.js";
import { RowMarks } from "../rows/row-marks.js";
import type { RowSet } from "../rows/row-set.js";
import { denseSlice, type RowSlice } from "../rows/row-slice.js";
import type { UpdateCycle } from "../rows/update-cycle.js";
import type { AnyType, ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import { isSameType } from "../schema/evolution.js";
import { matchRows } from "./match.js";
import { fillInKeyOrder } from "./unordered.js";

/**
 * Everything that a column source does, in terms of its `fill`. A source whose values change also overrides
 * `prevSource`; one that can find single values cheaply overrides `getStored` and `gather`.
 */
export abstract class AbstractColumnSource implements ColumnSource {
  readonly type: ColumnType;
  abstract readonly isImmutable: boolean;
  #provider: GroupingProvider | undefined;
  #groupedRows: RowMarks | undefined;
  #grouping: Grouping | undefined;

  constructor(type: ColumnType) {
    this.type = type;
  }

  abstract fill(into: Chunk, at: number, rows: RowSlice): void;

  get prevSource(): ColumnSource {
    return this;
  }

  get groupingProvider(): GroupingProvider | undefined {
    return this.#provider;
  }

  set groupingProvider(provider: GroupingProvider | undefined) {
    this.#provider = provider;
    this.releaseCachedResources();
  }

  get grouping(): Grouping | undefined {
    const provider = this.#provider;
    const grouping = this.#grouping ?? (provider && (provider.build?.() ?? groupRows(this.type, this, provider.rows)));
    if (this.isImmutable) this.#grouping = grouping;
    return grouping;
  }

  get(rowKey: number): unknown {
    const stored = this.getStored(rowKey);
    return stored === nullOf(this.type) ? null : (this.type as AnyType).load(stored);
  }

  getPrev(rowKey: number): unknown {
    return this.prevSource.get(rowKey);
  }

  getStored(rowKey: number): unknown {
    checkRowKey(rowKey);
    const chunk = newChunk(this.type, 1);
    this.fill(chunk, 0, denseSlice(rowKey, 1));
    return chunk[0];
  }

  getChunk(rows: RowSet): Chunk {
    const chunk = newChunk(this.type, rows.size);
    this.fillChunk(chunk, rows);
    return chunk;
  }

  fillChunk(into: Chunk, rows: RowSet): void {
    checkChunk(this.type, into, rows.size);
    let at = 0;
    for (const slice of rows.slices()) {
      this.fill(into, at, slice);
      at += slice.count;
    }
  }

  fillPrevChunk(into: Chunk, rows: RowSet): void {
    this.prevSource.fillChunk(into, rows);
  }

  fillChunkUnordered(into: Chunk, rowKeys: RowKeys): void {
    checkChunk(this.type, into, rowKeys.length);
    this.gather(into, rowKeys);
  }

  fillPrevChunkUnordered(into: Chunk, rowKeys: RowKeys): void {
    this.prevSource.fillChunkUnordered(into, rowKeys);
  }

  startTrackingPrevValues(_cycle: UpdateCycle): void {
    // Values that never change are their own previous values.
  }

  match(rows: RowSet, values: Iterable<unknown>, options: MatchOptions = {}): RowSet {
    if (options.usePrev && !this.isImmutable)
      return this.prevSource.match(rows, values, { ...options, usePrev: false });
    return matchRows(this, rows, values, options, this.isImmutable ? this.#grouped() : undefined);
  }

  hasGrouping(rows?: RowSet): boolean {
    if (!this.#provider) return false;
    return [...(rows?.slices() ?? [])].every((slice) => this.#grouped()?.keep(slice).count === slice.count);
  }

  releaseCachedResources(): void {
    this.#groupedRows = undefined;
    this.#grouping = undefined;
  }

  allowsReinterpret(type: ColumnType): boolean {
    return (
      isSameType(type, this.type) || SHARING_BYTES.some((names) => names.has(type.name) && names.has(this.type.name))
    );
  }

  reinterpret(type: ColumnType): ColumnSource {
    if (type === this.type) return this;
    if (!this.allowsReinterpret(type)) {
      const advice = "Only boolean and int8, or instant and int64, have the same bytes.";
      throw new SplayedError("BAD_ARGUMENT", `A source of ${this.type.name} cannot be read as ${type.name}. ${advice}`);
    }
    return type === COLUMN_TYPES.boolean ? new ByteAsBooleanColumnSource(this) : new ColumnSourceView(this, type);
  }

  /** An unordered fill of a chunk that has been checked. The row keys have not been. */
  protected gather(into: Chunk, rowKeys: RowKeys): void {
    checkRowKeys(rowKeys);
    fillInKeyOrder(this, into, rowKeys);
  }

  #grouped(): RowMarks | undefined {
    if (this.#provider && !this.#groupedRows) {
      this.#groupedRows = new RowMarks();
      for (const slice of this.#provider.rows.slices()) this.#groupedRows.add(rowKeysOf([slice], slice.count));
    }
    return this.#groupedRows;
  }
}

const SHARING_BYTES = [new Set(["boolean", "int8"]), new Set(["instant", "int64", "zonedDateTime"])];

/** Writes the conversion of each of `values` into the chunk, from position `at` on. */
export type Conversion = (values: NumberArray, into: Chunk, at: number) => void;

// The views are here because they extend the class that makes them, which two modules cannot do in a cycle.

/** Another source, read-only, as this type. It holds no values: any conversion is done as they are read. */
export class ColumnSourceView extends AbstractColumnSource {
  protected readonly source: ColumnSource;
  readonly #convert: Conversion | undefined;
  #prevSource: ColumnSource | undefined;

  constructor(source: ColumnSource, type: ColumnType, convert?: Conversion) {
    super(type);
    this.source = source;
    this.#convert = convert;
  }

  get isImmutable(): boolean {
    return this.source.isImmutable;
  }

  override get prevSource(): ColumnSource {
    if (this.source.prevSource === this.source) return this;
    this.#prevSource ??= new ColumnSourceView(this.source.prevSource, this.type, this.#convert);
    return this.#prevSource;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    this.#read(into, at, rows.count, (chunk, start) => this.source.fill(chunk, start, rows));
  }

  /** @internal */
  figures(rows: RowSlice): Figures | undefined {
    return this.#convert ? undefined : this.source.figures?.(rows);
  }

  constant(rows: RowSlice): { readonly stored: unknown } | undefined {
    const constant = this.source.constant?.(rows);
    if (!constant) return undefined;
    const value = newChunk(this.type, 1);
    this.#read(value, 0, 1, (chunk) => fillChunk(this.source.type, chunk, 0, 1, constant.stored));
    return { stored: value[0] === nullOf(this.type) ? null : value[0] };
  }

  override startTrackingPrevValues(cycle: UpdateCycle): void {
    this.source.startTrackingPrevValues(cycle);
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    this.#read(into, 0, rowKeys.length, (chunk) => this.source.fillChunkUnordered(chunk, rowKeys));
  }

  #read(into: Chunk, at: number, count: number, read: (chunk: Chunk, at: number) => void): void {
    if (!this.#convert) {
      read(into, at);
      return;
    }
    const values = newChunk(this.source.type, count);
    read(values, 0);
    this.#convert(values as NumberArray, into, at);
  }
}

/** An int8 source as booleans: 0 is false, null is null, and any other byte is true. */
export class ByteAsBooleanColumnSource extends ColumnSourceView {
  constructor(bytes: ColumnSource) {
    if (bytes.type !== COLUMN_TYPES.int8) {
      throw new SplayedError("BAD_ARGUMENT", `Booleans are read from a source of int8, not of ${bytes.type.name}.`);
    }
    super(bytes, COLUMN_TYPES.boolean, (values, into, at) => {
      for (let i = 0; i < values.length; i++)
        into[at + i] = values[i] === 0 || values[i] === LANES.i8.null ? values[i] : 1;
    });
  }

  override reinterpret(type: ColumnType): ColumnSource {
    return type === this.source.type ? this.source : super.reinterpret(type);
  }
}
