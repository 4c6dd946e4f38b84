import type { Codec } from "./column-type.js";

/** Any value that JSON can hold. */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

interface Primitives {
  boolean: boolean;
  int8: number;
  int16: number;
  int32: number;
  int64: bigint;
  float32: number;
  float64: number;
  char: string;
  string: string;
}

type Arrays = { [Name in keyof Primitives as `${Name}[]`]: (Primitives[Name] | null)[] };

interface Reads extends Primitives, Arrays {
  instant: bigint;
  date: string;
  time: string;
  decimal: string;
  symbol: string;
  compressedString: string;
  symbolSet: string[];
  bytes: Uint8Array;
  json: JsonValue;
  count: number;
}

interface AlsoWrites {
  int64: number;
  instant: Date | string | { toEpochMilli(): number } | { toInstant(): unknown };
  date: { toEpochDay(): number };
  time: { toNanoOfDay(): number };
  symbolSet: ReadonlySet<string> | readonly string[];
  /** Not only `JsonValue`, which no value of an interface type is. What JSON cannot hold is refused when it is appended. */
  json: object;
  "boolean[]": readonly (boolean | null)[];
  "char[]": readonly (string | null)[];
  "string[]": readonly (string | null)[];
  "int8[]": ArrayLike<number | null>;
  "int16[]": ArrayLike<number | null>;
  "int32[]": ArrayLike<number | null>;
  "int64[]": ArrayLike<bigint | number | null>;
  "float32[]": ArrayLike<number | null>;
  "float64[]": ArrayLike<number | null>;
}

interface TypedArrays {
  boolean: Int8Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  instant: BigInt64Array;
  float32: Float32Array;
  float64: Float64Array;
  count: Float64Array;
}

/** Column names and their types, as the type system sees a table. `count` stands for a float64 that is never null. */
export type Columns = Readonly<Record<string, unknown>>;

/** What a column of this type reads as, when it is not null. */
export type ValueOf<Spec> = Spec extends keyof Reads
  ? Reads[Spec]
  : Spec extends { type: "symbol" }
    ? string
    : Spec extends Codec<infer Value>
      ? Value
      : unknown;

type InputOf<Spec> = ValueOf<Spec> | (Spec extends keyof AlsoWrites ? AlsoWrites[Spec] : never) | null | undefined;

/** A row as it is read. */
export type Row<C extends Columns> = {
  -readonly [Name in keyof C]: C[Name] extends "count" ? number : ValueOf<C[Name]> | null;
};

/** A row as it is appended. A column that is left out is null. */
export type RowInput<C extends Columns> = { readonly [Name in keyof C]?: InputOf<C[Name]> };

/** Whole columns as they are read: typed arrays where the type has one, in which null is the sentinel. */
export type ColumnArrays<C extends Columns> = {
  -readonly [Name in keyof C]: C[Name] extends keyof TypedArrays
    ? TypedArrays[C[Name]]
    : unknown extends C[Name]
      ? ArrayLike<unknown>
      : (ValueOf<C[Name]> | null)[];
};

/** Whole columns as they are appended: typed or plain arrays of one length. */
export type ColumnInputs<C extends Columns> = {
  readonly [Name in keyof C]?:
    | ArrayLike<InputOf<C[Name]>>
    | (C[Name] extends keyof TypedArrays ? TypedArrays[C[Name]] : never);
};
