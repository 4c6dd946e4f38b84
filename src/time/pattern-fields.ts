import { civilDateOf, firstWeekOf, ordinalOf, weekdayOf } from "./civil.js";
import type { WallClock } from "./wall-clock.js";

/** What a pattern can say about a time. Each number is a place in the array that a read fills. */
export const Slot = {
  year: 0,
  month: 1,
  day: 2,
  dayOfYear: 3,
  weekday: 4,
  weekYear: 5,
  week: 6,
  weekOfMonth: 7,
  weekdayInMonth: 8,
  hour: 9,
  hourOfHalf: 10,
  half: 11,
  minute: 12,
  second: 13,
  nanos: 14,
  era: 15,
} as const;

/** A pattern letter that stands for a number or a name. */
export interface Field {
  readonly slot: number;
  readonly least: number;
  readonly most: number;
  /** The English names of the values from `least` on. The first three letters of each are its short name. */
  readonly names?: readonly string[];
  /** How many times the letter must repeat to mean the name and not the number. */
  readonly namedFrom?: number;
  /** Whether 0 is written as `most`, as on a clock's dial. */
  readonly isDial?: boolean;
}

const MONTHS = "January February March April May June July August September October November December".split(" ");
const WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");
const MONTH: Field = { slot: Slot.month, least: 1, most: 12, names: MONTHS, namedFrom: 3 };

/** The letters other than `y`, `Y`, `S` and those for zones, which have rules of their own. */
export const FIELDS: Readonly<Record<string, Field | undefined>> = {
  G: { slot: Slot.era, least: 0, most: 0, names: ["AD"], namedFrom: 1 },
  M: MONTH,
  L: MONTH,
  d: { slot: Slot.day, least: 1, most: 31 },
  D: { slot: Slot.dayOfYear, least: 1, most: 366 },
  E: { slot: Slot.weekday, least: 1, most: 7, names: WEEKDAYS, namedFrom: 1 },
  u: { slot: Slot.weekday, least: 1, most: 7 },
  w: { slot: Slot.week, least: 1, most: 53 },
  W: { slot: Slot.weekOfMonth, least: 0, most: 5 },
  F: { slot: Slot.weekdayInMonth, least: 1, most: 5 },
  a: { slot: Slot.half, least: 0, most: 1, names: ["AM", "PM"], namedFrom: 1 },
  H: { slot: Slot.hour, least: 0, most: 23 },
  k: { slot: Slot.hour, least: 1, most: 24, isDial: true },
  K: { slot: Slot.hourOfHalf, least: 0, most: 11 },
  h: { slot: Slot.hourOfHalf, least: 1, most: 12, isDial: true },
  m: { slot: Slot.minute, least: 0, most: 59 },
  s: { slot: Slot.second, least: 0, most: 59 },
};

/** The values of the slots that come before the hour, in the order of `Slot`. */
export function dateSlotsAt(epochDays: number): number[] {
  const { year, month, day } = civilDateOf(epochDays);
  const weekday = weekdayOf(epochDays);
  const weekYear = civilDateOf(epochDays - weekday + 4).year;
  const weekSince = (first: number): number => Math.floor((epochDays - first) / 7) + 1;
  const [week, weekOfMonth] = [weekSince(firstWeekOf(weekYear, 1)), weekSince(firstWeekOf(year, month))];
  return [year, month, day, ordinalOf(epochDays), weekday, weekYear, week, weekOfMonth, Math.ceil(day / 7)];
}

/** The value of every slot at a wall clock's reading, in the order of `Slot`. */
export function slotsAt({ epochDays, secondOfDay, nanos }: WallClock): number[] {
  const hour = Math.floor(secondOfDay / 3600);
  const minute = Math.floor(secondOfDay / 60) % 60;
  return [...dateSlotsAt(epochDays), hour, hour % 12, Math.floor(hour / 12), minute, secondOfDay % 60, nanos, 0];
}
