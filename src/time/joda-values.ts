import type { Duration, LocalDate, LocalTime, Period } from "@js-joda/core";
import type { PeriodParts } from "./duration-text.js";
import { splitInstant } from "./instant.js";
import { joda } from "./joda.js";

/** Days since 1970-01-01 as a js-joda `LocalDate`. */
export function localDateOf(epochDays: number): LocalDate {
  return joda().LocalDate.ofEpochDay(epochDays);
}

/** Nanoseconds of the day as a js-joda `LocalTime`. */
export function localTimeOf(nanosOfDay: number): LocalTime {
  return joda().LocalTime.ofNanoOfDay(nanosOfDay);
}

/** Nanoseconds within 64 bits as a js-joda `Duration`. */
export function durationOf(length: bigint): Duration {
  const { epochSeconds: seconds, nanos } = splitInstant(length);
  return joda().Duration.ofSeconds(seconds, nanos);
}

/** Years, months and days as a js-joda `Period`. */
export function periodOf({ years, months, days }: PeriodParts): Period {
  return joda().Period.of(years, months, days);
}
