import { SplayedError } from "../errors.js";
import { readInt64 } from "../format/binary.js";
import { entryWidth } from "../format/column-state.js";
import { damaged } from "../io/io-error.js";
import { blockKernels } from "../kernels/blocks.js";
import { BLOCK_ROWS, bytesOf, copyValues, LANES, type Lane, type NumberArray } from "../kernels/lanes.js";
import type { Chunk } from "../rows/chunk.js";
import { offsetsOf, type RowSlice } from "../rows/row-slice.js";
import { type ColumnType, type FixedType, MAX_VALUE_BYTES, type VariableType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import type { ColumnFiles } from "./column-files.js";

type Decoder = (column: ColumnFiles, into: Chunk, at: number, rows: RowSlice) => void;
type ValueDecoder = (bytes: Buffer, start: number, end: number) => unknown;

const WINDOW_BYTES = 2 ** 20;
/** A read of one value costs about as much as copying this many bytes more. */
const CALL_BYTES = 2 ** 14;

/** Reads values of a block's heap in rising order, through a window that spares a call for each. */
class HeapWindow {
  bytes = Buffer.alloc(0);
  readonly #column: ColumnFiles;
  readonly #block: number;
  readonly #limit: number;
  #start = 0;

  /** Nothing past `limit` will be asked for. */
  constructor(column: ColumnFiles, block: number, limit: number) {
    this.#column = column;
    this.#block = block;
    this.#limit = limit;
  }

  /** Brings bytes `start` to `end` of the heap into `bytes`, and returns where they start there. */
  reach(start: number, end: number): number {
    if (start < this.#start || end > this.#start + this.bytes.length || end < start) {
      if (!(start <= end && end <= this.#limit && end - start <= 2 * MAX_VALUE_BYTES)) {
        throw damaged(this.#column.file("data").path, "an entry points outside its block");
      }
      this.bytes = Buffer.allocUnsafe(Math.max(end, Math.min(this.#limit, start + WINDOW_BYTES)) - start);
      this.#column.readHeap(this.bytes, start, this.#block);
      this.#start = start;
    }
    return start - this.#start;
  }
}

/** Reads entries that are themselves the numbers wanted. Whole spans go from the file straight into the chunk. */
export function fillNumbers(column: ColumnFiles, lane: Lane, into: NumberArray, at: number, rows: RowSlice): void {
  if (!rows.mask) {
    column.readEntries(bytesOf(into.subarray(at, at + rows.span)), rows.first);
    return;
  }
  const { width } = lane;
  if (rows.count * CALL_BYTES <= rows.span * width) {
    const bytes = bytesOf(into.subarray(at, at + rows.count));
    for (const [place, offset] of offsetsOf(rows).entries()) {
      column.readEntries(bytes.subarray(place * width, (place + 1) * width), rows.first + offset);
    }
    return;
  }
  const kernels = blockKernels();
  kernels.compact(lane, column.stageEntries(rows), rows.mask, rows.count);
  copyValues(kernels.values(lane, rows.count), into, at);
}

function fillSymbols(column: ColumnFiles, into: Chunk, at: number, rows: RowSlice): void {
  const ids = new Int32Array(rows.count);
  fillNumbers(column, LANES.i32, ids, 0, rows);
  const dictionary = column.dictionary();
  let overflow: ((offset: number) => string) | undefined;
  for (let i = 0; i < ids.length; i++) {
    const id = ids[i];
    if (id >= 0) into[at + i] = dictionary.get(id);
    else if (id === LANES.i32.null) into[at + i] = null;
    else {
      overflow ??= overflowReader(column, Math.floor(rows.first / BLOCK_ROWS));
      into[at + i] = overflow(~id);
    }
  }
}

/** Reads the text at an offset in a block's part of the `.ovr` file. */
function overflowReader(column: ColumnFiles, block: number): (offset: number) => string {
  const extent = column.heapExtent(block);
  const window = new HeapWindow(column, block, extent.end);
  return (offset) => {
    const textStart = extent.start + offset + 4;
    const lengthAt = window.reach(textStart - 4, textStart);
    const length = window.bytes.readUInt32LE(lengthAt);
    const start = window.reach(textStart, textStart + length);
    return column.store.stringCache.decode(window.bytes, start, start + length);
  };
}

function fillFromHeap(column: ColumnFiles, into: Chunk, at: number, rows: RowSlice, decode: ValueDecoder): void {
  const block = Math.floor(rows.first / BLOCK_ROWS);
  // A value starts where the one before it ends, so one more entry is read, unless that is in the block before.
  const lead = rows.first % BLOCK_ROWS === 0 ? 0 : 1;
  const entries = Buffer.allocUnsafe(8 * (rows.span + lead));
  column.readEntries(entries, rows.first - lead);
  const blockStart = column.heapExtent(block).start;
  const endOf = (entry: number): number => {
    const end = entry < 0 ? blockStart : readInt64(entries, 8 * entry);
    return end < 0 ? -1 - end : end;
  };

  const window = new HeapWindow(column, block, endOf(rows.span + lead - 1));
  for (const offset of offsetsOf(rows)) {
    const end = readInt64(entries, 8 * (offset + lead));
    if (end < 0) {
      into[at++] = null;
    } else {
      const start = endOf(offset + lead - 1);
      const from = window.reach(start, end);
      into[at++] = decode(window.bytes, from, from + end - start);
    }
  }
}

function fillVariable(column: ColumnFiles, into: Chunk, at: number, rows: RowSlice): void {
  const { stringCache } = column.store;
  const cached: ValueDecoder = (bytes, start, end) => stringCache.decode(bytes, start, end);
  const type = column.type as VariableType;
  fillFromHeap(column, into, at, rows, type === COLUMN_TYPES.string ? cached : type.decode);
}

function fillSymbolSets(column: ColumnFiles, into: Chunk, at: number, rows: RowSlice): void {
  const dictionary = column.dictionary();
  fillFromHeap(column, into, at, rows, (bytes, start, end) =>
    Array.from({ length: (end - start) / 4 }, (_, member) => dictionary.get(bytes.readInt32LE(start + 4 * member))),
  );
}

function fillRecords(column: ColumnFiles, into: Chunk, at: number, rows: RowSlice): void {
  const width = entryWidth(column.type);
  const { decode } = column.type as VariableType;
  const entries = Buffer.allocUnsafe(width * rows.span);
  column.readEntries(entries, rows.first);
  for (const offset of offsetsOf(rows)) {
    const start = offset * width;
    into[at++] = entries[start] === 0 ? null : decode(entries, start + 1, start + width);
  }
}

const DECODERS: Readonly<Record<ColumnType["layout"], Decoder>> = {
  numbers: (column, into, at, rows) =>
    fillNumbers(column, (column.type as FixedType).lane, into as NumberArray, at, rows),
  symbols: fillSymbols,
  offsets: fillVariable,
  symbolSets: fillSymbolSets,
  records: fillRecords,
};

/** Puts the stored values of these rows into the chunk, from position `at` on. */
export function decodeRows(column: ColumnFiles, into: Chunk, at: number, rows: RowSlice): void {
  try {
    DECODERS[column.type.layout](column, into, at, rows);
  } catch (error) {
    if (error instanceof SplayedError) throw error;
    throw damaged(column.file("data").path, `a value cannot be decoded (${(error as Error).message})`);
  }
}
