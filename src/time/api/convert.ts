import { isDate } from "node:util/types";
import type { Duration, Instant, LocalDate, LocalTime, OffsetDateTime, Period, ZonedDateTime } from "@js-joda/core";
import { checked, longOf, nanosOf, nanosOfPeriod, outOfRange, unary, wrongArgument } from "../arguments.js";
import { SECONDS_PER_DAY } from "../civil.js";
import { instantFrom } from "../coerce.js";
import { defaults } from "../default-zone.js";
import { joinInstant } from "../instant.js";
import { hasOffset, isDuration, isJodaInstant, isLocalDate, isLocalTime, isPeriod, isZonedDateTime } from "../joda.js";
import { durationOf, localTimeOf, periodOf } from "../joda-values.js";
import { readEpoch } from "../text-forms.js";
import type { DateTime, Long, NullIf, ZoneLike } from "../types.js";
import { atZone, zoneFrom, zoneIdFrom } from "../zoned.js";
import { epochMillis } from "./epoch.js";
import {
  parseDuration,
  parseInstant,
  parseLocalDate,
  parseLocalTime,
  parsePeriod,
  parseZonedDateTime,
} from "./parse.js";
import { DAY } from "./units.js";

/** Anything that names a point in time. Text needs a zone, or is an integer count since 1970. */
export type TimeLike = DateTime | Date | Instant | OffsetDateTime | string;

/** A conversion of a time that looks at it in `zone`, or else in its own zone, or else in the default zone. */
type LocalConversion<Result> = <T extends TimeLike | Result | null, Z extends ZoneLike | null = ZoneLike>(
  value: T,
  zone?: Z,
) => Result | NullIf<T | Z>;

function convertToInstant(value: unknown): bigint {
  if (typeof value === "string") return parseInstant(value);
  if (typeof value === "bigint") return checked(value);
  const instant = instantFrom(value);
  if (instant !== null) return instant;
  if (isDate(value) && !Number.isNaN(value.getTime())) throw outOfRange(value.toISOString());
  if (isJodaInstant(value) || hasOffset(value)) throw outOfRange(value);
  throw wrongArgument(value, "a bigint of epoch nanoseconds, a Date, a ZonedDateTime or text");
}

function convertToZoned(value: unknown, zone: ZoneLike | undefined): ZonedDateTime {
  const instant = convertToInstant(value);
  if (zone !== undefined) return atZone(instant, zone);
  if (typeof value === "string" && readEpoch(value) === null) return parseZonedDateTime(value);
  if (isZonedDateTime(value)) return value;
  return atZone(instant, hasOffset(value) ? value.offset() : defaults.zone);
}

function combine(date: LocalDate, time: unknown, zone: ZoneLike | undefined): bigint {
  if (!isLocalTime(time)) throw wrongArgument(time, "a LocalTime to go with the LocalDate");
  const epochSeconds = zoneFrom(zone).toEpochSeconds(date.toEpochDay() * SECONDS_PER_DAY + time.toSecondOfDay());
  const instant = joinInstant(epochSeconds, time.nano());
  if (instant === null) throw outOfRange(`${date}T${time}`);
  return instant;
}

/** A time as an instant. */
export function toInstant<T extends TimeLike | null>(value: T): bigint | NullIf<T>;
/** The instant at which the clocks of a zone show this date and time. */
export function toInstant<D extends LocalDate | null, T extends LocalTime | null, Z extends ZoneLike | null>(
  date: D,
  time: T,
  zone: Z,
): bigint | NullIf<D | T | Z>;
export function toInstant(value: unknown, time?: LocalTime | null, zone?: ZoneLike | null): bigint | null {
  if (value === null || time === null || zone === null) return null;
  return isLocalDate(value) ? combine(value, time, zone) : convertToInstant(value);
}

/** A time in `zone`, or else in its own zone, or else in the default zone. */
export function toZonedDateTime<T extends TimeLike | null, Z extends ZoneLike | null = ZoneLike>(
  value: T,
  zone?: Z,
): ZonedDateTime | NullIf<T | Z>;
/** A date and a time on the clocks of a zone. */
export function toZonedDateTime<D extends LocalDate | null, T extends LocalTime | null, Z extends ZoneLike | null>(
  date: D,
  time: T,
  zone: Z,
): ZonedDateTime | NullIf<D | T | Z>;
export function toZonedDateTime(
  value: unknown,
  second?: LocalTime | ZoneLike | null,
  zone?: ZoneLike | null,
): ZonedDateTime | null {
  if (value === null || second === null || zone === null) return null;
  if (isLocalDate(value)) return convertToZoned(combine(value, second, zone), zone);
  return convertToZoned(value, second as ZoneLike | undefined);
}

function localConversion<Result>(
  isResult: (value: unknown) => value is Result,
  parse: (text: string) => Result,
  pick: (time: ZonedDateTime) => Result,
): LocalConversion<Result> {
  const convert = (value: unknown, zone?: ZoneLike | null): Result | null => {
    if (value === null || zone === null) return null;
    if (isResult(value)) return value;
    const isLocalText = typeof value === "string" && parseInstant(value, { quiet: true }) === null;
    return isLocalText ? parse(value) : pick(convertToZoned(value, zone));
  };
  return convert as LocalConversion<Result>;
}

/** The date of a time, or a date read from `y-M-d`. */
export const toLocalDate = localConversion<LocalDate>(isLocalDate, parseLocalDate, (time) => time.toLocalDate());

/** The wall clock's reading at a time, or a time of day read from `H:m[:s[.f]]`. */
export const toLocalTime = localConversion<LocalTime>(isLocalTime, parseLocalTime, (time) => time.toLocalTime());

/** The time of day that is this many nanoseconds, from 0 to `DAY - 1n`, after 00:00. */
export const nanosOfDayToLocalTime = unary((count: Long) => {
  const nanos = longOf(count);
  if (nanos < 0n || nanos >= DAY) throw wrongArgument(count, `nanoseconds of a day, from 0 to ${DAY - 1n}`);
  return localTimeOf(Number(nanos));
});

/** A time as a JavaScript `Date`, floored to the millisecond. */
export const toDate = unary((value: TimeLike) => new Date(Number(epochMillis(convertToInstant(value)))));

/** Nanoseconds or text as a `Duration`. */
export const toDuration = unary((value: Long | string | Duration): Duration => {
  return typeof value === "string" ? parseDuration(value) : durationOf(nanosOf(value));
});

/** Text, or a `Duration` of whole days, as a `Period`. */
export const toPeriod = unary((value: string | Period | Duration): Period => {
  if (typeof value === "string") return parsePeriod(value);
  if (isPeriod(value)) return value;
  if (!isDuration(value)) throw wrongArgument(value, "text, a Period or a Duration");
  const nanos = nanosOf(value);
  if (nanos % DAY !== 0n) throw wrongArgument(value.toString(), "a Duration of whole days");
  return periodOf({ years: 0, months: 0, days: Number(nanos / DAY) });
});

/** An IANA id, an alias or an offset as a `ZoneId`. */
export const toTimeZone = unary(zoneIdFrom);

/** The nanoseconds in a `Duration`, or in a `Period` of days at 24 hours each. Months and years throw. */
export const toNanos = unary((length: Duration | Period) =>
  isPeriod(length) ? nanosOfPeriod(length) : nanosOf(length),
);
