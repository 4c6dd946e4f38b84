import type { Duration, Period } from "@js-joda/core";
import { quote, SplayedError } from "../errors.js";
import { instantFrom } from "./coerce.js";
import { fitsInt64 } from "./instant.js";
import { isDuration, isZonedDateTime } from "./joda.js";
import type { Binary, DateTime, Long, Unary } from "./types.js";

/** The error for an argument of the wrong kind. */
export function wrongArgument(value: unknown, expected: string): SplayedError {
  return new SplayedError("BAD_ARGUMENT", `Expected ${expected}, but got ${quote(value)}.`, { value });
}

/** The error for a time or a count that 64 bits cannot hold. */
export function outOfRange(value: unknown): SplayedError {
  const message = `${value} does not fit in 64 bits. As nanoseconds they span 1677-09-21 to 2262-04-11, or ±292 years.`;
  return new SplayedError("BAD_TIME", message, { value });
}

/** `value`, which must fit in 64 bits. */
export function checked(value: bigint): bigint {
  if (!fitsInt64(value)) throw outOfRange(value);
  return value;
}

/** A `Long` argument as a bigint. */
export function longOf(value: Long): bigint {
  if (typeof value === "bigint") return checked(value);
  if (!Number.isSafeInteger(value)) throw wrongArgument(value, "a bigint or a safe integer");
  return BigInt(value);
}

/** A string argument. */
export function textOf(value: string): string {
  if (typeof value !== "string") throw wrongArgument(value, "a string");
  return value;
}

/** A `DateTime` argument as epoch nanoseconds. */
export function instantOf(time: DateTime): bigint {
  if (typeof time === "bigint") return checked(time);
  if (!isZonedDateTime(time)) throw wrongArgument(time, "a bigint of epoch nanoseconds or a ZonedDateTime");
  const epochNanos = instantFrom(time);
  if (epochNanos === null) throw outOfRange(time);
  return epochNanos;
}

/** A length of time, given as nanoseconds or as a `Duration`, in nanoseconds. */
export function nanosOf(length: Long | Duration): bigint {
  if (isDuration(length)) return checked(BigInt(length.seconds()) * 1_000_000_000n + BigInt(length.nano()));
  if (typeof length === "bigint" || typeof length === "number") return longOf(length);
  throw wrongArgument(length, "a count of nanoseconds or a Duration");
}

/** A period of days, at 24 hours each, in nanoseconds. */
export function nanosOfPeriod(period: Period): bigint {
  if (period.years() === 0 && period.months() === 0) return checked(BigInt(period.days()) * 86_400_000_000_000n);
  const message = `${period} has no fixed length. Add months and years to a ZonedDateTime, which has a calendar.`;
  throw new SplayedError("BAD_ARGUMENT", message, { value: period });
}

/** The error for text that is not what was `expected`, which should end with an accepted form. */
export function badText(text: string, expected: string): SplayedError {
  return new SplayedError("BAD_TIME", `${quote(text)} is not ${expected}.`, { value: text });
}

/** Makes a function of one argument give null for null. */
export function unary<A, Result>(compute: (value: A) => Result): Unary<A, Result> {
  return ((value: A | null) => (value === null ? null : compute(value))) as Unary<A, Result>;
}

/** Makes a function of two arguments give null if either is null. */
export function binary<A, B, Result>(compute: (first: A, second: B) => Result): Binary<A, B, Result> {
  const lifted = (first: A | null, second: B | null): Result | null =>
    first === null || second === null ? null : compute(first, second);
  return lifted as Binary<A, B, Result>;
}
