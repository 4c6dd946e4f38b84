import { quote, SplayedError } from "../errors.js";
import { ARRAY_TYPES } from "./array-types.js";
import type { Codec, ColumnType } from "./column-type.js";
import { FIXED_TYPES } from "./fixed-types.js";
import { codecType, symbolType, VARIABLE_TYPES } from "./variable-types.js";

/** Every column type that a name alone stands for. */
export const COLUMN_TYPES = { ...FIXED_TYPES, symbol: symbolType(), ...VARIABLE_TYPES, ...ARRAY_TYPES } as const;

/** The name of a column type. */
export type TypeName = keyof typeof COLUMN_TYPES;

/** A column's type in a definition: a name, a symbol with a bounded dictionary, or a codec. */
export type TypeSpec = TypeName | { readonly type: "symbol"; readonly maxSymbols: number } | Codec;

const MAX_CODEC_WIDTH = 65_536;

const isCount = (value: unknown, most: number): value is number =>
  Number.isInteger(value) && (value as number) >= 1 && (value as number) <= most;

/** The type that a definition, given or stored, asks for. */
export function columnType(spec: unknown, column: string): ColumnType {
  const refuse = (problem: string): never => {
    throw new SplayedError("BAD_DEFINITION", `Column ${quote(column)}: ${problem}`, { column });
  };
  if (typeof spec === "string" && Object.hasOwn(COLUMN_TYPES, spec)) return COLUMN_TYPES[spec as TypeName];

  const fields: Partial<Codec> & { type?: unknown; maxSymbols?: unknown } = Object(spec);
  if (fields.type === "symbol") {
    return isCount(fields.maxSymbols, 2 ** 24)
      ? symbolType(fields.maxSymbols)
      : refuse("maxSymbols must be a whole number from 1 to 16,777,216.");
  }
  if (typeof fields.codec === "string" && fields.codec !== "") {
    if (fields.width !== undefined && !isCount(fields.width, MAX_CODEC_WIDTH)) {
      refuse("a codec's width must be a whole number of bytes from 1 to 65,536.");
    }
    const hasFunctions = typeof fields.encode === "function" && typeof fields.decode === "function";
    if (!hasFunctions && (fields.encode ?? fields.decode) !== undefined)
      refuse("a codec needs both encode and decode, as functions.");
    return codecType(fields as Codec);
  }
  return refuse(`${quote(spec)} is not a column type. Use one of ${Object.keys(COLUMN_TYPES).join(", ")}, or a codec.`);
}

/** A type as messages show it. Two types are the same exactly when this is. */
export function describeType(type: ColumnType): string {
  if (type.kind === "symbol" && type.maxSymbols !== undefined) return `symbol (at most ${type.maxSymbols})`;
  return type.kind === "variable" && type.width !== undefined ? `${type.name} (${type.width} bytes)` : type.name;
}

/** Whether values of this type are plain text, however they are stored. */
export function isText(type: ColumnType): boolean {
  return type.kind === "symbol" || type === COLUMN_TYPES.string || type === COLUMN_TYPES.compressedString;
}

/** The error for a value that a column cannot hold. `cause` is what was thrown while it was being converted. */
export function misfit(column: { name: string; type: ColumnType }, value: unknown, cause?: unknown): SplayedError {
  const { name, type } = column;
  const shown =
    typeof value === "bigint" && type.kind === "fixed" && type.lane.name !== "i64"
      ? `the bigint ${value}`
      : quote(value);
  const message = `Column ${quote(name)} cannot hold ${shown}: its type is ${type.name}, which takes ${type.accepts}.`;
  const reason = cause instanceof Error ? ` ${cause.message}` : "";
  return new SplayedError("BAD_VALUE", `${message}${reason} Nothing was appended.`, { column: name, value, cause });
}
