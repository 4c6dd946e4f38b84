/** One element of a {@link NumberArray}: a bigint in a 64-bit integer lane, else a number. */
export type Scalar = number | bigint;

/** A typed array that holds fixed-width values as they are stored, with null as the lane's sentinel. */
export type NumberArray =
  Int8Array | Int16Array | Uint16Array | Int32Array | BigInt64Array | Float32Array | Float64Array;

/** A machine number that columns are stored as. Several column types may share one. */
export interface Lane {
  readonly name: "i8" | "i16" | "u16" | "i32" | "i64" | "f32" | "f64";
  readonly Array: {
    new (length: number): NumberArray;
    new (buffer: ArrayBufferLike, byteOffset: number, length: number): NumberArray;
  };
  /** Bytes per value. */
  readonly width: number;
  readonly isFloat: boolean;
  /** The sentinel that stands for null. */
  readonly null: Scalar;
  /** The least and the greatest value that is not null. */
  readonly lowest: Scalar;
  readonly highest: Scalar;
}

function signed(name: Lane["name"], array: Lane["Array"], width: number): Lane {
  const bound = 2 ** (8 * width - 1);
  return { name, Array: array, width, isFloat: false, null: -bound, lowest: 1 - bound, highest: bound - 1 };
}

function floating(name: Lane["name"], array: Lane["Array"], width: number, largest: number): Lane {
  return { name, Array: array, width, isFloat: true, null: -largest, lowest: -Infinity, highest: Infinity };
}

/** Every lane, by name. */
export const LANES: Readonly<Record<Lane["name"], Lane>> = {
  i8: signed("i8", Int8Array, 1),
  i16: signed("i16", Int16Array, 2),
  u16: { name: "u16", Array: Uint16Array, width: 2, isFloat: false, null: 0xffff, lowest: 0, highest: 0xfffe },
  i32: signed("i32", Int32Array, 4),
  i64: {
    name: "i64",
    Array: BigInt64Array,
    width: 8,
    isFloat: false,
    null: -(2n ** 63n),
    lowest: 1n - 2n ** 63n,
    highest: 2n ** 63n - 1n,
  },
  f32: floating("f32", Float32Array, 4, 3.4028234663852886e38),
  f64: floating("f64", Float64Array, 8, Number.MAX_VALUE),
};

/** The bytes under a typed array, not a copy. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** `to.set(from, at)` for two arrays of one lane, which the type system cannot tell from a mix of lanes. */
export function copyValues(from: NumberArray, to: NumberArray, at: number): void {
  (to as Float64Array).set(from as Float64Array, at);
}

/** Rows are checksummed, summarised and scanned in blocks of this many. */
export const BLOCK_ROWS = 16_384;
