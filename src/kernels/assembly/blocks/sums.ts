// Sums of a block's values, leaving out the nulls.

import { RESULT } from "./memory";

/** Two values, widened to 64 bits each. */
function loadPair<T>(at: usize): v128 {
  if (sizeof<T>() === 8) return v128.load(at);
  if (isFloat<T>()) return f64x2.promote_low_f32x4(v128.load64_zero(at));
  if (sizeof<T>() === 4) return v128.load32x2_s(at);
  return i64x2(<i64>load<T>(at), <i64>load<T>(at, sizeof<T>()));
}

function addLanes(pair: v128): i64 {
  return i64x2.extract_lane(pair, 0) + i64x2.extract_lane(pair, 1);
}

/** RESULT: the sum as an f64. Returns how many values were not null. */
export function sumFloats<T>(values: usize, rows: i32, nullValue: T): i32 {
  const nulls = f64x2.splat(<f64>nullValue);
  let evens = f64x2.splat(0);
  let odds = f64x2.splat(0);
  let counts = i64x2.splat(0);
  for (const end = values + <usize>(rows & ~3) * sizeof<T>(); values < end; values += 4 * sizeof<T>()) {
    const a = loadPair<T>(values);
    const b = loadPair<T>(values + 2 * sizeof<T>());
    const hasA = f64x2.ne(a, nulls);
    const hasB = f64x2.ne(b, nulls);
    evens = f64x2.add(evens, v128.and(a, hasA));
    odds = f64x2.add(odds, v128.and(b, hasB));
    counts = i64x2.sub(counts, i64x2.add(hasA, hasB));
  }
  const sums = f64x2.add(evens, odds);
  let sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  let count = <i32>addLanes(counts);
  for (let left = rows & 3; left > 0; left--, values += sizeof<T>()) {
    if (load<T>(values) === nullValue) continue;
    sum += <f64>load<T>(values);
    count++;
  }
  store<f64>(RESULT, sum);
  return count;
}

/** RESULT: the sums of the values' high and low 32 bits, which cannot overflow. Returns how many were not null. */
export function sumIntegers<T>(values: usize, rows: i32, nullValue: T): i32 {
  const nulls = i64x2.splat(<i64>nullValue);
  const lowBits = i64x2.splat(0xffffffff);
  let highs = i64x2.splat(0);
  let lows = i64x2.splat(0);
  let counts = i64x2.splat(0);
  for (let row = 0; row < rows; row += 2, values += 2 * sizeof<T>()) {
    let pair = loadPair<T>(values);
    if (row + 1 === rows) pair = i64x2.replace_lane(pair, 1, <i64>nullValue);
    const has = i64x2.ne(pair, nulls);
    const present = v128.and(pair, has);
    highs = i64x2.add(highs, i64x2.shr_s(present, 32));
    lows = i64x2.add(lows, v128.and(present, lowBits));
    counts = i64x2.sub(counts, has);
  }
  store<i64>(RESULT, addLanes(highs));
  store<i64>(RESULT, addLanes(lows), 8);
  return <i32>addLanes(counts);
}
