// The least and the greatest of a block's values, and whether they are in order.

import { RESULT, VALUES } from "./memory";

/** RESULT: the least and greatest value as 8 bytes each, then the nulls, the NaNs and the descents as i32. */
export function figures<T>(rows: i32, nullValue: T, lowest: T, highest: T): void {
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
