import type { SortColumn } from "../../format/checkpoint.js";
import type { ColumnReaders } from "../../locations/keyed-rows.js";
import { TextDictionary } from "../../parquet/text-dictionary.js";
import { sortedOrder } from "../../query/sort/order.js";
import { inSteps, type Work } from "../../query/work.js";
import { type Chunk, newChunk } from "../../rows/chunk.js";
import { copyRun, gatherValues } from "../../rows/chunk-copy.js";
import type { ColumnReader } from "../../rows/column-source.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { ColumnDefinition, TableDefinition } from "../../schema/definition.js";

/** Rows to merge, numbered from 0. It is asked only for slices with no mask. */
export interface Source extends ColumnReaders {
  readonly size: number | null;
  /** Gives up descriptors and memory, if it has any. */
  close?(): void;
}

/** Some of a source's rows. */
export interface Part {
  readonly source: Source;
  readonly rows: RowSlice;
}

/** A column in memory. Symbols stay ids, which are smaller than text and quicker to move. */
interface Loaded {
  readonly values: Chunk;
  readonly dictionary?: TextDictionary;
}

/** These rows in memory, in order. Ties stay as they were. Only one column at a time is held twice. */
export function* sortedRun(
  definition: TableDefinition,
  order: readonly SortColumn[],
  parts: readonly Part[],
): Work<Source> {
  const size = parts.reduce((sum, { rows }) => sum + rows.count, 0);
  const positions = yield* positionsOf(definition, order, parts, size);
  const readers = new Map<number, ColumnReader>();
  for (const column of definition.storedColumns) {
    const { values, dictionary } = yield* load(column, parts, size);
    const sorted = newChunk(dictionary ? COLUMN_TYPES.int32 : column.type, size);
    yield* inSteps(size, (from, to) => gatherValues(values, 0, positions.subarray(from, to), sorted, from));
    readers.set(column.id, readerOf({ values: sorted, dictionary }));
  }
  return { size, columnLocation: ({ id }) => readers.get(id) as ColumnReader };
}

function* positionsOf(
  definition: TableDefinition,
  order: readonly SortColumn[],
  parts: readonly Part[],
  size: number,
): Work<Int32Array> {
  const keys = [];
  for (const each of order) {
    const column = definition.column(each.column);
    const { values, dictionary } = yield* load(column, parts, size);
    if (dictionary) yield* rank(values as Int32Array, dictionary);
    keys.push({
      type: dictionary ? COLUMN_TYPES.int32 : column.type,
      values,
      isDescending: each.order === "descending",
    });
  }
  return yield* sortedOrder(keys, size);
}

function* load(column: ColumnDefinition, parts: readonly Part[], size: number): Work<Loaded> {
  const dictionary = column.type.kind === "symbol" ? new TextDictionary() : undefined;
  const values = newChunk(dictionary ? COLUMN_TYPES.int32 : column.type, size);
  let at = 0;
  for (const { source, rows } of parts) {
    const reader = source.columnLocation(column);
    if (dictionary) dictionary.read(reader, rows, (values as Int32Array).subarray(at, at + rows.count));
    else reader.fill(values, at, rows);
    at += rows.count;
    yield;
  }
  return { values, dictionary };
}

/** Turns ids into the places of their texts in order. */
function* rank(ids: Int32Array, { texts }: TextDictionary): Work {
  const sorted = yield* sortedOrder([{ type: COLUMN_TYPES.string, values: texts, isDescending: false }], texts.length);
  const ranks = new Int32Array(sorted.length);
  for (const [place, id] of sorted.entries()) ranks[id] = place;
  yield* inSteps(ids.length, (from, to) => {
    for (let row = from; row < to; row++) if (ids[row] >= 0) ids[row] = ranks[ids[row]];
  });
}

function readerOf({ values, dictionary }: Loaded): ColumnReader {
  const plain: ColumnReader = { fill: (into, at, { first, count }) => copyRun(values, first, into, at, count) };
  if (!dictionary) return plain;
  const ids = values as Int32Array;
  return {
    fill(into, at, { first, count }) {
      for (let row = 0; row < count; row++)
        into[at + row] = ids[first + row] < 0 ? null : dictionary.get(ids[first + row]);
    },
    symbols: () => ({ dictionary, ids: plain }),
  };
}
