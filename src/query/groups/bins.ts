import { quote, SplayedError } from "../../errors.js";
import { LANES, type Scalar } from "../../kernels/lanes.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { SECOND } from "../../time/api/units.js";
import { startOfDay } from "../../time/calendar-span.js";
import { civilDateOf, firstDayOf, floorMod } from "../../time/civil.js";
import { type PeriodParts, readDuration, readPeriod } from "../../time/duration-text.js";
import { wallClockAt } from "../../time/wall-clock.js";
import { zoneOf } from "../../time/zone.js";
import { onIntegers } from "../expression/arithmetic.js";
import { overflow } from "../expression/casts.js";
import { constant } from "../expression/constants.js";
import { type Expr, perRow } from "../expression/expr.js";
import { stepwise } from "../expression/stepwise.js";
import type { Bin, GroupKey } from "./grouper.js";

const { instant, date, time, int64 } = COLUMN_TYPES;
/** 1970-01-05, from which weeks are counted. */
const FIRST_MONDAY = 4;

/**
 * The key that puts a time column in bins, each labelled by its start. A duration is laid out from the epoch. A period
 * follows the calendar of `zone`, so a day may have 23 or 25 hours, and weeks start on Monday.
 */
export function binKey(name: string, column: Expr, width: unknown, zone: string): GroupKey {
  const refuse = (problem: string): never => {
    throw new SplayedError("BAD_ARGUMENT", `Cannot bin ${quote(name)} by ${quote(width)}: ${problem}`, {
      column: name,
    });
  };
  const { type } = column;
  if (type !== instant && type !== date && type !== time)
    refuse(`it is ${type.name}, not an instant, a date or a time.`);
  const period = typeof width === "string" ? readPeriod(width) : null;
  if (period) {
    const months = 12 * period.years + period.months;
    const isWhole = Math.min(months, period.days) === 0 && months + period.days > 0 && months + period.days <= 1e5;
    if (!isWhole) refuse("a period must be a positive number of days, weeks, months or years, and not a mix.");
    if (type === time) refuse("a time of day takes a duration, such as PT5M.");
    return keyOf(name, column, type === date ? byDays(column, period) : byCalendar(column, period, zone));
  }
  const nanos = typeof width === "string" ? readDuration(width) : int64.store(width);
  if (!nanos || nanos < 0) refuse("use a positive duration such as PT1M, or a period such as P1D.");
  if (type === date) refuse("a date takes a period, such as P1W or P1M.");
  return keyOf(name, column, byDuration(column, nanos as bigint));
}

/** The labels of a whole column, and the bin of one value. */
interface Binning {
  readonly expr: Expr;
  binAt(stored: Scalar): Bin;
}

function keyOf(name: string, column: Expr, { expr, binAt }: Binning): GroupKey {
  return { name, expr, binOf: { column, binAt } };
}

function byDuration(column: Expr, nanos: bigint): Binning {
  return {
    expr: onIntegers("floor", column, constant(int64, nanos), column.type),
    binAt(stored: bigint) {
      const rest = stored % nanos;
      const label = stored - (rest < 0n ? rest + nanos : rest);
      if (label < LANES.i64.lowest) throw overflow(`the start of the bin of ${stored}`);
      return { label, end: label + nanos };
    },
  };
}

function byDays(column: Expr, period: PeriodParts): Binning {
  const binAt = (day: number): Bin => {
    const [label, end] = daysOf(day, period);
    return { label, end };
  };
  return { expr: perRow(date, [column], (day: number) => binAt(day).label), binAt };
}

function byCalendar(column: Expr, period: PeriodParts, zoneId: string): Binning {
  const binAt = (epochNanos: bigint): { label: bigint; end: bigint } => {
    const zone = zoneOf(zoneId);
    const startOf = (day: number): bigint => BigInt(startOfDay(day, zone)) * SECOND;
    let [from, to] = daysOf(wallClockAt(epochNanos, zone).epochDays, period);
    // Where clocks are set back across midnight, the minutes that come round again stay in the new day's bin.
    if (epochNanos >= startOf(to)) [from, to] = daysOf(to, period);
    const label = startOf(from);
    if (instant.store(label) === undefined) throw overflow(`the start of the bin of ${epochNanos}`);
    return { label, end: startOf(to) };
  };
  const expr = stepwise(instant, column, (epochNanos) => {
    const { label, end } = binAt(epochNanos);
    return { start: label, end, value: label };
  });
  return { expr, binAt };
}

/** The first day of the bin that has this day, and that of the next. */
function daysOf(epochDays: number, { years, months, days }: PeriodParts): [number, number] {
  if (days > 0) {
    const from = epochDays - floorMod(epochDays - (days % 7 === 0 ? FIRST_MONDAY : 0), days);
    return [from, from + days];
  }
  const length = 12 * years + months;
  const { year, month } = civilDateOf(epochDays);
  const index = 12 * year + month - 1;
  const dayOf = (monthIndex: number): number => firstDayOf(Math.floor(monthIndex / 12), floorMod(monthIndex, 12) + 1);
  const from = index - floorMod(index, length);
  return [dayOf(from), dayOf(from + length)];
}
