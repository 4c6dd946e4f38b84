import type { SortColumn } from "../../format/checkpoint.js";
import { entryWidth } from "../../format/column-state.js";
import { joinFigures, NO_FIGURES } from "../../kernels/figures.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { orderKept } from "../../locations/sort-order.js";
import type { Piece } from "../../parquet/writer.js";
import { firstWhere } from "../../query/expression/value-tests.js";
import { heapBytesOf } from "../../query/frames.js";
import { SORT_BYTES_PER_ROW } from "../../query/sort/order.js";
import type { Work } from "../../query/work.js";
import { type Chunk, newChunk, nullOf } from "../../rows/chunk.js";
import { RowSet } from "../../rows/row-set.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";
import { compareValues } from "../../schema/compare.js";
import type { ColumnDefinition, TableDefinition } from "../../schema/definition.js";
import type { Rows } from "./checked-file.js";
import { type Part, type Source, sortedRun } from "./sorted-run.js";

/** How far the merging of one sorted source has come. */
interface Cursor {
  readonly source: Source;
  row: number;
  /** The values of the sort columns, for the block that `row` is in. */
  keys?: Chunk[];
}

/** Roughly how much is sorted in memory at a time, and how much all the sources of one merge pass hold. */
const SORT_BYTES = 2 ** 27;
const MOST_AT_ONCE = 32;

/** A stable sort in bounded memory. Sources that are in order already are only merged. */
export class Sorter {
  readonly #definition: TableDefinition;
  readonly #order: readonly SortColumn[];
  readonly #keys: readonly ColumnDefinition[];
  readonly #spill: (rows: Rows) => Work<Source>;
  readonly #budgetBytes: number;

  /** `spill` puts sorted rows on disk. */
  constructor(
    definition: TableDefinition,
    order: readonly SortColumn[],
    spill: (rows: Rows) => Work<Source>,
    budgetBytes = SORT_BYTES,
  ) {
    this.#definition = definition;
    this.#order = order;
    this.#keys = order.map(({ column }) => definition.column(column));
    this.#spill = spill;
    this.#budgetBytes = budgetBytes;
  }

  /** The rows of these sources in order. Ties stay in the order of their sources, then of their rows. */
  *sort(sources: readonly Source[]): Work<Rows> {
    const stretches: (Source | Part[])[] = [];
    for (const source of sources) {
      stretches.push(...((yield* this.#isSorted(source)) ? [source] : yield* this.#divide(source)));
    }
    const lastToSort = stretches.findLast(Array.isArray);
    let runs: Source[] = [];
    for (const stretch of stretches) {
      runs.push(Array.isArray(stretch) ? yield* this.#runOf(stretch, stretch === lastToSort) : stretch);
    }
    const runBytes = 32 * BLOCK_ROWS * Math.max(1, this.#definition.storedColumns.length);
    const atOnce = Math.min(MOST_AT_ONCE, Math.max(2, Math.floor(this.#budgetBytes / runBytes)));
    while (runs.length > atOnce) {
      const longer: Source[] = [];
      for (let at = 0; at < runs.length; at += atOnce) {
        const group = runs.slice(at, at + atOnce);
        longer.push(group.length === 1 ? group[0] : yield* this.#spill((visit) => this.#merge(group, visit)));
        for (const run of group) run.close?.();
      }
      runs = longer;
    }
    return (visit) => this.#merge(runs, visit);
  }

  *#isSorted(source: Source): Work<boolean> {
    const [order, keys] = [this.#order, this.#keys];
    const mayShow = keys.length === 1 && keys[0].type.kind === "fixed" && order[0].order === "ascending";
    let figures = mayShow ? NO_FIGURES : undefined;
    for (const rows of blocksOf(source)) {
      const more = figures?.isOrdered ? source.columnLocation(keys[0]).figures?.(rows) : undefined;
      figures = figures && more && joinFigures(figures, more);
      const end = rows.first + rows.span;
      if (!figures?.isOrdered && orderKept(source, this.#definition, order, rows.first, end) !== order) return false;
      yield;
    }
    return true;
  }

  /** Into stretches that each fit in memory. How long values are shows only by reading them. */
  *#divide(source: Source): Work<Part[][]> {
    const { storedColumns } = this.#definition;
    const rowBytes = storedColumns.reduce((sum, { type }) => sum + entryWidth(type), SORT_BYTES_PER_ROW);
    const stretches: Part[][] = [];
    let bytes = Infinity;
    for (const rows of blocksOf(source)) {
      if (bytes >= this.#budgetBytes) {
        stretches.push([]);
        bytes = 0;
      }
      stretches[stretches.length - 1].push({ source, rows });
      bytes += rowBytes * rows.count;
      for (const column of storedColumns.filter(({ type }) => type.kind === "variable")) {
        const frame = { chunks: new Map([[column.name, read(source, column, rows)]]), size: rows.count };
        bytes += heapBytesOf(frame, new Map([[column.name, column.type]]));
      }
      yield;
    }
    return stretches;
  }

  *#runOf(parts: readonly Part[], staysInMemory: boolean): Work<Source> {
    const run = yield* sortedRun(this.#definition, this.#order, parts);
    return staysInMemory ? run : yield* this.#spill((visit) => this.#merge([run], visit));
  }

  /**
   * Each round takes, from the present block of every run, the rows that no later block can come before. That is all
   * of the block that ends soonest, and from the others as far as that.
   */
  *#merge(runs: readonly Source[], visit: (piece: Piece) => void): Work {
    const { storedColumns } = this.#definition;
    let cursors = runs.map((source): Cursor => ({ source, row: 0 }));
    for (;;) {
      cursors = cursors.filter(({ source, row }) => row < (source.size ?? 0));
      if (cursors.length === 0) return;
      const ends = cursors.length === 1 ? [blockEnd(cursors[0])] : this.#safeEnds(cursors);
      let parts = cursors.flatMap((cursor, index): Part[] => {
        const rows = denseSlice(cursor.row, ends[index] - cursor.row);
        cursor.row = ends[index];
        if (rows.count > 0 && cursor.row % BLOCK_ROWS === 0) cursor.keys = undefined;
        return rows.count > 0 ? [{ source: cursor.source, rows }] : [];
      });
      if (parts.length > 1) {
        const source = yield* sortedRun(this.#definition, this.#order, parts);
        parts = Array.from(blocksOf(source), (rows) => ({ source, rows }));
      }
      for (const { source, rows } of parts) {
        visit({ readers: storedColumns.map((column) => source.columnLocation(column)), rows });
        yield;
      }
    }
  }

  #safeEnds(cursors: readonly Cursor[]): number[] {
    for (const cursor of cursors) {
      const rows = denseSlice(cursor.row, blockEnd(cursor) - cursor.row);
      cursor.keys ??= this.#keys.map((column) => read(cursor.source, column, rows));
    }
    /** A row of one run against the last of another's block. A tie goes to the earlier run. */
    const compare = (a: number, row: number, b: number): number =>
      this.#compare(cursors[a], row, cursors[b], blockEnd(cursors[b]) - 1) || a - b;
    const soonest = cursors.reduce((best, cursor, at) => (compare(at, blockEnd(cursor) - 1, best) < 0 ? at : best), 0);
    return cursors.map((cursor, at) =>
      firstWhere(cursor.row, blockEnd(cursor), (row) => compare(at, row, soonest) > 0),
    );
  }

  #compare(a: Cursor, rowA: number, b: Cursor, rowB: number): number {
    for (const [level, { type }] of this.#keys.entries()) {
      const values = [a.keys?.[level][rowA % BLOCK_ROWS], b.keys?.[level][rowB % BLOCK_ROWS]];
      const [left, right] = values.map((value) => (value === nullOf(type) ? null : value) as number | null);
      const order = compareValues(left, right);
      if (order !== 0) return this.#order[level].order === "ascending" ? order : -order;
    }
    return 0;
  }
}

const blocksOf = ({ size }: Source): Iterable<RowSlice> => RowSet.range(0, size ?? 0).slices();

function blockEnd({ source, row }: Cursor): number {
  return Math.min(source.size ?? 0, row - (row % BLOCK_ROWS) + BLOCK_ROWS);
}

function read(source: Source, column: ColumnDefinition, rows: RowSlice): Chunk {
  const chunk = newChunk(column.type, rows.count);
  source.columnLocation(column).fill(chunk, 0, rows);
  return chunk;
}
