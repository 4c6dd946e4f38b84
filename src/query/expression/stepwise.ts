import { type Chunk, nullOf } from "../../rows/chunk.js";
import type { ColumnType } from "../../schema/column-type.js";
import { halvesOf, NULL_HIGH_HALF } from "../halves.js";
import { call, type Expr } from "./expr.js";

/** The epoch nanoseconds `[start, end)`, over which a function of time has one stored value. */
export interface Plateau {
  readonly start: bigint;
  readonly end: bigint;
  readonly value: unknown;
}

/** A plateau with its ends as high and low words, so that rows are placed in it with no bigint. */
interface Edges {
  readonly startHigh: number;
  readonly startLow: number;
  readonly endHigh: number;
  readonly endLow: number;
  readonly value: unknown;
}

const NOWHERE: Edges = { startHigh: 0, startLow: 0, endHigh: 0, endLow: 0, value: null };
/** Plateaus are remembered by the 18 minutes that they were met in, which serves rows that are out of order. */
const MEMORY_SHIFT = 8;
const MOST_REMEMBERED = 2 ** 16;

function holds(edges: Edges, high: number, low: number): boolean {
  const isAtOrAfterStart = high > edges.startHigh || (high === edges.startHigh && low >= edges.startLow);
  return isAtOrAfterStart && (high < edges.endHigh || (high === edges.endHigh && low < edges.endLow));
}

function edgesOf({ start, end, value }: Plateau): Edges {
  const [startLow, endLow] = [start, end].map((nanos) => Number(BigInt.asUintN(32, nanos)));
  return { startHigh: Number(start >> 32n), startLow, endHigh: Number(end >> 32n), endLow, value };
}

/** A function of an instant that changes only now and then. It is worked out once for each plateau. */
export function stepwise(type: ColumnType, moment: Expr, plateauAt: (epochNanos: bigint) => Plateau): Expr {
  const remembered = new Map<number, Edges>();
  const none: Edges = { ...NOWHERE, value: nullOf(type) };
  const find = (instants: Chunk, row: number, high: number, low: number): Edges => {
    if (high === NULL_HIGH_HALF && low === 0) return none;
    const known = remembered.get(high >> MEMORY_SHIFT);
    if (known && holds(known, high, low)) return known;
    if (remembered.size === MOST_REMEMBERED) remembered.clear();
    const edges = edgesOf(plateauAt(instants[row] as bigint));
    remembered.set(high >> MEMORY_SHIFT, edges);
    return edges;
  };
  return call(type, [moment], (into, [instants], count) => {
    const words = halvesOf(instants as BigInt64Array);
    for (let row = 0, end = 1; row < count; row = end++) {
      const edges = find(instants, row, words[2 * row + 1], words[2 * row] >>> 0);
      while (end < count && holds(edges, words[2 * end + 1], words[2 * end] >>> 0)) end++;
      if (end - row === 1) into[row] = edges.value;
      else (into as unknown[]).fill(edges.value, row, end);
    }
  });
}
