import { BLOCK_ROWS } from "../kernels/lanes.js";
import { type Chunk, newChunk } from "../rows/chunk.js";
import { copyRun } from "../rows/chunk-copy.js";
import { denseSlice, type RowSlice, subSlice } from "../rows/row-slice.js";
import type { ColumnType } from "../schema/column-type.js";
import { tighten } from "./filter/masks.js";
import type { MemoryGuard } from "./memory.js";
import { type ColumnKey, type Shape, typeOf, type View } from "./step.js";
import { type Frame, rowsOf, withRows } from "./views.js";
import type { Work } from "./work.js";

/** Columns to read, with their types. */
export type Wanted = ReadonlyMap<ColumnKey, ColumnType>;

const BATCH_BYTES = 2 ** 22;
const BATCH_CELLS = 2 ** 15;
const FIRST_BATCH_ROWS = 16;
/** The longest plain array that stays a fast one. */
const MOST_ROWS_OF_OBJECTS = 2 ** 25;

/** These columns of a shape. */
export function wantedOf(shape: Shape, columns: Iterable<ColumnKey>): Wanted {
  return new Map(Array.from(columns, (column) => [column, typeOf(shape, column)]));
}

/** Roughly the heap that the variable-width values of some rows take. */
export function heapBytesOf({ chunks, size }: Frame, wanted: Wanted): number {
  let bytes = 0;
  for (const [column, type] of wanted) {
    if (type.kind !== "variable" || size === 0) continue;
    const values = chunks.get(column) as ({ length: number } | null)[];
    const unit = type.name.endsWith("[]") ? 16 : 2;
    for (let row = 0; row < size; row++) bytes += 16 + unit * (values[row]?.length ?? 0);
  }
  return bytes;
}

/**
 * A view's rows in frames of bounded size, some of which may be empty. How long values are shows only once they have
 * been read, so frames start small and grow while their values stay short.
 */
export function* framesOf(view: View, wanted: Wanted): Generator<Frame> {
  const readers = Array.from(wanted, ([column, type]) => [column, type, view.reader(column)] as const);
  const read = (rows: RowSlice): Frame => {
    const chunks = new Map<ColumnKey, Chunk>();
    for (const [column, type, reader] of readers) {
      const chunk = newChunk(type, rows.count);
      if (rows.count > 0) reader.fill(chunk, 0, rows);
      chunks.set(column, chunk);
    }
    return { chunks, size: rows.count };
  };
  const [columns, empty] = [[...wanted.keys()], read(denseSlice(0, 0))];
  const most = Math.min(BLOCK_ROWS, Math.ceil(BATCH_CELLS / wanted.size));
  let length = readers.some(([, type]) => type.kind === "variable") ? Math.min(most, FIRST_BATCH_ROWS) : most;
  for (const rows of view.slices()) {
    if (rows.count === 0) yield empty;
    for (let from = 0; from < rows.count; ) {
      const to = Math.min(rows.count, from + length);
      const piece = to - from === rows.count ? rows : tighten(subSlice(rows, from, to));
      for (const _ of view.prepare?.(columns, piece) ?? []) yield empty;
      const frame = read(piece);
      length = Math.min(most, 8 * length, Math.ceil((BATCH_BYTES * frame.size) / heapBytesOf(frame, wanted)));
      from = to;
      yield frame;
    }
  }
}

/** All of a view's rows in one frame. Numbers go from their files straight into it. */
export function* collect(source: View, wanted: Wanted, guard: MemoryGuard, spareBytesPerRow = 0): Work<Frame> {
  const view = source.size === undefined ? withRows(source, yield* rowsOf(source)) : source;
  const size = view.size as number;
  const objects = new Map([...wanted].filter(([, type]) => type.kind !== "fixed"));
  const rowBytes = [...wanted.values()].reduce((sum, type) => sum + (type.kind === "fixed" ? type.lane.width : 0), 0);
  if (size >= (objects.size > 0 ? MOST_ROWS_OF_OBJECTS : 2 ** 30)) throw guard.refusal();
  guard.expect(8 * size * objects.size, size * (rowBytes + spareBytesPerRow));

  const chunks = new Map<ColumnKey, Chunk>();
  for (const [column, type] of wanted) {
    chunks.set(column, newChunk(type, size));
    yield;
  }
  const numbers = [...wanted.keys()].filter((column) => !objects.has(column));
  let at = 0;
  for (const rows of numbers.length > 0 ? view.slices() : []) {
    if (view.prepare && rows.count > 0) yield* view.prepare(numbers, rows);
    for (const column of numbers) {
      if (rows.count > 0) view.reader(column).fill(chunks.get(column) as Chunk, at, rows);
      yield;
    }
    at += rows.count;
  }
  at = 0;
  for (const frame of objects.size > 0 ? framesOf(view, objects) : []) {
    guard.expect(heapBytesOf(frame, objects));
    for (const [column, chunk] of frame.chunks) copyRun(chunk, 0, chunks.get(column) as Chunk, at, frame.size);
    at += frame.size;
    yield;
  }
  return { chunks, size };
}
