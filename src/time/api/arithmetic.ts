import type { Duration, Period, ZonedDateTime } from "@js-joda/core";
import { binary, checked, instantOf, nanosOf, nanosOfPeriod, outOfRange } from "../arguments.js";
import { isPeriod, isZonedDateTime } from "../joda.js";
import type { Binary, DateTime, Long, NullIf, SameKind } from "../types.js";
import { sameKind } from "../zoned.js";
import { DAY, MINUTE, SECOND, YEAR_365, YEAR_AVG } from "./units.js";

/** A length of time: nanoseconds, a `Duration` or a `Period`. */
export type Amount = Long | Duration | Period;

function shift(time: DateTime, amount: Amount, sign: 1 | -1): DateTime {
  const instant = instantOf(time);
  if (!isPeriod(amount)) return sameKind(time, instant + BigInt(sign) * nanosOf(amount));
  if (typeof time === "bigint") return checked(instant + BigInt(sign) * nanosOfPeriod(amount));
  try {
    const shifted = time.plus(amount.multipliedBy(sign));
    instantOf(shifted);
    return shifted;
  } catch {
    // Far enough out, js-joda's own range ends too, with an error that is not ours.
    throw outOfRange(`${time} ${sign > 0 ? "plus" : "minus"} ${amount}`);
  }
}

/** A later time. A `Period`'s day is 24 hours on an instant, and a calendar day on a `ZonedDateTime`. */
export function plus<T extends DateTime | null, A extends Amount | null>(time: T, amount: A): SameKind<T> | NullIf<A>;
export function plus(time: DateTime | null, amount: Amount | null): DateTime | null {
  return time === null || amount === null ? null : shift(time, amount, 1);
}

/** An earlier time. A `Period`'s day is 24 hours on an instant, and a calendar day on a `ZonedDateTime`. */
export function minus<T extends DateTime | null, A extends Amount | null>(time: T, amount: A): SameKind<T> | NullIf<A>;
/** The nanoseconds from `other` to `time`. */
export function minus<T extends DateTime | null, U extends ZonedDateTime | null>(
  time: T,
  other: U,
): bigint | NullIf<T | U>;
export function minus(time: DateTime | null, other: Amount | ZonedDateTime | null): DateTime | null {
  if (time === null || other === null) return null;
  return isZonedDateTime(other) ? diffNanos(other, time) : shift(time, other, -1);
}

function difference<Result>(fromNanos: (nanos: bigint) => Result): Binary<DateTime, DateTime, Result> {
  return binary((start: DateTime, end: DateTime) => fromNanos(instantOf(end) - instantOf(start)));
}

function fractional(unitNanos: bigint): Binary<DateTime, DateTime, number> {
  return difference((nanos) => Number(nanos) / Number(unitNanos));
}

/** The nanoseconds from the first time to the second. */
export const diffNanos = difference(checked);
/** The microseconds from the first time to the second, truncated toward zero. */
export const diffMicros = difference((nanos) => nanos / 1000n);
/** The milliseconds from the first time to the second, truncated toward zero. */
export const diffMillis = difference((nanos) => nanos / 1_000_000n);
/** The seconds from the first time to the second, with a fraction. */
export const diffSeconds = fractional(SECOND);
/** The minutes from the first time to the second, with a fraction. */
export const diffMinutes = fractional(MINUTE);
/** The days of 24 hours from the first time to the second, with a fraction. */
export const diffDays = fractional(DAY);
/** The years of 365 days from the first time to the second, with a fraction. */
export const diffYears365 = fractional(YEAR_365);
/** The years of 365.2425 days from the first time to the second, with a fraction. */
export const diffYearsAvg = fractional(YEAR_AVG);
