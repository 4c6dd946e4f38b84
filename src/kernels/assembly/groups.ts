// Reduces one block's rows by group, where the groups are few. Values are worked on as f64, whatever their lane.

const BLOCK_ROWS = 16384;
/** One more than the caller may use: an id that is out of range goes in the last. */
const GROUPS = 4097;
const NULL: f64 = -f64.MAX_VALUE;

/** For each row an i32: first its id, then the offset of its group in the arrays below. */
export const IDS: usize = memory.data(BLOCK_ROWS * 4, 16);
export const NARROW: usize = memory.data(BLOCK_ROWS * 4, 16);
/** Four columns. */
export const COLUMNS: usize = memory.data(4 * BLOCK_ROWS * 8, 16);
/** For each group, an i64 of which only the low half is used. */
export const ROWS: usize = memory.data(GROUPS * 8, 16);
export const SKIPPED: usize = memory.data(GROUPS * 8, 16);
/** For each group, an f64. */
export const RESULTS: usize = memory.data(GROUPS * 8, 16);
export const WEIGHTS: usize = memory.data(GROUPS * 8, 16);

function groupOf(row: i32): usize {
  return load<u32>((<usize>row) << 2, IDS);
}

function increment(at: usize): void {
  store<i32>(at, load<i32>(at) + 1);
}

function fill(array: usize, groups: i32, value: f64): void {
  for (let group = 0; group <= groups; group++) store<f64>(array + (group << 3), value);
}

/** Puts each row in group `id - base`, or 0 if that is less, and counts the ROWS of each. */
export function assign(rows: i32, base: i32, groups: i32): void {
  const bases = i32x4.splat(base);
  const last = i32x4.splat(groups);
  for (let at = IDS, end = IDS + (rows << 2); at < end; at += 16) {
    v128.store(at, i32x4.shl(i32x4.min_u(i32x4.sub(i32x4.max_s(v128.load(at), bases), bases), last), 3));
  }
  fill(ROWS, groups, 0);
  let row = 0;
  for (; row + 4 <= rows; row += 4) {
    increment(ROWS + groupOf(row));
    increment(ROWS + groupOf(row + 1));
    increment(ROWS + groupOf(row + 2));
    increment(ROWS + groupOf(row + 3));
  }
  for (; row < rows; row++) increment(ROWS + groupOf(row));
}

/** Turns the i32 values in NARROW, among which `nullValue` is null, into a column. */
export function widen(rows: i32, nullValue: f64, column: usize): void {
  const narrowNulls = f64x2.splat(nullValue);
  const nulls = f64x2.splat(NULL);
  for (let row: usize = 0; row < <usize>rows; row += 2) {
    const pair = f64x2.convert_low_i32x4_s(v128.load64_zero(row << 2, NARROW));
    v128.store(column + (row << 3), v128.bitselect(nulls, pair, f64x2.eq(pair, narrowNulls)));
  }
}

/** RESULTS: the sums. SKIPPED: the nulls. */
export function sum(rows: i32, groups: i32, column: usize): void {
  fill(RESULTS, groups, 0);
  fill(SKIPPED, groups, 0);
  for (let row = 0; row < rows; row++) {
    const group = groupOf(row);
    const value = load<f64>(column + (row << 3));
    if (value === NULL) increment(SKIPPED + group);
    else store<f64>(group, load<f64>(group, RESULTS) + value, RESULTS);
  }
}

/** RESULTS: the greatest of the values times `sign`, or NaN if one is. SKIPPED: the nulls. */
export function greatest(rows: i32, groups: i32, column: usize, sign: f64): void {
  fill(RESULTS, groups, -Infinity);
  fill(SKIPPED, groups, 0);
  for (let row = 0; row < rows; row++) {
    const group = groupOf(row);
    const value = load<f64>(column + (row << 3));
    if (value > NULL) {
      // With no branch, since whether a value is the greatest so far cannot be predicted. A NaN that is held stays.
      v128.store64_lane(group, f64x2.pmax(v128.load64_zero(group, RESULTS), f64x2.splat(sign * value)), 0, RESULTS);
    } else if (value === NULL) {
      increment(SKIPPED + group);
    } else {
      store<f64>(group, max(sign * value, load<f64>(group, RESULTS)), RESULTS);
    }
  }
}

/** Over the rows that have both, RESULTS: the sums of value times weight. WEIGHTS: those of the weights. SKIPPED: the other rows. */
export function weigh(rows: i32, groups: i32, values: usize, weights: usize): void {
  fill(RESULTS, groups, 0);
  fill(WEIGHTS, groups, 0);
  fill(SKIPPED, groups, 0);
  for (let row = 0; row < rows; row++) {
    const group = groupOf(row);
    const value = load<f64>(values + (row << 3));
    const weight = load<f64>(weights + (row << 3));
    if (value === NULL || weight === NULL) {
      increment(SKIPPED + group);
    } else {
      store<f64>(group, load<f64>(group, RESULTS) + value * weight, RESULTS);
      store<f64>(group, load<f64>(group, WEIGHTS) + weight, WEIGHTS);
    }
  }
}
