import type { Lane, Scalar } from "../kernels/lanes.js";
import type { Zone } from "../time/zone.js";

/** How a type is written in a stored definition. */
export type StoredTypeSpec =
  | string
  | { readonly type: "symbol"; readonly maxSymbols: number }
  | { readonly codec: string; readonly width?: number };

/**
 * What every column type can do. A value has two forms: the one that users see, and the `Stored` form that chunks
 * hold. Null is never passed to these functions, and `undefined` from one of them means "does not fit".
 */
interface TypeOf<Stored> {
  readonly name: string;
  /** @internal */
  readonly spec: StoredTypeSpec;
  /** @internal What `store` takes, for error messages. */
  readonly accepts: string;
  store(value: unknown): Stored | undefined;
  load(stored: Stored): unknown;
  /** @internal Reads what `print` writes. A time that names no zone is read in `zone`. */
  parse(text: string, zone: Zone): Stored | undefined;
  /** @internal */
  print(stored: Stored, zone: Zone): string;
  /** @internal The value as JSON text. */
  json(stored: Stored, zone: Zone): string;
}

/** A type whose values are one machine number each. */
export interface FixedType extends TypeOf<Scalar> {
  readonly kind: "fixed";
  /** @internal */
  readonly layout: "numbers";
  /** @internal */
  readonly lane: Lane;
}

/** A type whose values are runs of bytes. */
export interface VariableType<Stored = unknown> extends TypeOf<Stored> {
  readonly kind: "variable";
  /** @internal */
  readonly layout: "offsets" | "records" | "symbolSets";
  /** The length of every value, if a codec fixes it. */
  readonly width?: number;
  /** @internal The value's bytes. Text stands for its UTF-8. */
  encode(stored: Stored): Uint8Array | string;
  /** @internal */
  decode(bytes: Buffer, start: number, end: number): Stored;
}

/** Text that is kept once per location, in a dictionary. */
export interface SymbolType extends TypeOf<string> {
  readonly kind: "symbol";
  /** @internal */
  readonly layout: "symbols";
  /** Text past this many distinct values is stored row by row. Without it, the dictionary takes everything. */
  readonly maxSymbols?: number;
}

/** A column type. `kind` says how its values are held in memory, and `layout` how they lie on disk. */
export type ColumnType = FixedType | VariableType | SymbolType;

/** A type seen without its kind, for code that passes stored values along unexamined. */
export type AnyType = TypeOf<unknown>;

/** Stores values of your own as bytes. Only `codec` and `width` are saved; the functions never are. */
export interface Codec<Value = unknown> {
  /** A name for the encoding, checked whenever the table is opened with a definition. */
  readonly codec: string;
  /** The length of every encoded value, if they are all the same. */
  readonly width?: number;
  encode(value: Value): Uint8Array;
  decode(bytes: Uint8Array): Value;
}

/** The longest value, in bytes as encoded. */
export const MAX_VALUE_BYTES = 2 ** 28;
