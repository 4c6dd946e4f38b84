import type { Duration, ZonedDateTime } from "@js-joda/core";
import { instantOf, nanosOf, wrongArgument } from "../arguments.js";
import { startOfDay } from "../calendar-span.js";
import { floorDivide } from "../instant.js";
import type { DateTime, Long, NullIf, SameKind, ZoneLike } from "../types.js";
import { wallClockAt } from "../wall-clock.js";
import { sameKind, zoneFor } from "../zoned.js";
import { SECOND } from "./units.js";

type Length = Long | Duration | null;

/** A function that moves a time onto a grid: every `interval` from the epoch, shifted by `offset`. */
type Binner = <T extends DateTime | null, I extends Length, O extends Length = bigint>(
  time: T,
  interval: I,
  offset?: O,
) => SameKind<T> | NullIf<I | O>;

function binner(divide: (nanos: bigint, interval: bigint) => bigint): Binner {
  const bin = (time: DateTime | null, interval: Length, offset: Length = 0n): DateTime | null => {
    if (time === null || interval === null || offset === null) return null;
    const width = nanosOf(interval);
    if (width <= 0n) throw wrongArgument(width, "an interval of more than 0 nanoseconds");
    const origin = nanosOf(offset);
    return sameKind(time, origin + divide(instantOf(time) - origin, width) * width);
  };
  return bin as Binner;
}

/** The last point of the grid that is not after the time. */
export const lowerBin = binner(floorDivide);

/** The first point of the grid that is not before the time. */
export const upperBin = binner((nanos, interval) => -floorDivide(-nanos, interval));

/** The first moment of the time's day in `zone`. Where the clocks skip midnight, that is the end of the gap. */
export function atMidnight<T extends DateTime | null, Z extends ZoneLike | null>(
  time: T,
  zone: Z,
): SameKind<T> | NullIf<Z>;
/** The first moment of the time's day in its own zone. */
export function atMidnight<T extends ZonedDateTime | null>(time: T): SameKind<T>;
export function atMidnight(time: DateTime | null, zone?: ZoneLike | null): DateTime | null {
  if (time === null || zone === null) return null;
  const instant = instantOf(time);
  const clocks = zoneFor(time, zone);
  return sameKind(time, BigInt(startOfDay(wallClockAt(instant, clocks).epochDays, clocks)) * SECOND, zone);
}
