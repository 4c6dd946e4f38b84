import type { ValueRange } from "../../kernels/blocks.js";
import { type Figures, hasRange } from "../../kernels/figures.js";
import { LANES, type Lane, type Scalar } from "../../kernels/lanes.js";
import { identityOf } from "../../rows/value-identity.js";
import type { ColumnType } from "../../schema/column-type.js";
import { compareValues } from "../../schema/compare.js";
import { familyOf, orderOf } from "../families.js";

/** A test of one stored value, or null. The optional parts are the forms in which pushdown can use it. */
export interface ValueTest {
  accepts(stored: unknown): boolean;
  /** True if all the rows with these figures pass, false if none does. */
  judge?(figures: Figures): boolean | undefined;
  /** The same test for the SIMD kernel. */
  readonly range?: ValueRange;
  /** If the values that pass lie together in sort order: negative before them, 0 among them, positive after. */
  place?(stored: unknown): number;
  /** The only values that pass. */
  readonly values?: readonly unknown[];
  /** Text passes only if it has one of these in it. */
  readonly parts?: readonly string[];
}

function verdict(some: boolean, all: boolean): boolean | undefined {
  return some && !all ? undefined : some;
}

/** The numbers from `low` to `high`, which are values of the lane. */
export function rangeTest(lane: Lane, low: Scalar, high: Scalar): ValueTest {
  return {
    accepts: (stored) => stored !== null && (stored as Scalar) >= low && (stored as Scalar) <= high,
    judge: (figures) =>
      verdict(
        hasRange(figures) && figures.max >= low && figures.min <= high,
        figures.nulls + figures.nans === 0 && figures.min >= low && figures.max <= high,
      ),
    range: { low, high, except: lane.null, invert: false },
    place: (stored) => (stored === null || (stored as Scalar) < low ? -1 : Number(!((stored as Scalar) <= high))),
    values: low === high ? [low] : undefined,
  };
}

/** Booleans that are true. */
export const IS_TRUE = rangeTest(LANES.i8, 1, 1);

/** Nulls. */
export function nullTest(type: ColumnType): ValueTest {
  const lane = type.kind === "fixed" ? type.lane : undefined;
  return {
    accepts: (stored) => stored === null,
    judge: ({ rows, nulls }) => verdict(nulls > 0, nulls === rows),
    range: lane && { low: lane.null, high: lane.null, except: lane.highest, invert: false },
    place: (stored) => Number(stored !== null),
    values: [null],
  };
}

/** NaN, in a float lane. */
export const IS_NAN: ValueTest = {
  accepts: Number.isNaN,
  judge: ({ rows, nans }) => verdict(nans > 0, nans === rows),
  range: { low: -Infinity, high: Infinity, except: NaN, invert: true },
};

/** These stored values, none of which is null or NaN. */
export function setTest(type: ColumnType, stored: readonly unknown[]): ValueTest {
  const identity = identityOf(type);
  const members = new Set(stored.map(identity));
  const accepts = (value: unknown): boolean => value !== null && members.has(identity(value));
  if (type.kind !== "fixed") {
    const order = orderOf(type);
    const place = members.size === 1 ? (value: unknown): number => order(value, stored[0]) : undefined;
    const values = familyOf(type) === "text" ? ([...members] as string[]) : undefined;
    return { accepts, place, values, parts: values };
  }
  const sorted = new type.lane.Array(members.size);
  (sorted as Float64Array).set([...members] as number[]);
  sorted.sort();
  if (sorted.length === 1) return rangeTest(type.lane, sorted[0], sorted[0]);
  const judge = (figures: Figures): boolean | undefined => {
    const next = firstWhere(0, sorted.length, (index) => sorted[index] >= figures.min);
    const some = hasRange(figures) && next < sorted.length && sorted[next] <= figures.max;
    return verdict(some, figures.nulls + figures.nans === 0 && figures.min === figures.max);
  };
  return { accepts, judge, values: [...members] };
}

/** Text or decimals on one side of a bound. `side` is -1 for those before it. */
export function sideTest(type: ColumnType, bound: unknown, side: -1 | 1, isInclusive: boolean): ValueTest {
  const order = orderOf(type);
  const place = (stored: unknown): number => {
    if (stored === null) return -1;
    const distance = side * order(stored, bound);
    return distance > 0 || (distance === 0 && isInclusive) ? 0 : -side;
  };
  return { accepts: (stored) => place(stored) === 0, place };
}

/** Text that starts with a prefix. */
export function prefixTest(prefix: string): ValueTest {
  const accepts = (stored: unknown): boolean => stored !== null && (stored as string).startsWith(prefix);
  const place = (stored: unknown): number => (accepts(stored) ? 0 : compareValues(stored as string | null, prefix));
  return { accepts, place: prefix.isWellFormed() ? place : undefined, parts: [prefix] };
}

/** The first whole number from `from` up to `to` for which `holds`, which must then hold for the rest. Else `to`. */
export function firstWhere(from: number, to: number, holds: (index: number) => boolean): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = low + Math.floor((high - low) / 2);
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
