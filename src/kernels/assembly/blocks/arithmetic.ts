// Arithmetic on 64-bit integers, row by row.

import { OPERANDS, VALUES } from "./memory";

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
