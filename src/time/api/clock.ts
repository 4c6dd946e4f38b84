import { instantOf, wrongArgument } from "../arguments.js";
import { defaults } from "../default-zone.js";
import type { ZoneLike } from "../types.js";
import { epochMillis, epochMillisToInstant } from "./epoch.js";
import { formatDate } from "./format.js";

/** A source of the current time, in epoch nanoseconds. */
export type Clock = () => bigint;

let clock: Clock = systemClock;
let skewNanos = 0n;

// The wall clock has only milliseconds and the fine timer has no epoch. The timer supplies the low digits, and is
// pulled back into the wall clock's millisecond whenever it strays, so the two never drift apart.
function systemClock(): bigint {
  const timer = process.hrtime.bigint();
  const earliest = BigInt(Date.now()) * 1_000_000n;
  const latest = earliest + 999_999n;
  if (timer + skewNanos < earliest) skewNanos = earliest - timer;
  else if (timer + skewNanos > latest) skewNanos = latest - timer;
  return timer + skewNanos;
}

/** Replaces the clock behind `now` and `today` in this thread, for a replay or a test. Null restores the system's. */
export function setClock(replacement: Clock | null): void {
  if (replacement !== null && typeof replacement !== "function") throw wrongArgument(replacement, "a function or null");
  clock = replacement ?? systemClock;
}

/**
 * The current instant.
 * @param system Ask the system's clock even if `setClock` has replaced it.
 * @param resolution `"ms"` drops the digits below a millisecond.
 */
export function now(system = false, resolution: "ns" | "ms" = "ns"): bigint {
  if (typeof system !== "boolean") throw wrongArgument(system, "true or false");
  if (resolution !== "ns" && resolution !== "ms") throw wrongArgument(resolution, 'the resolution "ns" or "ms"');
  const instant = system ? systemClock() : instantOf(clock());
  return resolution === "ms" ? epochMillisToInstant(epochMillis(instant)) : instant;
}

/** The current date as `yyyy-MM-dd`, in `zone` or else the default zone. */
export function today(zone?: ZoneLike | null): string {
  return formatDate(now(), zone ?? defaults.zone);
}
