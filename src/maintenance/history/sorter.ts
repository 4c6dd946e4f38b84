import type { SortColumn } from "../../format/checkpoint.js";
import { joinFigures, NO_FIGURES } from "../../kernels/figures.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import type { ColumnReaders } from "../../locations/keyed-rows.js";
import { orderKept } from "../../locations/sort-order.js";
import type { Piece } from "../../parquet/writer.js";
import { firstWhere } from "../../query/expression/value-tests.js";
import { heapBytesOf } from "../../query/frames.js";
import { sortedOrder } from "../../query/sort/order.js";
import { type Frame, memoryView } from "../../query/views.js";
import type { Work } from "../../query/work.js";
import { type Chunk, newChunk, nullOf } from "../../rows/chunk.js";
import { RowSet } from "../../rows/row-set.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";
import { compareValues } from "../../schema/compare.js";
import type { ColumnDefinition, TableDefinition } from "../../schema/definition.js";
import type { Rows } from "./checked-file.js";

/** Rows to merge, numbered from 0. */
export interface Source extends ColumnReaders {
  readonly size: number | null;
  /** Gives up descriptors and memory, if it has any. */
  close?(): void;
}

/** How far the merging of one sorted source has come. */
interface Cursor {
  readonly source: Source;
  row: number;
  /** The values of the sort columns, for the block that `row` is in. */
  keys: Chunk[];
}

interface Part {
  readonly source: Source;
  readonly rows: RowSlice;
}

/** Roughly how much is sorted in memory at a time, and how much all the sources of one merge pass hold. */
const SORT_BYTES = 2 ** 26;
const MOST_AT_ONCE = 32;

/** A stable sort in bounded memory. Sources that are in order already are only merged, and the rest go through `spill`. */
export class Sorter {
  readonly #definition: TableDefinition;
  readonly #order: readonly SortColumn[];
  readonly #keys: readonly ColumnDefinition[];
  readonly #spill: (rows: Rows) => Work<Source>;
  readonly #budgetBytes: number;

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
    let runs: Source[] = [];
    for (const source of sources) {
      runs.push(...((yield* this.#isSorted(source)) ? [source] : yield* this.#runsOf(source)));
    }
    const runBytes = 16 * BLOCK_ROWS * Math.max(1, this.#definition.storedColumns.length);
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
    for (const rows of RowSet.range(0, source.size ?? 0).slices()) {
      const more = figures?.isOrdered ? source.columnLocation(keys[0]).figures?.(rows) : undefined;
      figures = figures && more && joinFigures(figures, more);
      if (
        !figures?.isOrdered &&
        orderKept(source, this.#definition, order, rows.first, rows.first + rows.span) !== order
      ) {
        return false;
      }
      yield;
    }
    return true;
  }

  *#runsOf(source: Source): Work<Source[]> {
    const { storedColumns } = this.#definition;
    const variable = storedColumns.filter(({ type }) => type.kind === "variable");
    const wanted = new Map(variable.map(({ name, type }) => [name, type]));
    const runs: Source[] = [];
    let parts: Part[] = [];
    let bytes = 0;
    for (const rows of RowSet.range(0, source.size ?? 0).slices()) {
      parts.push({ source, rows });
      bytes +=
        8 * rows.count * (storedColumns.length + 3) + heapBytesOf(yield* read(variable, parts.slice(-1)), wanted);
      if (bytes < this.#budgetBytes && rows.first + rows.span < (source.size ?? 0)) continue;
      const pieces = yield* this.#sorted(parts);
      runs.push(yield* this.#spill((visit) => visitAll(pieces, visit)));
      [parts, bytes] = [[], 0];
    }
    return runs;
  }

  /**
   * Each round takes, from the present block of every run, the rows that no later block can come before. That is all
   * of the block that ends soonest, and from the others as far as that.
   */
  *#merge(runs: readonly Source[], visit: (piece: Piece) => void): Work {
    let cursors = runs.map((source): Cursor => ({ source, row: 0, keys: [] }));
    for (;;) {
      cursors = cursors.filter(({ source, row }) => row < (source.size ?? 0));
      if (cursors.length === 0) return;
      const ends = cursors.length === 1 ? [blockEnd(cursors[0])] : yield* this.#safeEnds(cursors);
      const parts = cursors.flatMap((cursor, index): Part[] => {
        const rows = denseSlice(cursor.row, ends[index] - cursor.row);
        cursor.row = ends[index];
        if (rows.count > 0 && cursor.row % BLOCK_ROWS === 0) cursor.keys = [];
        return rows.count > 0 ? [{ source: cursor.source, rows }] : [];
      });
      yield* visitAll(parts.length === 1 ? [this.#pieceOf(parts[0])] : yield* this.#sorted(parts), visit);
    }
  }

  *#safeEnds(cursors: readonly Cursor[]): Work<number[]> {
    if (this.#keys.length === 0) return cursors.map((cursor, index) => (index === 0 ? blockEnd(cursor) : cursor.row));
    for (const cursor of cursors.filter(({ keys }) => keys.length === 0)) {
      const rows = denseSlice(cursor.row, blockEnd(cursor) - cursor.row);
      cursor.keys = [...(yield* read(this.#keys, [{ source: cursor.source, rows }])).chunks.values()];
    }
    const compare = (a: number, rowA: number, b: number): number =>
      this.#compare(cursors[a], rowA, cursors[b], blockEnd(cursors[b]) - 1) || a - b;
    const soonest = cursors.reduce((best, cursor, at) => (compare(at, blockEnd(cursor) - 1, best) < 0 ? at : best), 0);
    return cursors.map((cursor, at) =>
      firstWhere(cursor.row, blockEnd(cursor), (row) => compare(at, row, soonest) > 0),
    );
  }

  #compare(a: Cursor, rowA: number, b: Cursor, rowB: number): number {
    for (const [level, { type }] of this.#keys.entries()) {
      const values = [a.keys[level][rowA % BLOCK_ROWS], b.keys[level][rowB % BLOCK_ROWS]];
      const [left, right] = values.map((value) => (value === nullOf(type) ? null : value) as number | null);
      const order = compareValues(left, right);
      if (order !== 0) return this.#order[level].order === "ascending" ? order : -order;
    }
    return 0;
  }

  *#sorted(parts: readonly Part[]): Work<Piece[]> {
    const { storedColumns } = this.#definition;
    const frame = yield* read(storedColumns, parts);
    const keys = this.#keys.map(({ name, type }, level) => {
      return { type, values: frame.chunks.get(name) as Chunk, isDescending: this.#order[level].order === "descending" };
    });
    const view = memoryView(frame, yield* sortedOrder(keys, frame.size));
    const readers = storedColumns.map(({ name }) => view.reader(name));
    return Array.from(view.slices(), (rows) => ({ readers, rows }));
  }

  #pieceOf({ source, rows }: Part): Piece {
    return { readers: this.#definition.storedColumns.map((column) => source.columnLocation(column)), rows };
  }
}

function blockEnd({ source, row }: Cursor): number {
  return Math.min(source.size ?? 0, row - (row % BLOCK_ROWS) + BLOCK_ROWS);
}

function* visitAll(pieces: readonly Piece[], visit: (piece: Piece) => void): Work {
  for (const piece of pieces) {
    visit(piece);
    yield;
  }
}

function* read(columns: readonly ColumnDefinition[], parts: readonly Part[]): Work<Frame> {
  const size = parts.reduce((sum, { rows }) => sum + rows.count, 0);
  const chunks = new Map(columns.map(({ name, type }) => [name, newChunk(type, size)]));
  let at = 0;
  for (const { source, rows } of parts) {
    for (const column of columns) source.columnLocation(column).fill(chunks.get(column.name) as Chunk, at, rows);
    at += rows.count;
    yield;
  }
  return { chunks, size };
}
