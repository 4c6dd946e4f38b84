import type { ZonedDateTime } from "@js-joda/core";
import { readDate, readTimeOfDay } from "./date-text.js";
import { readDuration } from "./duration-text.js";
import { fitsInt64, guessEpochNanos } from "./instant.js";
import { readInstant } from "./instant-text.js";
import { UTC } from "./zone.js";
import { atZone } from "./zoned.js";

/** The finest field that a text spells out. Any fraction of a second counts as `MilliOfSecond`. */
export type TimePrecision = "DayOfMonth" | "HourOfDay" | "MinuteOfHour" | "SecondOfMinute" | "MilliOfSecond";

const ZONE_AT_END = /\[(.+)\]$| (\D\S*)$|(Z|[+-][\d:]+)$/;
const DATE_AND_HOUR = /^([\d-]+[T ]\d\d?)(?![\d:])/;
const CLOCK = /(?:^|[T ])\d+:\d+(:\d+)?(\.\d+)?/;

/** Reads an integer as a count since 1970 whose size tells its unit. Null for other text, and outside 64 bits. */
export function readEpoch(text: string): bigint | null {
  const epochNanos = /^-?\d{1,19}$/.test(text) ? guessEpochNanos(BigInt(text)) : null;
  return epochNanos !== null && fitsInt64(epochNanos) ? epochNanos : null;
}

/** Reads what `readInstant` does, and keeps the zone that the text names. */
export function readZonedDateTime(text: string): ZonedDateTime | null {
  const epochNanos = readInstant(text);
  if (epochNanos === null) return null;
  const [, bracketed, named, offset] = ZONE_AT_END.exec(text) ?? [];
  return atZone(epochNanos, bracketed ?? named ?? offset);
}

/** The precision of a date, a time of day, both with or without a zone, or a duration written like a clock. */
export function readPrecision(text: string): TimePrecision | null {
  if (DATE_AND_HOUR.test(text))
    return readInstant(text.replace(DATE_AND_HOUR, "$1:00"), UTC) === null ? null : "HourOfDay";
  if ((readDate(text) ?? readTimeOfDay(text) ?? readInstant(text, UTC) ?? readDuration(text)) === null) return null;
  const clock = CLOCK.exec(text);
  if (clock === null) return /^[+-]?\d/.test(text) ? "DayOfMonth" : null;
  if (clock[2] !== undefined) return "MilliOfSecond";
  return clock[1] === undefined ? "MinuteOfHour" : "SecondOfMinute";
}
