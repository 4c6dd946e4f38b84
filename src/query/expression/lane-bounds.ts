import { LANES, type Lane, type Scalar } from "../../kernels/lanes.js";
import { wholeBounds } from "../decimal.js";

/** The values of a lane that lie nearest to a number, which they need not be able to hold. */
export interface Bounds {
  /** The greatest that is less, and the least that is greater. Undefined if there is none. */
  readonly below: Scalar | undefined;
  readonly above: Scalar | undefined;
  /** The one that is equal, if any is. */
  readonly equal: Scalar | undefined;
}

/** Places a number, or a decimal's digits, exactly among the values of a lane. It must not be NaN. */
export function boundsIn(lane: Lane, value: Scalar | string): Bounds {
  return lane.isFloat ? floatBounds(lane, value) : integerBounds(lane, value);
}

function integerBounds(lane: Lane, value: Scalar | string): Bounds {
  const [floor, ceiling] = typeof value === "string" ? wholeBounds(value) : roundings(value);
  const inLane = (whole: Scalar): Scalar => (lane === LANES.i64 ? whole : Number(whole));
  const [below, above] = [ceiling - 1n, floor + 1n];
  return {
    below: below < lane.lowest ? undefined : below > lane.highest ? lane.highest : inLane(below),
    above: above > lane.highest ? undefined : above < lane.lowest ? lane.lowest : inLane(above),
    equal: floor === ceiling && floor >= lane.lowest && floor <= lane.highest ? inLane(floor) : undefined,
  };
}

function roundings(value: Scalar): [bigint, bigint] {
  if (typeof value === "bigint") return [value, value];
  const finite = Math.max(-(2 ** 64), Math.min(2 ** 64, value));
  return [BigInt(Math.floor(finite)), BigInt(Math.ceil(finite))];
}

/** A fraction stands for the float32 nearest to it, so that `== 0.1` finds what prints as 0.1. */
function floatBounds(lane: Lane, value: Scalar | string): Bounds {
  const exact = typeof value === "string" ? (value.includes(".") ? Number(value) : BigInt(value)) : value;
  const nearest = lane === LANES.f32 ? Math.fround(Number(exact)) : Number(exact);
  const isFraction = typeof exact === "number" && Number.isFinite(nearest) && nearest !== 0;
  if (!isFraction && nearest < exact) return { below: nearest, above: nextFloat(lane, nearest, 1), equal: undefined };
  if (!isFraction && nearest > exact) return { below: nextFloat(lane, nearest, -1), above: nearest, equal: undefined };
  return { below: nextFloat(lane, nearest, -1), above: nextFloat(lane, nearest, 1), equal: nearest };
}

const scratch = new ArrayBuffer(8);
const [doubles, longs] = [new Float64Array(scratch), new BigInt64Array(scratch)];
const [singles, ints] = [new Float32Array(scratch), new Int32Array(scratch)];

function nextFloat(lane: Lane, value: number, direction: 1 | -1): number | undefined {
  if (value === direction * Infinity) return undefined;
  const floats = lane === LANES.f32 ? singles : doubles;
  floats[0] = value === 0 ? direction * 0 : value;
  const step = value * direction < 0 ? -1 : 1;
  if (floats === singles) ints[0] += step;
  else longs[0] += BigInt(step);
  return floats[0];
}
