// Loops over one block of one column. The caller reads values straight into VALUES, and finds answers in RESULT.
// A mask has one bit per row, lowest bit first.

const BLOCK_ROWS = 16384;

export const VALUES: usize = memory.data(BLOCK_ROWS * 8, 16);
export const OPERANDS: usize = memory.data(BLOCK_ROWS * 8, 16);
export const MASK: usize = memory.data(BLOCK_ROWS / 8, 16);
export const RESULT: usize = memory.data(32, 16);

/** Clears the mask's bit for each row that is not (or, inverted, is) within low..high and different from `except`. */
function keepRange<T>(rows: i32, low: T, high: T, except: T, invert: bool): void {
  const lanes = 16 / <i32>sizeof<T>();
  const lows = v128.splat<T>(low);
  const highs = v128.splat<T>(high);
  const excepts = v128.splat<T>(except);
  const flip = invert ? 0xffff : 0;
  for (let row = 0; row < rows; row += 16) {
    let bits = 0;
    for (let lane = 0; lane < 16; lane += lanes) {
      const values = v128.load(VALUES + <usize>(row + lane) * sizeof<T>());
      const within = v128.and(v128.ge<T>(values, lows), v128.le<T>(values, highs));
      bits |= bitsOf<T>(v128.and(within, v128.ne<T>(values, excepts))) << lane;
    }
    const at = MASK + (row >> 3);
    store<u16>(at, load<u16>(at) & (bits ^ flip));
  }
}

function bitsOf<T>(flags: v128): i32 {
  if (sizeof<T>() === 1) return i8x16.bitmask(flags);
  if (sizeof<T>() === 2) return i16x8.bitmask(flags);
  if (sizeof<T>() === 4) return i32x4.bitmask(flags);
  return i64x2.bitmask(flags);
}

/** The number of bits set among the mask's first `rows`, the rest of whose last word must be clear. */
export function countMask(rows: i32): i32 {
  let count: u64 = 0;
  for (let row = 0; row < rows; row += 64) count += popcnt(load<u64>(MASK + (row >> 3)));
  return <i32>count;
}

function compactAs<T>(rows: i32): void {
  let to = VALUES;
  for (let row = 0; row < rows; row += 64) {
    for (let bits = load<u64>(MASK + (row >> 3)); bits !== 0; bits &= bits - 1) {
      store<T>(to, load<T>(VALUES + <usize>(row + <i32>ctz(bits)) * sizeof<T>()));
      to += sizeof<T>();
    }
  }
}

/** Moves the values that the mask keeps to the front. */
export function compact(rows: i32, width: i32): void {
  if (width === 1) compactAs<u8>(rows);
  else if (width === 2) compactAs<u16>(rows);
  else if (width === 4) compactAs<u32>(rows);
  else compactAs<u64>(rows);
}

/** RESULT: the least and greatest value as 8 bytes each, then the nulls, the NaNs and the descents as i32. */
function figures<T>(rows: i32, nullValue: T, lowest: T, highest: T): void {
  let least = highest;
  let greatest = lowest;
  let previous = lowest;
  let nulls = 0;
  let nans = 0;
  let descents = 0;
  for (let row = 0; row < rows; row++) {
    const value = load<T>(VALUES + <usize>row * sizeof<T>());
    if (value === nullValue) {
      nulls++;
    } else if (!(value >= lowest)) {
      nans++;
    } else {
      if (value < least) least = value;
      if (value > greatest) greatest = value;
      descents += <i32>(value < previous);
      previous = value;
    }
  }
  store<T>(RESULT, least);
  store<T>(RESULT, greatest, 8);
  store<i32>(RESULT, nulls, 16);
  store<i32>(RESULT, nans, 20);
  store<i32>(RESULT, descents, 24);
}

/** Two values from VALUES, widened to 64 bits each. */
function loadPair<T>(row: i32): v128 {
  const at = VALUES + <usize>row * sizeof<T>();
  if (sizeof<T>() === 8) return v128.load(at);
  if (isFloat<T>()) return f64x2.promote_low_f32x4(v128.load64_zero(at));
  if (sizeof<T>() === 4) return v128.load32x2_s(at);
  return i64x2(<i64>load<T>(at), <i64>load<T>(at, sizeof<T>()));
}

/** Fills VALUES with nulls up to a multiple of four rows, so that the sums need no loop for a remainder. */
function padWithNulls<T>(rows: i32, nullValue: T): void {
  for (let row = rows; (row & 3) !== 0; row++) store<T>(VALUES + <usize>row * sizeof<T>(), nullValue);
}

/** RESULT: the sum as an f64. Returns how many values were not null. */
function sumFloats<T>(rows: i32, nullValue: T): i32 {
  padWithNulls<T>(rows, nullValue);
  const nulls = f64x2.splat(<f64>nullValue);
  let evens = f64x2.splat(0);
  let odds = f64x2.splat(0);
  let counts = i64x2.splat(0);
  for (let row = 0; row < rows; row += 4) {
    const a = loadPair<T>(row);
    const b = loadPair<T>(row + 2);
    const hasA = f64x2.ne(a, nulls);
    const hasB = f64x2.ne(b, nulls);
    evens = f64x2.add(evens, v128.and(a, hasA));
    odds = f64x2.add(odds, v128.and(b, hasB));
    counts = i64x2.sub(counts, i64x2.add(hasA, hasB));
  }
  const sums = f64x2.add(evens, odds);
  store<f64>(RESULT, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
  return <i32>addLanes(counts);
}

/** RESULT: the sums of the values' high and low 32 bits, which cannot overflow. Returns how many were not null. */
function sumIntegers<T>(rows: i32, nullValue: T): i32 {
  padWithNulls<T>(rows, nullValue);
  const nulls = i64x2.splat(<i64>nullValue);
  const lowBits = i64x2.splat(0xffffffff);
  let highs = i64x2.splat(0);
  let lows = i64x2.splat(0);
  let counts = i64x2.splat(0);
  for (let row = 0; row < rows; row += 2) {
    const pair = loadPair<T>(row);
    const has = i64x2.ne(pair, nulls);
    const values = v128.and(pair, has);
    highs = i64x2.add(highs, i64x2.shr_s(values, 32));
    lows = i64x2.add(lows, v128.and(values, lowBits));
    counts = i64x2.sub(counts, has);
  }
  store<i64>(RESULT, addLanes(highs));
  store<i64>(RESULT, addLanes(lows), 8);
  return <i32>addLanes(counts);
}

function addLanes(pair: v128): i64 {
  return i64x2.extract_lane(pair, 0) + i64x2.extract_lane(pair, 1);
}

const NULL_I64 = i64.MIN_VALUE;

/**
 * VALUES becomes VALUES combined with OPERANDS, as i64. `operation` counts through + - * % and rounding down to a
 * multiple. Returns the first row whose result does not fit, or -1.
 */
export function combineIntegers(rows: i32, operation: i32): i32 {
  let lastFloor: i64 = 0;
  let lastWidth: i64 = 0;
  for (let row = 0; row < rows; row++) {
    const at = (<usize>row) << 3;
    const a = load<i64>(VALUES + at);
    const b = load<i64>(OPERANDS + at);
    let result = NULL_I64;
    if (a !== NULL_I64 && b !== NULL_I64 && (operation < 3 || b !== 0)) {
      let fits = true;
      if (operation === 0) {
        result = a + b;
        fits = ((a ^ result) & (b ^ result)) >= 0;
      } else if (operation === 1) {
        result = a - b;
        fits = ((a ^ b) & (a ^ result)) >= 0;
      } else if (operation === 2) {
        result = a * b;
        fits = abs<f64>(<f64>a * <f64>b) < 9e18 || (result !== NULL_I64 && result / b === a);
      } else if (operation === 3) {
        result = a % b;
      } else {
        // Times in order mostly round to where the one before did, which spares a division.
        if (b !== lastWidth || a < lastFloor || <u64>(a - lastFloor) >= <u64>b) {
          const rest = a % b;
          lastFloor = a - rest - (rest < 0 ? b : 0);
          lastWidth = b;
        }
        result = lastFloor;
        fits = result <= a;
      }
      if (!fits || result === NULL_I64) return row;
    }
    store<i64>(VALUES + at, result);
  }
  return -1;
}

// WebAssembly exports no generics, so each lane has its own names.

export function keepRange_i8(rows: i32, low: i8, high: i8, except: i8, invert: bool): void {
  keepRange<i8>(rows, low, high, except, invert);
}
export function figures_i8(rows: i32, nullValue: i8, lowest: i8, highest: i8): void {
  figures<i8>(rows, nullValue, lowest, highest);
}
export function sum_i8(rows: i32, nullValue: i8): i32 {
  return sumIntegers<i8>(rows, nullValue);
}

export function keepRange_i16(rows: i32, low: i16, high: i16, except: i16, invert: bool): void {
  keepRange<i16>(rows, low, high, except, invert);
}
export function figures_i16(rows: i32, nullValue: i16, lowest: i16, highest: i16): void {
  figures<i16>(rows, nullValue, lowest, highest);
}
export function sum_i16(rows: i32, nullValue: i16): i32 {
  return sumIntegers<i16>(rows, nullValue);
}

export function keepRange_u16(rows: i32, low: u16, high: u16, except: u16, invert: bool): void {
  keepRange<u16>(rows, low, high, except, invert);
}
export function figures_u16(rows: i32, nullValue: u16, lowest: u16, highest: u16): void {
  figures<u16>(rows, nullValue, lowest, highest);
}
export function sum_u16(rows: i32, nullValue: u16): i32 {
  return sumIntegers<u16>(rows, nullValue);
}

export function keepRange_i32(rows: i32, low: i32, high: i32, except: i32, invert: bool): void {
  keepRange<i32>(rows, low, high, except, invert);
}
export function figures_i32(rows: i32, nullValue: i32, lowest: i32, highest: i32): void {
  figures<i32>(rows, nullValue, lowest, highest);
}
export function sum_i32(rows: i32, nullValue: i32): i32 {
  return sumIntegers<i32>(rows, nullValue);
}

export function keepRange_i64(rows: i32, low: i64, high: i64, except: i64, invert: bool): void {
  keepRange<i64>(rows, low, high, except, invert);
}
export function figures_i64(rows: i32, nullValue: i64, lowest: i64, highest: i64): void {
  figures<i64>(rows, nullValue, lowest, highest);
}
export function sum_i64(rows: i32, nullValue: i64): i32 {
  return sumIntegers<i64>(rows, nullValue);
}

export function keepRange_f32(rows: i32, low: f32, high: f32, except: f32, invert: bool): void {
  keepRange<f32>(rows, low, high, except, invert);
}
export function figures_f32(rows: i32, nullValue: f32, lowest: f32, highest: f32): void {
  figures<f32>(rows, nullValue, lowest, highest);
}
export function sum_f32(rows: i32, nullValue: f32): i32 {
  return sumFloats<f32>(rows, nullValue);
}

export function keepRange_f64(rows: i32, low: f64, high: f64, except: f64, invert: bool): void {
  keepRange<f64>(rows, low, high, except, invert);
}
export function figures_f64(rows: i32, nullValue: f64, lowest: f64, highest: f64): void {
  figures<f64>(rows, nullValue, lowest, highest);
}
export function sum_f64(rows: i32, nullValue: f64): i32 {
  return sumFloats<f64>(rows, nullValue);
}
