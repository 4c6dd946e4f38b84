import { civilDateOf, firstDayOf, SECONDS_PER_DAY } from "./civil.js";
import { printDate } from "./date-text.js";
import { splitInstant } from "./instant.js";
import { printLocal } from "./instant-text.js";
import { UTC, type Zone } from "./zone.js";

/** A unit that time is partitioned by. */
export type CalendarUnit = "hour" | "day" | "month" | "year";

/** The epoch nanoseconds `[start, end)`, which all have one label. Either end may lie outside 64 bits. */
export interface CalendarSpan {
  readonly start: bigint;
  readonly end: bigint;
  readonly label: string;
}

/** The local seconds `[from, to)` of one hour, day, month or year. */
interface LocalSpan {
  readonly from: number;
  readonly to: number;
}

type LabelledSpan = LocalSpan & { readonly label: string };

/**
 * The longest unbroken stretch around an instant that lies in one hour of UTC, or in one day, month or year of
 * `zone`. Where clocks are set back across midnight, a label has two such stretches.
 */
export function spanOf(epochNanos: bigint, unit: CalendarUnit, zone: Zone): CalendarSpan {
  const clocks = unit === "hour" ? UTC : zone;
  const { epochSeconds } = splitInstant(epochNanos);
  const local = localSpanOf(epochSeconds + clocks.offsetAt(epochSeconds), unit);
  return {
    start: BigInt(startOf(local, epochSeconds, clocks)) * 1_000_000_000n,
    end: BigInt(endOf(local, epochSeconds, clocks)) * 1_000_000_000n,
    label: local.label,
  };
}

/** The first epoch second of a day in `zone`, which is not 00:00 where the clocks skip midnight. */
export function startOfDay(epochDays: number, zone: Zone): number {
  const from = epochDays * SECONDS_PER_DAY;
  return startOf({ from, to: from + SECONDS_PER_DAY }, zone.toEpochSeconds(from), zone);
}

function localSpanOf(localSeconds: number, unit: CalendarUnit): LabelledSpan {
  const epochDays = Math.floor(localSeconds / SECONDS_PER_DAY);
  const { year, month } = civilDateOf(epochDays);
  const days = (from: number, to: number, labelled: string): LabelledSpan => ({
    from: from * SECONDS_PER_DAY,
    to: to * SECONDS_PER_DAY,
    label: printDate(from).slice(0, labelled.length),
  });
  switch (unit) {
    case "hour": {
      const from = Math.floor(localSeconds / 3600) * 3600;
      return { from, to: from + 3600, label: printLocal(from, 0).slice(0, "yyyy-MM-ddTHH".length) };
    }
    case "day":
      return days(epochDays, epochDays + 1, "yyyy-MM-dd");
    case "month":
      return days(firstDayOf(year, month), firstDayOf(year, month + 1), "yyyy-MM");
    case "year":
      return days(firstDayOf(year, 1), firstDayOf(year + 1, 1), "yyyy");
  }
}

function holds({ from, to }: LocalSpan, epochSeconds: number, zone: Zone): boolean {
  const localSeconds = epochSeconds + zone.offsetAt(epochSeconds);
  return localSeconds >= from && localSeconds < to;
}

// Within one offset range the clocks run evenly, so the span can only be left at its edge or at the range's.
function startOf(local: LocalSpan, epochSeconds: number, zone: Zone): number {
  let start = epochSeconds;
  while (holds(local, start - 1, zone)) {
    const range = zone.rangeAt(start - 1);
    start = Math.max(range.start, local.from - range.offset);
  }
  return start;
}

function endOf(local: LocalSpan, epochSeconds: number, zone: Zone): number {
  let end = epochSeconds;
  while (holds(local, end, zone)) {
    const range = zone.rangeAt(end);
    end = Math.min(range.end, local.to - range.offset);
  }
  return end;
}
