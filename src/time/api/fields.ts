import { instantOf, unary } from "../arguments.js";
import { startOfDay } from "../calendar-span.js";
import { civilDateOf, ordinalOf, weekdayOf } from "../civil.js";
import { NANOS_PER_SECOND, splitInstant } from "../instant.js";
import type { DateTime, InZone } from "../types.js";
import { type WallClock, wallClockAt } from "../wall-clock.js";
import { inZone } from "../zoned.js";

function field(pick: (clock: WallClock) => number): InZone<number> {
  return inZone((instant, zone) => pick(wallClockAt(instant, zone)));
}

function sinceMidnight(unitNanos: number): InZone<number> {
  return inZone((instant, zone) => {
    const { epochSeconds, epochDays, nanos } = wallClockAt(instant, zone);
    return Math.floor(((epochSeconds - startOfDay(epochDays, zone)) * NANOS_PER_SECOND + nanos) / unitNanos);
  });
}

/** The year. */
export const year = field(({ epochDays }) => civilDateOf(epochDays).year);
/** The last two digits of the year. */
export const yearOfCentury = field(({ epochDays }) => civilDateOf(epochDays).year % 100);
/** The month, from January 1 to December 12. */
export const monthOfYear = field(({ epochDays }) => civilDateOf(epochDays).month);
/** The day of the month, from 1. */
export const dayOfMonth = field(({ epochDays }) => civilDateOf(epochDays).day);
/** The day of the week, from Monday 1 to Sunday 7. */
export const dayOfWeek = field(({ epochDays }) => weekdayOf(epochDays));
/** The day of the year, from 1. */
export const dayOfYear = field(({ epochDays }) => ordinalOf(epochDays));

/** The hour on the wall clock, from 0 to 23. */
export const hourOfDay = field(({ secondOfDay }) => Math.floor(secondOfDay / 3600));
/** The minute on the wall clock, from 0 to 59. */
export const minuteOfHour = field(({ secondOfDay }) => Math.floor(secondOfDay / 60) % 60);
/** The second on the wall clock, from 0 to 59. */
export const secondOfMinute = field(({ secondOfDay }) => secondOfDay % 60);

/** The whole minutes that have passed since the day began. After a change of offset the wall clock differs. */
export const minuteOfDay = sinceMidnight(60e9);
/** The whole seconds that have passed since the day began. After a change of offset the wall clock differs. */
export const secondOfDay = sinceMidnight(1e9);
/** The whole milliseconds that have passed since the day began. After a change of offset the wall clock differs. */
export const millisOfDay = sinceMidnight(1e6);
/** The nanoseconds that have passed since the day began. After a change of offset the wall clock differs. */
export const nanosOfDay = sinceMidnight(1);

/** The whole milliseconds into the second. */
export const millisOfSecond = field(({ nanos }) => Math.floor(nanos / 1e6));
/** The whole microseconds into the second. */
export const microsOfSecond = field(({ nanos }) => Math.floor(nanos / 1e3));
/** The nanoseconds into the second. */
export const nanosOfSecond = field(({ nanos }) => nanos);
/** The nanoseconds into the millisecond. */
export const nanosOfMilli = unary((time: DateTime) => splitInstant(instantOf(time)).nanos % 1e6);
/** The whole microseconds into the millisecond. */
export const microsOfMilli = unary((time: DateTime) => Math.floor(nanosOfMilli(time) / 1e3));
