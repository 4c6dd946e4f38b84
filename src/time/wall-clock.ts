import { SECONDS_PER_DAY } from "./civil.js";
import { splitInstant } from "./instant.js";
import type { Zone } from "./zone.js";

/** An instant, and what the calendars and clocks of a zone show at it. */
export interface WallClock {
  readonly epochSeconds: number;
  readonly epochDays: number;
  readonly secondOfDay: number;
  readonly nanos: number;
}

/** What the calendars and clocks of `zone` show at an instant. */
export function wallClockAt(epochNanos: bigint, zone: Zone): WallClock {
  const { epochSeconds, nanos } = splitInstant(epochNanos);
  const localSeconds = epochSeconds + zone.offsetAt(epochSeconds);
  const epochDays = Math.floor(localSeconds / SECONDS_PER_DAY);
  return { epochSeconds, epochDays, secondOfDay: localSeconds - epochDays * SECONDS_PER_DAY, nanos };
}
