import { BLOCK_ROWS } from "../kernels/lanes.js";
import { denseSlice, offsetsOf, type RowSlice } from "./row-slice.js";

/** A row key is `region * REGION_ROWS + rowInRegion`, which a JavaScript number holds exactly. */
export const REGION_ROWS = 2 ** 32;
/** How many regions fit in the keys up to 2⁵³. */
export const MAX_REGIONS = 2 ** 21;

/** Row keys in a table's order, which across regions need not be ascending. */
export class RowSet {
  static readonly EMPTY = new RowSet([]);
  readonly size: number;
  /** Like slices, except that one with no mask may run across blocks. */
  readonly #runs: readonly RowSlice[];

  private constructor(runs: readonly RowSlice[]) {
    this.#runs = runs.filter(({ count }) => count > 0);
    this.size = runs.reduce((size, { count }) => size + count, 0);
  }

  /** The keys from `first` up to, but not including, `end`. */
  static range(first: number, end: number): RowSet {
    return new RowSet([denseSlice(first, end - first)]);
  }

  /** The rows of these slices, in this order. */
  static ofSlices(slices: Iterable<RowSlice>): RowSet {
    return new RowSet([...slices]);
  }

  /** The rows of these sets, one set after another. */
  static concat(sets: readonly RowSet[]): RowSet {
    return new RowSet(sets.flatMap((set) => set.#runs));
  }

  /** The rows, a block at a time. Backward, the slices come last first, each still in its own order. */
  *slices(direction: "forward" | "backward" = "forward"): Generator<RowSlice> {
    const isForward = direction === "forward";
    for (const run of isForward ? this.#runs : this.#runs.toReversed()) {
      const end = run.first + run.span;
      const firstBlock = Math.floor(run.first / BLOCK_ROWS);
      const blocks = Math.ceil(end / BLOCK_ROWS) - firstBlock;
      for (let step = 0; step < blocks; step++) {
        const blockStart = (firstBlock + (isForward ? step : blocks - 1 - step)) * BLOCK_ROWS;
        const first = Math.max(run.first, blockStart);
        yield blocks === 1 ? run : denseSlice(first, Math.min(end, blockStart + BLOCK_ROWS) - first);
      }
    }
  }

  /** Each row key. */
  *[Symbol.iterator](): Generator<number> {
    for (const slice of this.slices()) for (const offset of offsetsOf(slice)) yield slice.first + offset;
  }
}

/** How a table's rows changed between two moments. */
export interface TableUpdate {
  readonly added: RowSet;
  readonly modified: RowSet;
  readonly removed: RowSet;
}
