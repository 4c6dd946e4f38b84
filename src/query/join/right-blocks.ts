import { blockKernels } from "../../kernels/blocks.js";
import { type Figures, hasRange } from "../../kernels/figures.js";
import { LANES } from "../../kernels/lanes.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { Evaluator } from "../expression/evaluator.js";
import type { Sift } from "../step.js";
import type { Work } from "../work.js";
import type { Side } from "./key-slots.js";

/** A slice of a join's right side, and what is known of it. */
export class RightBlock {
  /** Its place among the blocks, in row order. */
  readonly index: number;
  /** No time of its rows is outside these. */
  readonly earliest: bigint;
  readonly latest: bigint;
  readonly isOrdered: boolean;
  /** Its rows before any filter. */
  readonly candidates: RowSlice;
  /** Bits for the keys that it has, once it has been read. */
  present: Uint8Array | undefined;
  /** The history that its rows are in, if any. */
  history: symbol | undefined;
  readonly #filters: readonly Sift[];
  #rows: RowSlice | undefined;

  constructor(index: number, candidates: RowSlice, times: Figures, filters: readonly Sift[]) {
    this.index = index;
    this.candidates = candidates;
    this.earliest = times.min as bigint;
    this.latest = times.max as bigint;
    this.isOrdered = times.isOrdered;
    this.#filters = filters;
  }

  /** Its rows. The side's filters run on a block only when it turns out to matter. */
  get rows(): RowSlice {
    this.#rows ??= this.#filters.reduce((rows, keep) => keep(rows), this.candidates);
    return this.#rows;
  }
}

/** A side's blocks in row order, but for those with no time. A stored table's are listed from their figures alone. */
export function* blocksOf({ view, time }: Side): Work<RightBlock[]> {
  const evaluator = new Evaluator(view);
  const filters: Sift[] = [];
  const blocks: RightBlock[] = [];
  for (const rows of view.slices({ postpone: (keep) => filters.push(keep) })) {
    if (rows.count > 0) {
      const figures =
        evaluator.reader(time).figures?.(rows) ??
        blockKernels().figures(LANES.i64, evaluator.values(time, rows) as BigInt64Array);
      if (hasRange(figures)) blocks.push(new RightBlock(blocks.length, rows, figures, filters));
    }
    yield;
  }
  return blocks;
}
