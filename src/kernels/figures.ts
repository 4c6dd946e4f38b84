import type { Scalar } from "./lanes.js";

/** What is known of some rows without reading them. */
export interface Figures {
  readonly rows: number;
  readonly nulls: number;
  readonly nans: number;
  /** The least and greatest stored number that is neither null nor NaN. They mean nothing if there is none. */
  readonly min: Scalar;
  readonly max: Scalar;
  /** Whether no row is null, NaN, or less than the one before it. */
  readonly isOrdered: boolean;
}

/** The figures of no rows. */
export const NO_FIGURES: Figures = { rows: 0, nulls: 0, nans: 0, min: 0, max: 0, isOrdered: true };

/** Whether any row is neither null nor NaN, so that `min` and `max` mean something. */
export function hasRange({ rows, nulls, nans }: Figures): boolean {
  return rows > nulls + nans;
}

/** The figures of one run of rows followed by another. */
export function joinFigures(first: Figures, second: Figures): Figures {
  const a = hasRange(first) ? first : second;
  const b = hasRange(second) ? second : first;
  return {
    rows: first.rows + second.rows,
    nulls: first.nulls + second.nulls,
    nans: first.nans + second.nans,
    min: b.min < a.min ? b.min : a.min,
    max: b.max > a.max ? b.max : a.max,
    isOrdered: first.isOrdered && second.isOrdered && (a === b || first.max <= second.min),
  };
}
