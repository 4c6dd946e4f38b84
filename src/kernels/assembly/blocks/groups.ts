// Adds one block's rows to the state of their groups, where those are few. Operands are i32 or f64.

import { BLOCK_ROWS } from "./memory";

const MOST_GROUPS = 4096;

/** For each row, the slot of its group as an i32. */
export const SLOTS: usize = memory.data(BLOCK_ROWS * 4, 64);
/** By symbol id plus one, the slot plus one, or 0. */
export const SLOTS_BY_ID: usize = memory.data((MOST_GROUPS + 1) * 4, 64);
/** For each group from slot `base` on, one f64 or two. The caller puts it here, and takes it back. */
export const STATE: usize = memory.data(MOST_GROUPS * 16, 64);
const BOUNDS: usize = memory.data(MOST_GROUPS * 8, 64);

/** Where a row's state is, given where that of slot 0 would be. */
function stateOf(origin: usize, row: usize, shift: usize): usize {
  return origin + ((<usize>load<u32>(row << 2, SLOTS)) << shift);
}

function valueAt<T>(values: usize, row: usize): T {
  return load<T>(values + row * sizeof<T>());
}

/** Fills SLOTS from symbol ids. False if one has no slot yet, as entry `size` must not: ids past the table go there. */
export function lookUp(ids: usize, rows: usize, size: i32): bool {
  const ones = i32x4.splat(1);
  const last = i32x4.splat(size);
  let signs = 0;
  for (let at: usize = 0; at < rows << 2; at += 16) {
    const entries = i32x4.min_u(i32x4.add(i32x4.max_s(v128.load(ids + at), i32x4.splat(-1)), ones), last);
    v128.store(at, i32x4.shl(entries, 2), SLOTS);
  }
  for (let at: usize = 0; at < rows << 2; at += 4) {
    const slot = load<i32>(load<u32>(at, SLOTS), SLOTS_BY_ID) - 1;
    store<i32>(at, slot, SLOTS);
    signs |= slot;
  }
  return signs >= 0;
}

/** STATE: the rows. */
export function countRows(rows: usize, base: usize): void {
  const origin = STATE - (base << 3);
  for (let row: usize = 0; row < rows; row++) {
    const state = stateOf(origin, row, 3);
    store<f64>(state, load<f64>(state) + 1);
  }
}

function addPair(state: usize, pair: v128): void {
  v128.store(state, f64x2.add(v128.load(state), pair));
}

function sumAs<T>(rows: usize, base: usize, values: usize, nullValue: T): void {
  const origin = STATE - (base << 4);
  const ones = f64x2.splat(1);
  for (let row: usize = 0; row < rows; row++) {
    const value = valueAt<T>(values, row);
    if (value !== nullValue) addPair(stateOf(origin, row, 4), f64x2.replace_lane(ones, 0, <f64>value));
  }
}

/** STATE: the sum, and the number of values. */
export function sumByGroup(rows: usize, base: usize, values: usize, isFloat: bool, nullValue: f64): void {
  if (isFloat) sumAs<f64>(rows, base, values, nullValue);
  else sumAs<i32>(rows, base, values, <i32>nullValue);
}

function weighAs<V, W>(rows: usize, base: usize, values: usize, nullValue: V, weights: usize, nullWeight: W): void {
  const origin = STATE - (base << 4);
  for (let row: usize = 0; row < rows; row++) {
    const value = valueAt<V>(values, row);
    const weight = valueAt<W>(weights, row);
    if (value === nullValue || weight === nullWeight) continue;
    const positiveZeroed = isFloat<W>() ? <f64>weight + 0 : <f64>weight;
    addPair(stateOf(origin, row, 4), f64x2(<f64>value * <f64>weight, positiveZeroed));
  }
}

/** STATE: over the rows that have both, the sum of value times weight, and that of the weights, with -0 added as 0. */
export function weighByGroup(
  rows: usize,
  base: usize,
  values: usize,
  areFloats: bool,
  nullValue: f64,
  weights: usize,
  areFloatWeights: bool,
  nullWeight: f64,
): void {
  if (areFloats && areFloatWeights) weighAs<f64, f64>(rows, base, values, nullValue, weights, nullWeight);
  else if (areFloats) weighAs<f64, i32>(rows, base, values, nullValue, weights, <i32>nullWeight);
  else if (areFloatWeights) weighAs<i32, f64>(rows, base, values, <i32>nullValue, weights, nullWeight);
  else weighAs<i32, i32>(rows, base, values, <i32>nullValue, weights, <i32>nullWeight);
}

function extremesAs<T>(rows: usize, base: usize, values: usize, nullValue: f64, sign: f64): void {
  const origin = BOUNDS - (base << 3);
  for (let row: usize = 0; row < rows; row++) {
    const bound = stateOf(origin, row, 3);
    const value = <f64>valueAt<T>(values, row);
    if (sign * value <= load<f64>(bound) || value === nullValue) continue;
    const state = bound - BOUNDS + STATE;
    if (F64.isNaN(load<f64>(state))) continue;
    store<f64>(bound, sign * value);
    store<f64>(state, value);
  }
}

/** STATE: the greatest value or, if `sign` is -1, the least. It is `nullValue` while there is none, and NaN spreads. */
export function extremes(
  rows: usize,
  base: usize,
  groups: usize,
  values: usize,
  isFloat: bool,
  nullValue: f64,
  sign: f64,
): void {
  // A bound is what a value times the sign must pass. No value is kept out by NaN, which so stands for none yet.
  for (let at: usize = 0; at < groups << 3; at += 8) {
    const held = load<f64>(at, STATE);
    store<f64>(at, held === nullValue ? NaN : sign * held, BOUNDS);
  }
  if (isFloat) extremesAs<f64>(rows, base, values, nullValue, sign);
  else extremesAs<i32>(rows, base, values, nullValue, sign);
}
