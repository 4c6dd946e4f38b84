/** Seconds in a day with no change of offset. */
export const SECONDS_PER_DAY = 86_400;

/** A day of the Gregorian calendar, extended backwards. January is month 1. */
export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

const DAYS_FROM_YEAR_1_TO_EPOCH = 719_162;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/** The remainder that goes with flooring division: never negative. */
export function floorMod(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

function daysBeforeYear(year: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  return past * 365 + leapDays - DAYS_FROM_YEAR_1_TO_EPOCH;
}

function daysBeforeMonth(year: number, month: number): number {
  const hadLeapDay = month > 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return DAYS_BEFORE_MONTH[month - 1] + (hadLeapDay ? 1 : 0);
}

/** The first day of a month, in days since 1970-01-01. Month 13 is January of the next year. */
export function firstDayOf(year: number, month: number): number {
  return daysBeforeYear(year) + daysBeforeMonth(year, month);
}

/** A date in days since 1970-01-01, or null if the calendar has no such day. */
export function epochDaysOf(year: number, month: number, day: number): number | null {
  if (month < 1 || month > 12 || day < 1) return null;
  if (day > 28 && day > daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month)) return null;
  return firstDayOf(year, month) + day - 1;
}

/** The date that lies this many days after 1970-01-01. */
export function civilDateOf(epochDays: number): CivilDate {
  // Both estimates are right or one too low, never too high.
  let year = 1970 + Math.floor((epochDays - 2) / 365.2425);
  if (daysBeforeYear(year + 1) <= epochDays) year++;
  const daysIntoYear = epochDays - daysBeforeYear(year);
  let month = 1 + (daysIntoYear >> 5);
  if (daysBeforeMonth(year, month + 1) <= daysIntoYear) month++;
  return { year, month, day: daysIntoYear - daysBeforeMonth(year, month) + 1 };
}

/** The day of the week, from Monday 1 to Sunday 7. */
export function weekdayOf(epochDays: number): number {
  return floorMod(epochDays + 3, 7) + 1;
}

/** The Monday that starts week 1 of a year or a month, as in ISO 8601: the first week with four of its days. */
export function firstWeekOf(year: number, month: number): number {
  const fourth = firstDayOf(year, month) + 3;
  return fourth - weekdayOf(fourth) + 1;
}

/** The day of the year, from 1. */
export function ordinalOf(epochDays: number): number {
  return epochDays - daysBeforeYear(civilDateOf(epochDays).year) + 1;
}
