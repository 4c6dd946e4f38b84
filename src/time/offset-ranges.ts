import type { ZoneRules } from "@js-joda/core";
import { SECONDS_PER_DAY } from "./civil.js";

/** The epoch seconds `[start, end)`, in which a zone is `offset` seconds east. The next range may have the same. */
export interface OffsetRange {
  readonly start: number;
  readonly end: number;
  readonly offset: number;
}

/** Finds the range that holds an epoch second. */
export type RangeFinder = (epochSeconds: number) => OffsetRange;

const PAGE_SECONDS = 256 * SECONDS_PER_DAY;

/** The one endless range of a zone whose offset never changes. */
export function fixedRanges(offset: number): RangeFinder {
  const range = { start: -Infinity, end: Infinity, offset };
  return () => range;
}

/** The ranges of a zone with rules, worked out a page of time at once and then kept. */
export function rangesFromRules(rules: ZoneRules): RangeFinder {
  const pages = new Map<number, readonly OffsetRange[]>();
  const offsetAt = (epochSeconds: number): number => rules.offsetOfEpochMilli(epochSeconds * 1000).totalSeconds() | 0;
  return (epochSeconds) => {
    const page = Math.floor(epochSeconds / PAGE_SECONDS);
    let ranges = pages.get(page);
    if (ranges === undefined) {
      ranges = survey(page * PAGE_SECONDS, (page + 1) * PAGE_SECONDS, offsetAt);
      pages.set(page, ranges);
    }
    let index = 0;
    while (ranges[index].end <= epochSeconds) index++;
    return ranges[index];
  };
}

// js-joda cannot list a zone's transitions, so they are found by asking once a day and bisecting. That misses none
// as long as no zone changes twice within a day, which a test checks against the data.
function survey(from: number, to: number, offsetAt: (epochSeconds: number) => number): OffsetRange[] {
  const ranges: OffsetRange[] = [];
  let start = from;
  let offset = offsetAt(from);
  for (let probe = from + SECONDS_PER_DAY; probe <= to; probe += SECONDS_PER_DAY) {
    if (offsetAt(probe) === offset) continue;
    let unchanged = probe - SECONDS_PER_DAY;
    let changed = probe;
    while (changed - unchanged > 1) {
      const middle = Math.floor((unchanged + changed) / 2);
      if (offsetAt(middle) === offset) unchanged = middle;
      else changed = middle;
    }
    ranges.push({ start, end: changed, offset });
    start = changed;
    offset = offsetAt(changed);
  }
  if (start < to) ranges.push({ start, end: to, offset });
  return ranges;
}
