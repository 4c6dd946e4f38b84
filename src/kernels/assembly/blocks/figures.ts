// The least and the greatest of a block's values, and whether they are in order.

import { RESULT, VALUES } from "./memory";

function lesser<T>(a: v128, b: v128): v128 {
  if (isFloat<T>()) return v128.pmin<T>(a, b);
  return sizeof<T>() === 8 ? v128.bitselect(b, a, v128.lt<T>(b, a)) : v128.min<T>(a, b);
}

function greater<T>(a: v128, b: v128): v128 {
  if (isFloat<T>()) return v128.pmax<T>(a, b);
  return sizeof<T>() === 8 ? v128.bitselect(b, a, v128.gt<T>(b, a)) : v128.max<T>(a, b);
}

/** The first value that equals this one, so that which of 0 and -0 is an extreme does not depend on their lanes. */
function firstLike<T>(value: T): T {
  if (!isFloat<T>() || value !== <T>0) return value;
  let at = VALUES;
  while (load<T>(at) !== value) at += sizeof<T>();
  return load<T>(at);
}

function descends<T>(rows: i32): bool {
  const last = VALUES + <usize>(rows - 1) * sizeof<T>();
  let at = VALUES;
  for (; at + 16 <= last; at += 16)
    if (v128.any_true(v128.lt<T>(v128.load(at, sizeof<T>()), v128.load(at)))) return true;
  for (; at < last; at += sizeof<T>()) if (load<T>(at, sizeof<T>()) < load<T>(at)) return true;
  return false;
}

/** RESULT: the least and greatest value as 8 bytes each, then as i32 the nulls, the NaNs and whether any descends. */
export function figures<T>(rows: i32, nullValue: T, lowest: T, highest: T): void {
  const end = VALUES + <usize>rows * sizeof<T>();
  const nullValues = v128.splat<T>(nullValue);
  let leasts = v128.splat<T>(highest);
  let greatests = v128.splat<T>(lowest);
  const highests = leasts;
  const lowests = greatests;
  let nullBytes = 0;
  let nanBytes = 0;
  // The last vector is filled up with nulls.
  v128.store(end, nullValues);
  let at = VALUES;
  for (; at < end; at += 16) {
    const values = v128.load(at);
    const isNull = v128.eq<T>(values, nullValues);
    nullBytes += popcnt(i8x16.bitmask(isNull));
    if (isFloat<T>()) nanBytes += popcnt(i8x16.bitmask(v128.ne<T>(values, values)));
    leasts = lesser<T>(leasts, v128.bitselect(highests, values, isNull));
    greatests = greater<T>(greatests, v128.bitselect(lowests, values, isNull));
  }
  v128.store(RESULT, leasts);
  v128.store(RESULT, greatests, 16);
  let least = highest;
  let greatest = lowest;
  for (let lane = RESULT; lane < RESULT + 16; lane += sizeof<T>()) {
    least = min(least, load<T>(lane));
    greatest = max(greatest, load<T>(lane, 16));
  }
  store<T>(RESULT, firstLike<T>(least));
  store<T>(RESULT, firstLike<T>(greatest), 8);
  store<i32>(RESULT, (nullBytes - <i32>(at - end)) / <i32>sizeof<T>(), 16);
  store<i32>(RESULT, nanBytes / <i32>sizeof<T>(), 20);
  store<i32>(RESULT, <i32>descends<T>(rows), 24);
}
