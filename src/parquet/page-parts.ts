import { SplayedError } from "../errors.js";
import { BLOCK_ROWS, bytesOf, LANES, type Lane, type NumberArray } from "../kernels/lanes.js";
import { pageKernels } from "../kernels/pages.js";
import type { Chunk } from "../rows/chunk.js";
import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import { Encoding } from "./metadata.js";

/** A page's values, encoded. */
export interface Values {
  readonly parts: readonly Uint8Array[];
  readonly encoding: number;
}

const MOST_PAGE_BYTES = 2 ** 29;

/** Definition or repetition levels of `width` bits, after their length. */
export function levels(values: Int32Array, width: number): Uint8Array {
  const runs = pageKernels().packRun(values, width);
  return Buffer.concat([bytesOf(Uint32Array.of(runs.length)), runs]);
}

let wholeBlock: Uint8Array | undefined;

/** The definition levels of plain values. */
export function presence(values: Chunk, none: unknown, nulls: number): Uint8Array {
  const isWhole = nulls === 0 && values.length === BLOCK_ROWS;
  if (isWhole && wholeBlock) return wholeBlock;
  const isThere = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) isThere[row] = Number(values[row] !== none);
  const bytes = levels(isThere, 1);
  if (isWhole) wholeBlock = bytes;
  return bytes;
}

/** Ids in a dictionary of `size` entries. They are valid until the next kernel call. */
export function packedIds(ids: Int32Array, size: number): Values {
  const width = Math.max(1, 32 - Math.clz32(size - 1));
  const runs = ids.length > 0 ? [pageKernels().packRun(ids, width)] : [];
  return { parts: [Uint8Array.of(width), ...runs], encoding: Encoding.dictionary };
}

/** Parquet has no integers narrower than 32 bits. */
export function physicalNumbers(lane: Lane, values: ArrayLike<unknown>): NumberArray {
  const { Array: Physical } = lane.width < 4 ? LANES.i32 : lane;
  return values instanceof Physical ? values : new (Physical as Float64ArrayConstructor)(values as ArrayLike<number>);
}

/** Stored values, none of them null, in the plain encoding. */
export function plain(type: ColumnType, values: ArrayLike<unknown>): Uint8Array {
  if (type === COLUMN_TYPES.boolean)
    return packedBits(values instanceof Int8Array ? values : Int8Array.from(values as number[]));
  if (type === COLUMN_TYPES.char) return plainRuns(Array.from(values, (code) => String.fromCharCode(code as number)));
  return type.kind === "fixed" ? bytesOf(physicalNumbers(type.lane, values)) : plainRuns(values as string[]);
}

function packedBits(values: Int8Array): Uint8Array {
  const bits = new Uint8Array(Math.ceil(values.length / 8));
  for (let row = 0; row < values.length; row++) bits[row >> 3] |= values[row] << (row & 7);
  return bits;
}

function plainRuns(values: readonly (string | Uint8Array)[]): Uint8Array {
  const bytes = Buffer.allocUnsafe(checkPageSize(values.reduce((sum, value) => sum + 4 + Buffer.byteLength(value), 0)));
  let at = 0;
  for (const value of values) {
    if (typeof value !== "string") bytes.set(value, at + 4);
    const length = typeof value === "string" && value !== "" ? bytes.write(value, at + 4) : value.length;
    at = bytes.writeUInt32LE(length, at) + length;
  }
  return bytes;
}

/** Returns a number of bytes, unless that is too many for one page. */
export function checkPageSize(bytes: number): number {
  if (bytes <= MOST_PAGE_BYTES) return bytes;
  throw new SplayedError("LIMIT", "In Parquet, 16,384 rows of one column may hold 512 MiB, and these hold more.");
}
