/** Nanoseconds in a second, for arithmetic on plain numbers. */
export const NANOS_PER_SECOND = 1e9;

/** An instant as two exact numbers. `nanos` is never negative, so `epochSeconds` is floored. */
export interface InstantParts {
  readonly epochSeconds: number;
  readonly nanos: number;
}

// BigInt arithmetic allocates at every step, so the conversions below go through the two little-endian halves of
// a 64-bit word. 2^23 seconds are exactly 5^9 × 2^32 nanoseconds, and what is left over is exact in a double.
const LAP_SECONDS = 2 ** 23;
const LAP_HIGH_HALF = 5 ** 9;
const HALF = 2 ** 32;
const word = new BigInt64Array(1);
const halves = new Int32Array(word.buffer);

/** Whether `value` is a signed 64-bit integer. */
export function fitsInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

/** Epoch nanoseconds from whole seconds and 0 to 999,999,999 nanoseconds, or null outside 64 bits. */
export function joinInstant(epochSeconds: number, nanos: number): bigint | null {
  const laps = Math.floor(epochSeconds / LAP_SECONDS);
  const rest = (epochSeconds - laps * LAP_SECONDS) * NANOS_PER_SECOND + nanos;
  const carry = Math.floor(rest / HALF);
  const high = laps * LAP_HIGH_HALF + carry;
  if ((high | 0) !== high) return null;
  halves[0] = rest - carry * HALF;
  halves[1] = high;
  return word[0];
}

/** The inverse of `joinInstant`. `epochNanos` must lie within 64 bits. */
export function splitInstant(epochNanos: bigint): InstantParts {
  word[0] = epochNanos;
  const laps = Math.floor(halves[1] / LAP_HIGH_HALF);
  const rest = (halves[1] - laps * LAP_HIGH_HALF) * HALF + (halves[0] >>> 0);
  const seconds = Math.floor(rest / NANOS_PER_SECOND);
  return { epochSeconds: laps * LAP_SECONDS + seconds, nanos: rest - seconds * NANOS_PER_SECOND };
}

/** Division by a positive number that rounds down, where `/` rounds toward zero. */
export function floorDivide(value: bigint, divisor: bigint): bigint {
  return (value < 0n ? value - divisor + 1n : value) / divisor;
}

/**
 * Nanoseconds from a count since 1970 in the unit that its size suggests. The guess is right for any time more
 * than 108 days from 1970. The result may lie outside 64 bits.
 */
export function guessEpochNanos(count: bigint): bigint {
  const size = count < 0n ? -count : count;
  if (size > 9_309_341_000_000_000n) return count;
  if (size > 9_309_341_000_000n) return count * 1000n;
  return count * (size > 9_309_341_000n ? 1_000_000n : 1_000_000_000n);
}
