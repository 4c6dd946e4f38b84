// Adds one block's rows to the state of their groups, where those are few. Operands are i32 or f64.
//
// The loops take four rows at a time. Those past the last row go to a spare group, after the real ones.

import { BLOCK_ROWS } from "./memory";

const MOST_GROUPS = 4096;

/** For each row, the slot of its group as an i32. */
export const SLOTS: usize = memory.data(BLOCK_ROWS * 4 + 16, 64);
/** By symbol id plus one, the slot plus one, or 0. */
export const SLOTS_BY_ID: usize = memory.data((MOST_GROUPS + 1) * 4, 64);
/** For each group from slot `base` on, one f64 or two. The caller puts it here, and takes it back. */
export const STATE: usize = memory.data((MOST_GROUPS + 1) * 16, 64);
const SCRATCH: usize = memory.data((MOST_GROUPS + 1) * 8, 64);

function padSlots(rows: usize, spare: usize): void {
  v128.store(rows << 2, i32x4.splat(<i32>spare), SLOTS);
}

/** Where the state of the row at `at` in SLOTS is, given where that of slot 0 would be. */
function stateOf(origin: usize, at: usize, shift: usize): usize {
  return origin + ((<usize>load<u32>(at, SLOTS)) << shift);
}

/** Two values as f64. */
function pairAt<T>(at: usize): v128 {
  return isFloat<T>() ? v128.load(at) : f64x2.convert_low_i32x4_s(v128.load64_zero(at));
}

/** Fills SLOTS from symbol ids. False if one has no slot yet, as entry `size` must not: ids past the table go there. */
export function lookUp(ids: usize, rows: usize, size: i32): bool {
  const ones = i32x4.splat(1);
  const last = i32x4.splat(size);
  const zeros = i32x4.splat(0);
  for (let at: usize = 0; at < rows << 2; at += 16) {
    const entries = i32x4.shl(i32x4.min_s(i32x4.max_s(i32x4.add(v128.load(ids + at), ones), zeros), last), 2);
    let slots = v128.load32_zero(i32x4.extract_lane(entries, 0), SLOTS_BY_ID);
    slots = v128.load32_lane(i32x4.extract_lane(entries, 1), slots, 1, SLOTS_BY_ID);
    slots = v128.load32_lane(i32x4.extract_lane(entries, 2), slots, 2, SLOTS_BY_ID);
    slots = v128.load32_lane(i32x4.extract_lane(entries, 3), slots, 3, SLOTS_BY_ID);
    v128.store(at, i32x4.sub(slots, ones), SLOTS);
  }
  padSlots(rows, 0);
  let signs = zeros;
  for (let at: usize = 0; at < rows << 2; at += 16) signs = v128.or(signs, v128.load(at, SLOTS));
  return i32x4.bitmask(signs) === 0;
}

function increment(at: usize): void {
  store<i32>(at, load<i32>(at) + 1);
}

/** STATE: the rows. */
export function countRows(rows: usize, base: usize, groups: usize): void {
  const origin = SCRATCH - (base << 2);
  padSlots(rows, base + groups);
  memory.fill(SCRATCH, 0, groups << 2);
  for (let at: usize = 0; at < rows << 2; at += 16) {
    const a = stateOf(origin, at, 2);
    const b = stateOf(origin, at + 4, 2);
    const c = stateOf(origin, at + 8, 2);
    const d = stateOf(origin, at + 12, 2);
    increment(a);
    increment(b);
    increment(c);
    increment(d);
  }
  for (let at: usize = 0; at < groups << 3; at += 8) {
    store<f64>(at, load<f64>(at, STATE) + <f64>load<i32>(at >> 1, SCRATCH), STATE);
  }
}

function addPair(state: usize, pair: v128): void {
  v128.store(state, f64x2.add(v128.load(state), pair));
}

/** A `W` of bool means that each weight is 1. */
function weighAs<V, W>(rows: usize, base: usize, values: usize, nullValue: f64, weights: usize, nullWeight: f64): void {
  const origin = STATE - (base << 4);
  const nullValues = f64x2.splat(nullValue);
  const nullWeights = f64x2.splat(nullWeight);
  const ones = f64x2.splat(1);
  const zeros = f64x2.splat(0);
  // Adding -0 changes nothing, not even another -0.
  const nothing = f64x2.splat(-0.0);
  for (let at: usize = 0; at < rows << 2; at += 8, values += 2 * sizeof<V>(), weights += 2 * sizeof<W>()) {
    const a = stateOf(origin, at, 4);
    const b = stateOf(origin, at + 4, 4);
    let product = pairAt<V>(values);
    let weight = ones;
    let isNull = f64x2.eq(product, nullValues);
    if (!isBoolean<W>()) {
      weight = pairAt<W>(weights);
      isNull = v128.or(isNull, f64x2.eq(weight, nullWeights));
      product = f64x2.mul(product, weight);
      if (isFloat<W>()) weight = f64x2.add(weight, zeros);
    }
    if (i64x2.bitmask(isNull) !== 0) {
      product = v128.bitselect(nothing, product, isNull);
      weight = v128.bitselect(nothing, weight, isNull);
    }
    addPair(a, v128.shuffle<f64>(product, weight, 0, 2));
    addPair(b, v128.shuffle<f64>(product, weight, 1, 3));
  }
}

/** STATE: the sum, and the number of values. */
export function sumByGroup(
  rows: usize,
  base: usize,
  groups: usize,
  values: usize,
  isFloat: bool,
  nullValue: f64,
): void {
  padSlots(rows, base + groups);
  if (isFloat) weighAs<f64, bool>(rows, base, values, nullValue, 0, 0);
  else weighAs<i32, bool>(rows, base, values, nullValue, 0, 0);
}

/** STATE: over the rows that have both, the sum of value times weight, and that of the weights, with -0 added as 0. */
export function weighByGroup(
  rows: usize,
  base: usize,
  groups: usize,
  values: usize,
  areFloats: bool,
  nullValue: f64,
  weights: usize,
  areFloatWeights: bool,
  nullWeight: f64,
): void {
  padSlots(rows, base + groups);
  if (areFloats && areFloatWeights) weighAs<f64, f64>(rows, base, values, nullValue, weights, nullWeight);
  else if (areFloats) weighAs<f64, i32>(rows, base, values, nullValue, weights, nullWeight);
  else if (areFloatWeights) weighAs<i32, f64>(rows, base, values, nullValue, weights, nullWeight);
  else weighAs<i32, i32>(rows, base, values, nullValue, weights, nullWeight);
}

/** All bits set in the lane of each of two rows whose value, times the sign, does not pass its group's bound. */
function withinBounds<T>(origin: usize, at: usize, values: usize, signs: v128): v128 {
  const bounds = v128.load64_lane(stateOf(origin, at + 4, 3), v128.load64_zero(stateOf(origin, at, 3)), 1);
  return f64x2.le(f64x2.mul(pairAt<T>(values), signs), bounds);
}

function extremesAs<T>(rows: usize, base: usize, values: usize, nullValue: f64, sign: f64): void {
  const origin = SCRATCH - (base << 3);
  const signs = f64x2.splat(sign);
  for (let at: usize = 0; at < rows << 2; at += 16, values += 4 * sizeof<T>()) {
    const first = inline.always(withinBounds<T>(origin, at, values, signs));
    const second = inline.always(withinBounds<T>(origin, at + 8, values + 2 * sizeof<T>(), signs));
    if (i8x16.bitmask(v128.and(first, second)) === 0xffff) continue;
    for (let row: usize = 0; row < 4; row++) {
      const bound = stateOf(origin, at + (row << 2), 3);
      const value = <f64>load<T>(values + row * sizeof<T>());
      const state = bound - SCRATCH + STATE;
      if (sign * value <= load<f64>(bound) || value === nullValue || F64.isNaN(load<f64>(state))) continue;
      store<f64>(bound, sign * value);
      store<f64>(state, value);
    }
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
  padSlots(rows, base + groups);
  // A bound is what a value times the sign must pass. No value is kept out by NaN, which so stands for none yet.
  for (let at: usize = 0; at < groups << 3; at += 8) {
    const held = load<f64>(at, STATE);
    store<f64>(at, held === nullValue ? NaN : sign * held, SCRATCH);
  }
  if (isFloat) extremesAs<f64>(rows, base, values, nullValue, sign);
  else extremesAs<i32>(rows, base, values, nullValue, sign);
}
