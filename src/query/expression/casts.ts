import { quote, SplayedError } from "../../errors.js";
import { LANES, type NumberArray } from "../../kernels/lanes.js";
import type { AnyType, ColumnType, FixedType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { startOfDay } from "../../time/calendar-span.js";
import { readDuration, readPeriod } from "../../time/duration-text.js";
import { joinInstant } from "../../time/instant.js";
import { readInstant } from "../../time/instant-text.js";
import { UTC, zoneOf } from "../../time/zone.js";
import { toDecimal } from "../decimal.js";
import { familyOf, isInteger, WIDE_INTEGER } from "../families.js";
import { halvesOf, NULL_HIGH_HALF } from "../halves.js";
import { type Constant, constant } from "./constants.js";
import { call, type Expr, mistake, perRow } from "./expr.js";

const { int64, float64, decimal, string, char, instant, date } = COLUMN_TYPES;
const NULL_FLOAT = LANES.f64.null as number;

/** Whether this is a null that is known beforehand, which fits wherever a value does. */
export function isNullConstant(expr: Expr): boolean {
  return expr.kind === "constant" && expr.stored === null;
}

/** The text of a quoted or bound value, if that is what this is. */
export function quotedText(expr: Expr): string | undefined {
  return expr.kind === "constant" && expr.type === string && expr.stored !== null ? (expr.stored as string) : undefined;
}

/** An expression as messages name it. */
export function describe(expr: Expr): string {
  if (expr.kind === "column") return `${quote(expr.name)} (${expr.type.name})`;
  if (expr.kind !== "constant") return `a value of type ${expr.type.name}`;
  if (expr.stored === null) return "null";
  const text = (expr.type as AnyType).print(expr.stored, UTC);
  return familyOf(expr.type) === "text" ? `the text ${quote(text)}` : `the ${expr.type.name} ${text.slice(0, 80)}`;
}

/** The error for an integer that 64 bits cannot hold. */
export function overflow(what: string): SplayedError {
  const advice = "Multiply a value by 1.0 first to work in floating point.";
  return new SplayedError("BAD_VALUE", `Integer overflow: ${what} does not fit in 64 bits. ${advice}`);
}

/** Any number as a float64. */
export function asFloat(expr: Expr): Expr {
  if (expr.type === float64) return expr;
  if (expr.type.kind !== "fixed") return perRow(float64, [expr], Number);
  const { lane } = expr.type;
  return call(float64, [expr], (into, [values], count) => {
    if (values instanceof BigInt64Array) longsToFloats(halvesOf(values), into as Float64Array, count);
    else numbersToFloats(values as Int32Array, lane.null as number, into as Float64Array, count);
  });
}

function longsToFloats(words: Int32Array, into: Float64Array, count: number): void {
  for (let row = 0; row < count; row++) {
    const low = words[2 * row];
    const high = words[2 * row + 1];
    into[row] = high === NULL_HIGH_HALF && low === 0 ? NULL_FLOAT : high * 2 ** 32 + (low >>> 0);
  }
}

function numbersToFloats(values: Int32Array, none: number, into: Float64Array, count: number): void {
  for (let row = 0; row < count; row++) into[row] = values[row] === none ? NULL_FLOAT : values[row];
}

/** Any whole number, or a time as its stored count, in 64 bits. */
export function asLong(expr: Expr): Expr {
  if (expr.type === WIDE_INTEGER) {
    return perRow(int64, [expr], (digits: string) => {
      const stored = int64.store(BigInt(digits));
      if (stored === undefined) throw overflow(digits);
      return stored;
    });
  }
  const { lane } = expr.type as FixedType;
  if (lane === LANES.i64) return expr;
  return call(int64, [expr], (into, [values], count) => {
    const words = halvesOf(into as BigInt64Array);
    for (let row = 0; row < count; row++) {
      const value = (values as NumberArray)[row] as number;
      words[2 * row] = value === lane.null ? 0 : value;
      words[2 * row + 1] = value === lane.null ? NULL_HIGH_HALF : value >> 31;
    }
  });
}

/** Whether a number can be a decimal without loss: a float can only if it was written out, or bound. */
export function isExact(expr: Expr): boolean {
  return familyOf(expr.type) !== "float" || (expr.kind === "constant" && Number.isFinite(expr.stored));
}

/** An exact number as a decimal. */
export function asDecimal(expr: Expr): Expr {
  if (familyOf(expr.type) === "decimal") return expr;
  const digits = expr.kind === "constant" && !/e/i.test(expr.digits ?? "e") ? expr.digits : undefined;
  return perRow(decimal, [expr], (stored: number | bigint) => toDecimal(digits ?? String(stored)));
}

/** Text of any type, with a char as text of length one. */
export function asText(expr: Expr): Expr {
  if (isNullConstant(expr)) return constant(string, null);
  if (familyOf(expr.type) !== "text") throw mistake(`Expected text, but this is ${describe(expr)}.`);
  return expr.type === char ? perRow(string, [expr], String.fromCharCode) : expr;
}

/** A time as an instant. Text with no zone of its own, and a date, are read in `zone`. */
export function asInstant(expr: Expr, zone: string): Expr {
  if (expr.type === instant) return expr;
  if (isNullConstant(expr)) return constant(instant, null);
  if (expr.kind === "constant" && expr.wasNumber) {
    throw mistake(`The number ${expr.stored} has no unit. Bind a Date, or a bigint of epoch nanoseconds.`);
  }
  // A bigint is how programs hold an instant.
  if (isInteger(expr.type)) return perRow(instant, [asLong(expr)], (nanos: bigint) => nanos);
  if (expr.type === date) {
    return perRow(instant, [expr], (days: number) => joinInstant(startOfDay(days, zoneOf(zone)), 0));
  }
  if (familyOf(expr.type) !== "text") throw mistake(`Expected a time, but this is ${describe(expr)}.`);
  return perRow(instant, [asText(expr)], (text: string) => {
    const nanos = readInstant(text) ?? readInstant(text, zoneOf(zone));
    if (nanos !== null) return nanos;
    throw mistake(`${quote(text)} is not a time. Write one like '2024-03-04T09:30' or '2024-03-04T09:30:00.25 ET'.`);
  });
}

/** The nanoseconds in a duration, or in a period of days at 24 hours each. Null for any other text. */
function readLength(text: string): bigint | null {
  const period = readPeriod(text);
  if (period === null) return readDuration(text);
  if (period.years === 0 && period.months === 0) return readDuration(`P${period.days}D`);
  throw mistake(`${quote(text)} has no fixed length. To count on a calendar, add it to toZonedDateTime(time).`);
}

/** A length of time in nanoseconds: a whole number, or the text of a duration. */
export function asLength(expr: Expr): Expr {
  if (isNullConstant(expr)) return constant(int64, null);
  if (isInteger(expr.type)) return asLong(expr);
  const bad = (what: string): Error =>
    mistake(`${what} is not a length of time. Write one like 'PT1H30M', 'P1D' or 90 * MINUTE.`);
  if (familyOf(expr.type) !== "text") throw bad(describe(expr));
  return perRow(int64, [asText(expr)], (text: string) => {
    const nanos = readLength(text);
    if (nanos === null) throw bad(quote(text));
    return nanos;
  });
}

/** Quoted text as a value of a type that is written as text, such as a date. */
export function readAs(type: ColumnType, text: string): Constant {
  const stored = type.parse(text, UTC);
  if (stored === undefined) throw mistake(`${quote(text)} is not a ${type.name}, which is ${type.accepts}.`);
  return constant(type, stored);
}
