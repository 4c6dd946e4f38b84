import { SplayedError } from "../errors.js";
import { writeInt64 } from "../format/binary.js";
import { entryWidth } from "../format/column-state.js";
import { blockKernels } from "../kernels/blocks.js";
import type { Figures } from "../kernels/figures.js";
import { BLOCK_ROWS, bytesOf, LANES, type NumberArray } from "../kernels/lanes.js";
import { columnBuilder } from "../rows/column-builder.js";
import { storedAt } from "../rows/column-data.js";
import { type ColumnData, type EncodedValues, endOf, type SymbolValues } from "../rows/row-batch.js";
import type { ColumnType, FixedType, VariableType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import type { DictionaryWriter } from "./dictionary-writer.js";

/** Some rows of one block as the bytes to append to the column's files. They are valid until the next are encoded. */
export interface EncodedRows {
  readonly entries: Uint8Array;
  readonly heap?: Uint8Array;
  readonly figures: Figures;
}

/** What encoding needs to know of the column so far. */
export interface EncodingContext {
  readonly type: ColumnType;
  readonly heapLength: number;
  /** How much of the heap belongs to the open block. */
  blockHeapLength(): number;
  dictionary(): DictionaryWriter;
}

type Encoder = (column: EncodingContext, data: ColumnData, from: number, to: number) => EncodedRows;

const UNSEEN = -2;
const OVERFLOWS = -1;
/** After null's, the id in the column's dictionary of each text in a batch's. Left all `UNSEEN` between uses. */
let translation = new Int32Array(0);
const blockIds = new Int32Array(BLOCK_ROWS);

const countOnly = (rows: number, nulls: number): Figures => ({
  rows,
  nulls,
  nans: 0,
  min: 0,
  max: 0,
  isOrdered: false,
});

function encodeNumbers(column: EncodingContext, data: ColumnData, from: number, to: number): EncodedRows {
  const values = (data as NumberArray).subarray(from, to);
  return { entries: bytesOf(values), figures: blockKernels().figures((column.type as FixedType).lane, values) };
}

function encodeOffsets({ heapLength }: EncodingContext, data: ColumnData, from: number, to: number): EncodedRows {
  const { ends, bytes } = data as EncodedValues;
  const start = endOf(ends, from - 1);
  const entries = Buffer.allocUnsafe(8 * (to - from));
  let nulls = 0;
  for (let row = from; row < to; row++) {
    const end = heapLength + endOf(ends, row) - start;
    writeInt64(entries, ends[row] < 0 ? -1 - end : end, 8 * (row - from));
    if (ends[row] < 0) nulls++;
  }
  return { entries, heap: bytes.subarray(start, endOf(ends, to - 1)), figures: countOnly(to - from, nulls) };
}

function encodeRecords({ type }: EncodingContext, data: ColumnData, from: number, to: number): EncodedRows {
  const { ends, bytes } = data as EncodedValues;
  const width = entryWidth(type);
  const entries = new Uint8Array(width * (to - from));
  let nulls = to - from;
  for (let row = from; row < to; row++) {
    if (ends[row] < 0) continue;
    entries[width * (row - from)] = 1;
    entries.set(bytes.subarray(endOf(ends, row - 1), ends[row]), width * (row - from) + 1);
    nulls--;
  }
  return { entries, figures: countOnly(to - from, nulls) };
}

function encodeSymbols(column: EncodingContext, data: ColumnData, from: number, to: number): EncodedRows {
  const source = data as SymbolValues;
  const ids = blockIds.subarray(0, to - from);
  const overflows = translate(column.dictionary(), source, from, ids);
  const heap = overflows ? spill(column, ids, source, from) : undefined;
  return { entries: bytesOf(ids), heap, figures: blockKernels().figures(LANES.i32, ids) };
}

/** Looks each distinct index up once, however many rows have it. Says whether any text overflows the dictionary. */
function translate(dictionary: DictionaryWriter, source: SymbolValues, from: number, ids: Int32Array): boolean {
  if (translation.length <= source.dictionary.length) {
    translation = new Int32Array(2 * source.dictionary.length + 1).fill(UNSEEN);
    translation[0] = LANES.i32.null as number;
  }
  const indexes = source.ids.subarray(from, from + ids.length);
  const seen: number[] = [];
  try {
    const next = (row: number): number => translateKnown(indexes, row, translation, ids);
    for (let row = next(0); row < ids.length; row = next(row)) {
      translation[1 + indexes[row]] = dictionary.idOf(source.dictionary[indexes[row]]);
      seen.push(1 + indexes[row]);
    }
    return seen.some((place) => translation[place] === OVERFLOWS);
  } finally {
    for (const place of seen) translation[place] = UNSEEN;
  }
}

/** Goes on from a row to the first whose index has not been seen, and returns that one. */
function translateKnown(indexes: Int32Array, from: number, known: Int32Array, ids: Int32Array): number {
  for (let row = from; row < ids.length; row++) {
    const index = indexes[row];
    const id = known[(index + 1) & ~(index >> 31)];
    if (id === UNSEEN) return row;
    ids[row] = id;
  }
  return ids.length;
}

/** Gives the rows that overflow a place in the `.ovr` file, and returns what to append to it. */
function spill(column: EncodingContext, ids: Int32Array, source: SymbolValues, from: number): Uint8Array {
  const parts: Buffer[] = [];
  let offset = column.blockHeapLength();
  for (let i = 0; i < ids.length; i++) {
    if (ids[i] !== OVERFLOWS) continue;
    if (offset >= 2 ** 31 - 1) {
      throw new SplayedError("LIMIT", "A bounded symbol column may overflow by 2 GiB in 16,384 rows. Use string.");
    }
    const part = Buffer.from(`size${source.dictionary[source.ids[from + i]]}`);
    part.writeUInt32LE(part.length - 4);
    parts.push(part);
    ids[i] = ~offset;
    offset += part.length;
  }
  return Buffer.concat(parts);
}

function encodeSymbolSets(column: EncodingContext, data: ColumnData, from: number, to: number): EncodedRows {
  const dictionary = column.dictionary();
  const idSets = columnBuilder(COLUMN_TYPES.bytes as VariableType);
  for (let row = from; row < to; row++) {
    const members = storedAt(column.type, data, row) as string[] | null;
    idSets.push(members && bytesOf(Int32Array.from(members, (text) => dictionary.idOf(text))));
  }
  return encodeOffsets(column, idSets.data, 0, to - from);
}

/** How values become each layout's bytes. */
export const ENCODERS: Readonly<Record<ColumnType["layout"], Encoder>> = {
  numbers: encodeNumbers,
  symbols: encodeSymbols,
  offsets: encodeOffsets,
  symbolSets: encodeSymbolSets,
  records: encodeRecords,
};
