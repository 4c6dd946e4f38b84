import { badText, textOf } from "../arguments.js";
import { readDate, readTimeOfDay } from "../date-text.js";
import { readDuration, readPeriod } from "../duration-text.js";
import { readInstant } from "../instant-text.js";
import { durationOf, localDateOf, localTimeOf, periodOf } from "../joda-values.js";
import { readEpoch, readPrecision, readZonedDateTime } from "../text-forms.js";
import type { ParseOptions, Parser } from "../types.js";
import { findZone } from "../zone.js";
import { zoneIdFrom } from "../zoned.js";

const ZONED = 'a time from 1677 to 2262 with a known zone, such as "2024-03-04T09:30 ET" or "2024-03-04T14:30:00.5Z"';
const DURATION = 'a duration of up to 292 years, such as "PT1H30M", "P2DT0.5S" or "PT1:30:00"';

type Reader<Result> = (text: string) => Result | null;

function parser<Result>(read: Reader<Result>, expected: string): Parser<Result> {
  const parse = (text: string | null, options?: ParseOptions): Result | null => {
    if (text === null) return null;
    const result = read(textOf(text));
    if (result === null && !options?.quiet) throw badText(text, expected);
    return result;
  };
  return parse as Parser<Result>;
}

function wrapped<Plain, Result>(read: Reader<Plain>, wrap: (value: Plain) => Result): Reader<Result> {
  return (text) => {
    const value = read(text);
    return value === null ? null : wrap(value);
  };
}

/** Reads a time with a zone, or an integer count since 1970 whose size tells its unit. */
export const parseInstant = parser((text) => readInstant(text) ?? readEpoch(text), `${ZONED}, nor a count since 1970`);

/** Reads a time with a zone, or an integer count since 1970 whose size tells its unit, as epoch nanoseconds. */
export const parseEpochNanos = parseInstant;

/** Reads ISO 8601 with an offset, or `y-M-d[TH:m[:s[.f]]] ZONE`. */
export const parseZonedDateTime = parser(readZonedDateTime, ZONED);

/** Reads `PnDTnHnMn.nS` or `[-]PTh:mm[:ss[.f]]` as nanoseconds. */
export const parseDurationNanos = parser(readDuration, DURATION);

/** Reads `PnDTnHnMn.nS` or `[-]PTh:mm[:ss[.f]]`. */
export const parseDuration = parser(wrapped(readDuration, durationOf), DURATION);

/** Reads `PnYnMnWnD`. Weeks become days. */
export const parsePeriod = parser(wrapped(readPeriod, periodOf), 'a period such as "P1D", "P2W" or "P1Y6M"');

/** Reads `y-M-d`. */
export const parseLocalDate = parser(wrapped(readDate, localDateOf), 'a date such as "2024-03-04"');

/** Reads `H:m[:s[.f]]`. */
export const parseLocalTime = parser(
  wrapped(readTimeOfDay, localTimeOf),
  'a time of day such as "09:30" or "16:00:00.25"',
);

/** Reads an IANA id, an alias or an offset. */
export const parseTimeZone = parser(
  (text) => (findZone(text) === null ? null : zoneIdFrom(text)),
  'a time zone such as "America/New_York", "ET", "UTC" or "+05:30"',
);

/** Names the finest field that a date or a time spells out. */
export const parseTimePrecision = parser(
  readPrecision,
  'a date or a time such as "2024-03-04", "09:30" or "2024-03-04T09:30:00.25"',
);
