import * as arrow from "@uwdata/flechette";
import { quote, SplayedError } from "../../errors.js";
import type { NumberArray } from "../../kernels/lanes.js";
import { type Chunk, newChunk, nullOf } from "../../rows/chunk.js";
import type { ColumnType, FixedType } from "../../schema/column-type.js";
import { COLUMN_TYPES, type TypeName } from "../../schema/column-types.js";
import { WIDE_INTEGER } from "../families.js";
import { halvesOf, NULL_HIGH_HALF } from "../halves.js";
import { narrowed } from "../results.js";

/** How the values of one column become Arrow's. */
export interface ArrowColumn {
  readonly type: arrow.DataType;
  batchOf(chunk: Chunk): arrow.Batch<unknown>;
}

type Buffers = Pick<ConstructorParameters<typeof arrow.Batch<unknown>>[0], "values" | "offsets" | "children">;

const { boolean, char, instant, date, time, int64, string } = COLUMN_TYPES;
/** Arrow's offsets have 32 bits. */
const MOST_OFFSET = 2 ** 31 - 1;
/** Well short of JavaScript's longest string. */
const MOST_JOINED = 2 ** 26;

/** The Arrow form of a column. Instants are labelled with `zone`. Decimals are text, since each has its own scale. */
export function arrowColumn(name: string, type: ColumnType, zone: string): ArrowColumn {
  const column = (arrowType: arrow.DataType, buffersOf: (chunk: Chunk) => Buffers): ArrowColumn => ({
    type: arrowType,
    batchOf: (chunk) =>
      new arrow.Batch({ type: arrowType, length: chunk.length, ...validityOf(type, chunk), ...buffersOf(chunk) }),
  });
  if (type === WIDE_INTEGER) {
    const longs = arrowColumn(name, int64, zone);
    return { type: longs.type, batchOf: (chunk) => longs.batchOf(narrowed(chunk, name)) };
  }
  if (type === boolean) return column(arrow.bool(), (chunk) => ({ values: bitsOf(chunk, 1, true) }));
  if (type === char) return column(arrow.utf8(), (chunk) => textBuffers(name, charsOf(chunk as Uint16Array)));
  if (type.kind === "fixed") return column(numberType(type, zone), (chunk) => ({ values: chunk as NumberArray }));
  if (type.name === "bytes" || type.name.startsWith("codec:")) {
    return column(arrow.binary(), (chunk) => byteBuffers(name, chunk as (Uint8Array | null)[]));
  }
  if (type.name !== "symbolSet" && !type.name.endsWith("[]")) {
    return column(arrow.utf8(), (chunk) => textBuffers(name, chunk as (string | null)[]));
  }
  const elementType = type.name === "symbolSet" ? string : COLUMN_TYPES[type.name.slice(0, -2) as TypeName];
  const element = arrowColumn(name, elementType, zone);
  return column(arrow.list(arrow.field("item", element.type)), (chunk) => {
    const lists = chunk as (unknown[] | null)[];
    const offsets = offsetsOf(name, lists);
    return { offsets, children: [element.batchOf(flattened(elementType, lists, offsets[lists.length]))] };
  });
}

function numberType(type: FixedType, zone: string): arrow.DataType {
  if (type === instant) return arrow.timestamp(arrow.TimeUnit.NANOSECOND, zone);
  if (type === date) return arrow.dateDay();
  if (type === time) return arrow.timeNanosecond();
  const { isFloat, width } = type.lane;
  return isFloat ? (width === 4 ? arrow.float32() : arrow.float64()) : arrow.int((8 * width) as 8 | 16 | 32 | 64);
}

function validityOf(type: ColumnType, chunk: Chunk): { validity: Uint8Array; nullCount: number } {
  const none = nullOf(type);
  const mayHaveNull =
    chunk instanceof BigInt64Array ? halvesOf(chunk).includes(NULL_HIGH_HALF) : (chunk as unknown[]).includes(none);
  let nullCount = 0;
  for (let row = 0; mayHaveNull && row < chunk.length; row++) if (chunk[row] === none) nullCount++;
  return { validity: nullCount === 0 ? new Uint8Array(0) : bitsOf(chunk, none, false), nullCount };
}

/** A bit for each row: set where it is `stored`, or where it is not. */
function bitsOf(chunk: Chunk, stored: unknown, isEqual: boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(chunk.length / 8));
  for (let row = 0; row < chunk.length; row++)
    if ((chunk[row] === stored) === isEqual) bits[row >> 3] |= 1 << (row & 7);
  return bits;
}

function offsetsOf(name: string, values: readonly ({ readonly length: number } | null)[]): Int32Array {
  const offsets = new Int32Array(values.length + 1);
  let end = 0;
  for (let row = 0; row < values.length; row++) {
    end += values[row]?.length ?? 0;
    offsets[row + 1] = end;
  }
  if (end <= MOST_OFFSET) return offsets;
  const message = `The values of ${quote(name)} are too long for an Arrow batch. Leave it out, or use csv or jsonl.`;
  throw new SplayedError("LIMIT", message, { column: name });
}

function charsOf(codes: Uint16Array): (string | null)[] {
  return Array.from(codes, (code) => (code === char.lane.null ? null : String.fromCharCode(code)));
}

/** ASCII, which has a byte for each character, is encoded in one piece. */
function textBuffers(name: string, texts: (string | null)[]): Buffers {
  const offsets = offsetsOf(name, texts);
  const length = offsets[texts.length];
  const values = length <= MOST_JOINED ? Buffer.from(texts.join("")) : undefined;
  if (values?.length === length) return { offsets, values };
  return byteBuffers(
    name,
    texts.map((text) => (text ? Buffer.from(text) : null)),
  );
}

function byteBuffers(name: string, values: (Uint8Array | null)[]): Buffers {
  return { offsets: offsetsOf(name, values), values: Buffer.concat(values.filter((bytes) => bytes !== null)) };
}

function flattened(type: ColumnType, lists: (unknown[] | null)[], length: number): Chunk {
  const elements = newChunk(type, length);
  const none = nullOf(type);
  let at = 0;
  for (const list of lists) for (const stored of list ?? []) elements[at++] = stored ?? none;
  return elements;
}
