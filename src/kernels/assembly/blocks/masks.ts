// Makes masks by comparing values, and applies them.

import { MASK, VALUES } from "./memory";

/** All bits set in each lane that lies within low..high. */
function within<T>(at: usize, lows: v128, highs: v128): v128 {
  const values = v128.load(at);
  if (isFloat<T>()) return v128.and(v128.ge<T>(values, lows), v128.le<T>(values, highs));
  return v128.not(v128.or(v128.lt<T>(values, lows), v128.gt<T>(values, highs)));
}

/** The same for four values, as 32-bit lanes. */
function fourWithin<T>(at: usize, lows: v128, highs: v128): v128 {
  if (sizeof<T>() === 4) return within<T>(at, lows, highs);
  return i16x8.narrow_i32x4_s(within<T>(at, lows, highs), within<T>(at + 16, lows, highs));
}

/** The same for eight values, as 16-bit lanes. */
function eightWithin<T>(at: usize, lows: v128, highs: v128): v128 {
  if (sizeof<T>() === 2) return within<T>(at, lows, highs);
  return i16x8.narrow_i32x4_s(fourWithin<T>(at, lows, highs), fourWithin<T>(at + 4 * sizeof<T>(), lows, highs));
}

/** The same for sixteen values, as bits. */
function sixteenWithin<T>(at: usize, lows: v128, highs: v128): i32 {
  if (sizeof<T>() === 1) return i8x16.bitmask(within<T>(at, lows, highs));
  const later = eightWithin<T>(at + 8 * sizeof<T>(), lows, highs);
  return i8x16.bitmask(i8x16.narrow_i16x8_s(eightWithin<T>(at, lows, highs), later));
}

/**
 * Clears the mask's bit for each row that is not (or, inverted, is) within low..high and different from `except`.
 * Returns how many bits are left. The rest of the mask's last 64-bit word must be clear.
 */
export function keepRange<T>(values: usize, rows: i32, low: T, high: T, except: T, invert: bool): i32 {
  const lows = v128.splat<T>(low);
  const highs = v128.splat<T>(high);
  const excepts = v128.splat<T>(except);
  const mayMeetExcept = except >= low && except <= high;
  const flip = invert ? 0xffff : 0;
  let count = 0;
  for (let at = MASK, end = MASK + ((rows + 15) >> 4) * 2; at < end; at += 2, values += 16 * sizeof<T>()) {
    let bits = inline.always(sixteenWithin<T>(values, lows, highs));
    if (mayMeetExcept) bits &= ~inline.always(sixteenWithin<T>(values, excepts, excepts));
    bits = (bits ^ flip) & <i32>load<u16>(at);
    store<u16>(at, bits);
    count += popcnt(bits);
  }
  return count;
}

/** Which of the mask's bits is the one with `position` set bits before it. */
export function findBit(position: i32): i32 {
  let at: usize = 0;
  for (; <i32>popcnt(load<u64>(at, MASK)) <= position; at += 8) position -= <i32>popcnt(load<u64>(at, MASK));
  let bits = load<u64>(at, MASK);
  for (; position > 0; position--) bits &= bits - 1;
  return <i32>(at << 3) + <i32>ctz(bits);
}

function lowestOf<T>(values: usize, bits: u64): T {
  return load<T>(values + <usize>ctz(bits) * sizeof<T>());
}

function compactAs<T>(values: usize, rows: i32): void {
  let to = VALUES;
  for (let row = 0; row < rows; row += 64, values += 64 * sizeof<T>()) {
    let bits = load<u64>(MASK + (row >> 3));
    const end = to + <usize>popcnt(bits) * sizeof<T>();
    // How many there are cannot be predicted, so they go in fours, and those too many are overwritten.
    for (; to < end; to += 4 * sizeof<T>()) {
      store<T>(to, lowestOf<T>(values, bits));
      bits &= bits - 1;
      store<T>(to, lowestOf<T>(values, bits), sizeof<T>());
      bits &= bits - 1;
      store<T>(to, lowestOf<T>(values, bits), 2 * sizeof<T>());
      bits &= bits - 1;
      store<T>(to, lowestOf<T>(values, bits), 3 * sizeof<T>());
      bits &= bits - 1;
    }
    to = end;
  }
}

/** Copies the values that the mask keeps to VALUES, which they must not lie in. */
export function compact(values: usize, rows: i32, width: i32): void {
  if (width === 1) compactAs<u8>(values, rows);
  else if (width === 2) compactAs<u16>(values, rows);
  else if (width === 4) compactAs<u32>(values, rows);
  else compactAs<u64>(values, rows);
}
