import { LANES } from "../../kernels/lanes.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { instantFrom } from "../../time/coerce.js";
import { WIDE_INTEGER } from "../families.js";

const { boolean, int32, int64, float64, string, instant, date, time } = COLUMN_TYPES;

/** A value that is known before any row is read. */
export interface Constant {
  readonly kind: "constant";
  readonly type: ColumnType;
  readonly stored: unknown;
  /** A number as it was written, for exact use beside a decimal. */
  readonly digits?: string;
  /** Whether it was bound as a JavaScript number, which is not how a program holds nanoseconds. */
  readonly wasNumber?: boolean;
  /** For a zoned time, its zone. */
  readonly zone?: string;
}

/** A constant in its type's stored form, or null. */
export function constant(type: ColumnType, stored: unknown): Constant {
  return { kind: "constant", type, stored };
}

/** The literal `null`. Its type gives way to that of whatever it meets. */
export const NULL = constant(boolean, null);

/** Quoted text. */
export function textConstant(text: string): Constant {
  return constant(string, text);
}

/** An integer, in the narrowest type that holds it. */
export function integerConstant(value: bigint): Constant {
  if (value >= LANES.i32.lowest && value <= LANES.i32.highest) return constant(int32, Number(value));
  return int64.store(value) === undefined ? constant(WIDE_INTEGER, String(value)) : constant(int64, value);
}

/** A number as it is written in an expression. */
export function numberLiteral(digits: string): Constant {
  return /^-?\d{1,400}$/.test(digits)
    ? { ...integerConstant(BigInt(digits)), digits }
    : { ...constant(float64, Number(digits)), digits };
}

/** A bound value as a constant, or undefined if an expression has no use for it. */
export function bindValue(value: unknown): Constant | undefined {
  if (value === null) return NULL;
  if (typeof value === "string") return textConstant(value);
  if (typeof value === "boolean") return constant(boolean, Number(value));
  if (typeof value === "bigint") return integerConstant(value);
  if (typeof value === "number") {
    const isInteger = Number.isSafeInteger(value) && !Object.is(value, -0);
    return isInteger ? { ...integerConstant(BigInt(value)), wasNumber: true } : constant(float64, value);
  }
  if (typeof value !== "object") return undefined;
  const epochNanos = instantFrom(value);
  if (epochNanos !== null) return constant(instant, epochNanos);
  for (const type of [date, time]) {
    const stored = type.store(value);
    if (stored !== undefined) return constant(type, stored);
  }
  // js-joda's durations, periods and zones print as the text that stands for them in an expression.
  return "addTo" in value || "rules" in value ? textConstant(String(value)) : undefined;
}
