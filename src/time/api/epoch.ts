import type { ZonedDateTime } from "@js-joda/core";
import { binary, checked, instantOf, longOf, unary } from "../arguments.js";
import { floorDivide, guessEpochNanos } from "../instant.js";
import type { Binary, DateTime, Long, Unary, ZoneLike } from "../types.js";
import { atZone } from "../zoned.js";
import { microsToNanos, millisToNanos, secondsToNanos } from "./units.js";

function countOf(unitNanos: bigint): Unary<DateTime, bigint> {
  return unary((time: DateTime) => floorDivide(instantOf(time), unitNanos));
}

function zoned(toInstant: (count: Long) => bigint): Binary<Long, ZoneLike, ZonedDateTime> {
  return binary((count: Long, zone: ZoneLike) => atZone(toInstant(count), zone));
}

/** Nanoseconds since 1970. */
export const epochNanos = unary(instantOf);
/** Microseconds since 1970, floored. */
export const epochMicros = countOf(1_000n);
/** Milliseconds since 1970, floored. */
export const epochMillis = countOf(1_000_000n);
/** Seconds since 1970, floored. */
export const epochSeconds = countOf(1_000_000_000n);

/** The instant this many nanoseconds after 1970. */
export const epochNanosToInstant = unary(longOf);
/** The instant this many microseconds after 1970. */
export const epochMicrosToInstant = microsToNanos;
/** The instant this many milliseconds after 1970. */
export const epochMillisToInstant = millisToNanos;
/** The instant this many seconds after 1970. */
export const epochSecondsToInstant = secondsToNanos;

/** The time this many nanoseconds after 1970, in a zone. */
export const epochNanosToZonedDateTime = zoned(epochNanosToInstant);
/** The time this many microseconds after 1970, in a zone. */
export const epochMicrosToZonedDateTime = zoned(epochMicrosToInstant);
/** The time this many milliseconds after 1970, in a zone. */
export const epochMillisToZonedDateTime = zoned(epochMillisToInstant);
/** The time this many seconds after 1970, in a zone. */
export const epochSecondsToZonedDateTime = zoned(epochSecondsToInstant);

/** Nanoseconds from a count since 1970 whose size tells its unit: seconds, milliseconds, microseconds or nanoseconds. */
export const epochAutoToEpochNanos = unary((count: Long) => checked(guessEpochNanos(longOf(count))));
/** The instant that a count since 1970 stands for, with its unit told by its size. */
export const epochAutoToInstant = epochAutoToEpochNanos;
/** The time that a count since 1970 stands for, with its unit told by its size, in a zone. */
export const epochAutoToZonedDateTime = zoned(epochAutoToInstant);
