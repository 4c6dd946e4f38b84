import { checked, longOf, unary } from "../arguments.js";
import type { Long, Unary } from "../types.js";

/** A second, in nanoseconds. */
export const SECOND: bigint = 1_000_000_000n;
/** A minute, in nanoseconds. */
export const MINUTE: bigint = 60n * SECOND;
/** An hour, in nanoseconds. */
export const HOUR: bigint = 60n * MINUTE;
/** 24 hours, in nanoseconds. */
export const DAY: bigint = 24n * HOUR;
/** Seven days of 24 hours, in nanoseconds. */
export const WEEK: bigint = 7n * DAY;
/** 365 days, in nanoseconds. */
export const YEAR_365: bigint = 365n * DAY;
/** The mean Gregorian year of 365.2425 days, in nanoseconds. */
export const YEAR_AVG: bigint = (3_652_425n * DAY) / 10_000n;

const times = (factor: bigint): Unary<Long, bigint> => unary((count: Long) => checked(longOf(count) * factor));
const over = (divisor: bigint): Unary<Long, bigint> => unary((count: Long) => longOf(count) / divisor);

/** Nanoseconds as microseconds, truncated toward zero. */
export const nanosToMicros = over(1_000n);
/** Nanoseconds as milliseconds, truncated toward zero. */
export const nanosToMillis = over(1_000_000n);
/** Nanoseconds as seconds, truncated toward zero. */
export const nanosToSeconds = over(1_000_000_000n);

/** Microseconds as nanoseconds. */
export const microsToNanos = times(1_000n);
/** Microseconds as milliseconds, truncated toward zero. */
export const microsToMillis = over(1_000n);
/** Microseconds as seconds, truncated toward zero. */
export const microsToSeconds = over(1_000_000n);

/** Milliseconds as nanoseconds. */
export const millisToNanos = times(1_000_000n);
/** Milliseconds as microseconds. */
export const millisToMicros = times(1_000n);
/** Milliseconds as seconds, truncated toward zero. */
export const millisToSeconds = over(1_000n);

/** Seconds as nanoseconds. */
export const secondsToNanos = times(1_000_000_000n);
/** Seconds as microseconds. */
export const secondsToMicros = times(1_000_000n);
/** Seconds as milliseconds. */
export const secondsToMillis = times(1_000n);
