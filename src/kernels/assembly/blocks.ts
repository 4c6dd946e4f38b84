// Loops over one block of rows. They work on values where a file was read, and leave their answers in fixed places.

import { figures } from "./blocks/figures";
import { keepRange } from "./blocks/masks";
import { sumFloats, sumIntegers } from "./blocks/sums";

export { combineIntegers } from "./blocks/arithmetic";
export { countRows, extremes, lookUp, SLOTS, SLOTS_BY_ID, STATE, sumByGroup, weighByGroup } from "./blocks/groups";
export { gather, listRows } from "./blocks/masks";
export { MASK, OFFSETS, OPERANDS, RESULT, VALUES, WINDOWS } from "./blocks/memory";

// WebAssembly exports no generics, so each lane has its own names.

export function keepRange_i8(values: usize, rows: i32, low: i8, high: i8, except: i8, invert: bool): i32 {
  return keepRange<i8>(values, rows, low, high, except, invert);
}
export function figures_i8(rows: i32, nullValue: i8, lowest: i8, highest: i8): void {
  figures<i8>(rows, nullValue, lowest, highest);
}
export function sum_i8(values: usize, rows: i32, nullValue: i8): i32 {
  return sumIntegers<i8>(values, rows, nullValue);
}

export function keepRange_i16(values: usize, rows: i32, low: i16, high: i16, except: i16, invert: bool): i32 {
  return keepRange<i16>(values, rows, low, high, except, invert);
}
export function figures_i16(rows: i32, nullValue: i16, lowest: i16, highest: i16): void {
  figures<i16>(rows, nullValue, lowest, highest);
}
export function sum_i16(values: usize, rows: i32, nullValue: i16): i32 {
  return sumIntegers<i16>(values, rows, nullValue);
}

export function keepRange_u16(values: usize, rows: i32, low: u16, high: u16, except: u16, invert: bool): i32 {
  return keepRange<u16>(values, rows, low, high, except, invert);
}
export function figures_u16(rows: i32, nullValue: u16, lowest: u16, highest: u16): void {
  figures<u16>(rows, nullValue, lowest, highest);
}
export function sum_u16(values: usize, rows: i32, nullValue: u16): i32 {
  return sumIntegers<u16>(values, rows, nullValue);
}

export function keepRange_i32(values: usize, rows: i32, low: i32, high: i32, except: i32, invert: bool): i32 {
  return keepRange<i32>(values, rows, low, high, except, invert);
}
export function figures_i32(rows: i32, nullValue: i32, lowest: i32, highest: i32): void {
  figures<i32>(rows, nullValue, lowest, highest);
}
export function sum_i32(values: usize, rows: i32, nullValue: i32): i32 {
  return sumIntegers<i32>(values, rows, nullValue);
}

export function keepRange_i64(values: usize, rows: i32, low: i64, high: i64, except: i64, invert: bool): i32 {
  return keepRange<i64>(values, rows, low, high, except, invert);
}
export function figures_i64(rows: i32, nullValue: i64, lowest: i64, highest: i64): void {
  figures<i64>(rows, nullValue, lowest, highest);
}
export function sum_i64(values: usize, rows: i32, nullValue: i64): i32 {
  return sumIntegers<i64>(values, rows, nullValue);
}

export function keepRange_f32(values: usize, rows: i32, low: f32, high: f32, except: f32, invert: bool): i32 {
  return keepRange<f32>(values, rows, low, high, except, invert);
}
export function figures_f32(rows: i32, nullValue: f32, lowest: f32, highest: f32): void {
  figures<f32>(rows, nullValue, lowest, highest);
}
export function sum_f32(values: usize, rows: i32, nullValue: f32): i32 {
  return sumFloats<f32>(values, rows, nullValue);
}

export function keepRange_f64(values: usize, rows: i32, low: f64, high: f64, except: f64, invert: bool): i32 {
  return keepRange<f64>(values, rows, low, high, except, invert);
}
export function figures_f64(rows: i32, nullValue: f64, lowest: f64, highest: f64): void {
  figures<f64>(rows, nullValue, lowest, highest);
}
export function sum_f64(values: usize, rows: i32, nullValue: f64): i32 {
  return sumFloats<f64>(values, rows, nullValue);
}
