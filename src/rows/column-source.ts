import type { Figures } from "../kernels/figures.js";
import type { ColumnType } from "../schema/column-type.js";
import type { Chunk } from "./chunk.js";
import type { Grouping, GroupingProvider } from "./grouping.js";
import type { EncodedValues } from "./row-batch.js";
import type { RowSet } from "./row-set.js";
import type { RowSlice } from "./row-slice.js";
import type { UpdateCycle } from "./update-cycle.js";

/** Row keys in any order, perhaps with repeats. */
export type RowKeys = ArrayLike<number>;

/** The texts behind a location's symbol ids. It only ever grows. */
export interface Dictionary {
  readonly size: number;
  get(id: number): string;
}

/** Reads a column's values. The optional methods are shortcuts: each gives undefined where it does not apply. */
export interface ColumnReader {
  /** Puts the stored values of `rows` into the chunk, from position `at` on. */
  fill(into: Chunk, at: number, rows: RowSlice): void;
  /**
   * @internal The address in the kernels' memory of every number in the span, whatever the mask. They stay there while
   * a few other columns are read, and must not be written to.
   */
  stage?(rows: RowSlice): number | undefined;
  /** @internal Figures that cover these rows, and perhaps others of their block. */
  figures?(rows: RowSlice): Figures | undefined;
  /** The one stored value, or null, that all these rows are known to have. */
  constant?(rows: RowSlice): { readonly stored: unknown } | undefined;
  /** @internal The dictionary of these rows, if they are all ids in one, and a reader of those ids as an int32 column. */
  symbols?(rows: RowSlice): { readonly dictionary: Dictionary; readonly ids: ColumnReader } | undefined;
  /** @internal The UTF-8 of every row in a string column's span, whatever the mask. It is valid until the next read. */
  texts?(rows: RowSlice): EncodedValues | undefined;
}

/** How {@link ColumnSource.match} compares. */
export interface MatchOptions {
  /** Keeps exactly the rows that would otherwise be dropped. */
  readonly invert?: boolean;
  /** Ignores the case of text and of characters. */
  readonly caseInsensitive?: boolean;
  /** Compares the values as they were before this update cycle. */
  readonly usePrev?: boolean;
}

/** A column of a table, on disk or in memory, addressed by row key. Chunks are filled from their start. */
export interface ColumnSource extends ColumnReader {
  readonly type: ColumnType;
  /** Whether the value at a row key never changes. */
  readonly isImmutable: boolean;
  /** The values as they were when the running update cycle started. Between cycles they are the current ones. */
  readonly prevSource: ColumnSource;
  /** Set it to have `match` answer from a grouping, which is built when it is first needed. */
  groupingProvider: GroupingProvider | undefined;
  /** The provider's grouping. It is kept, and `match` uses it, only if the source is immutable. */
  readonly grouping: Grouping | undefined;

  /** One value, as users see it. */
  get(rowKey: number): unknown;
  getPrev(rowKey: number): unknown;
  /** One value as a chunk holds it: in a typed array's lane, null is the sentinel. */
  getStored(rowKey: number): unknown;
  /** A new chunk with the values of these rows. */
  getChunk(rows: RowSet): Chunk;
  fillChunk(into: Chunk, rows: RowSet): void;
  fillPrevChunk(into: Chunk, rows: RowSet): void;
  /** Sets `into[i]` to the value at `rowKeys[i]`. */
  fillChunkUnordered(into: Chunk, rowKeys: RowKeys): void;
  fillPrevChunkUnordered(into: Chunk, rowKeys: RowKeys): void;
  /** From now on, previous values follow this cycle. Until then they are the current ones. */
  startTrackingPrevValues(cycle: UpdateCycle): void;

  /** The rows, in their order, whose value is one of `values`. Null matches null, NaN matches NaN, and -0 matches 0. */
  match(rows: RowSet, values: Iterable<unknown>, options?: MatchOptions): RowSet;
  /** Whether there is a grouping and, given rows, whether it covers them all. Asking does not build it. */
  hasGrouping(rows?: RowSet): boolean;
  /** Drops what can be built again, such as the grouping. */
  releaseCachedResources(): void;

  /** Whether {@link reinterpret} takes this type. */
  allowsReinterpret(type: ColumnType): boolean;
  /** The same bytes as another type, with no copy: boolean and int8, or instant and int64. */
  reinterpret(type: ColumnType): ColumnSource;
}
