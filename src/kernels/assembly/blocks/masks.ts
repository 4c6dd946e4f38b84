// Makes masks by comparing values, and applies them.

import { MASK, OFFSETS, VALUES } from "./memory";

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

/** OFFSETS: the rows that the mask keeps. */
export function listRows(rows: u32): void {
  let to = OFFSETS;
  for (let row: u32 = 0; row < rows; row += 64) {
    let bits = load<u64>(MASK + (row >> 3));
    const end = to + 2 * <usize>popcnt(bits);
    // How many there are cannot be predicted, so they go in sixes, and those too many are overwritten.
    for (; to < end; to += 12) {
      bits = listLowest(to + 4, row, listLowest(to + 2, row, listLowest(to, row, bits)));
      bits = listLowest(to + 10, row, listLowest(to + 8, row, listLowest(to + 6, row, bits)));
    }
    to = end;
  }
}

/** Returns the other bits. */
function listLowest(to: usize, row: u32, bits: u64): u64 {
  store<u16>(to, row + <u32>ctz(bits));
  return bits & (bits - 1);
}

function gatherAs<T>(values: usize, count: usize): void {
  for (let at: usize = 0; at < count; at += 2) {
    const pair = load<u32>(2 * at, OFFSETS);
    store<T>(at * sizeof<T>(), load<T>(values + (pair & 0xffff) * sizeof<T>()), VALUES);
    store<T>(at * sizeof<T>(), load<T>(values + (pair >> 16) * sizeof<T>()), VALUES + sizeof<T>());
  }
}

/** Copies the values of the first `count` rows in OFFSETS to VALUES, which they must not lie in. */
export function gather(values: usize, count: usize, width: i32): void {
  if (width === 1) gatherAs<u8>(values, count);
  else if (width === 2) gatherAs<u16>(values, count);
  else if (width === 4) gatherAs<u32>(values, count);
  else gatherAs<u64>(values, count);
}
