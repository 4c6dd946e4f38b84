import { AsOfKernel } from "../../kernels/as-of.js";
import { blockKernels } from "../../kernels/blocks.js";
import { hasRange } from "../../kernels/figures.js";
import { BLOCK_ROWS, LANES } from "../../kernels/lanes.js";
import type { ColumnReader } from "../../rows/column-source.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { Evaluator } from "../expression/evaluator.js";
import type { Wanted } from "../frames.js";
import { sortedOrder } from "../sort/order.js";
import { atOnce, type Work } from "../work.js";
import { HeldRows } from "./held-rows.js";
import { Holder } from "./holder.js";
import { KeySlots, type Side } from "./key-slots.js";
import type { RightBlock } from "./right-blocks.js";

/** No two instants are further apart. */
const ANY_GAP = 2n ** 64n - 1n;

/**
 * Finds the right row of each row in a slice of left rows. It goes through the right blocks from the latest back, and
 * reads only those that could still change a match, so neither side need be in order.
 *
 * The history, each key's latest row in the blocks that have been left behind, spares the next slice from looking back
 * through them again. With it, tables in time order are read about once. Blocks that are needed again and again all
 * the same are held in memory.
 */
export class Matcher {
  readonly #kernel = new AsOfKernel();
  readonly #keys: KeySlots;
  readonly #leftTimes: ColumnReader;
  readonly #rightTimes: ColumnReader;
  readonly #latestFirst: readonly RightBlock[];
  readonly #tolerance: bigint;
  readonly #holder: Holder;
  /** The times of the left rows in hand. */
  readonly #times = new BigInt64Array(BLOCK_ROWS);
  #history = Symbol();

  constructor(left: Side, right: Side, blocks: readonly RightBlock[], borrowed: Wanted, tolerance = ANY_GAP) {
    this.#keys = new KeySlots(left, right);
    this.#holder = new Holder((chosen) => HeldRows.of(chosen, right, this.#keys, borrowed));
    this.#leftTimes = new Evaluator(left.view).reader(left.time);
    this.#rightTimes = new Evaluator(right.view).reader(right.time);
    this.#latestFirst = blocks.toReversed().sort((a, b) => Number(b.latest - a.latest));
    this.#tolerance = tolerance;
  }

  /** The right rows that are in memory. */
  get held(): HeldRows | undefined {
    return this.#holder.held;
  }

  /** As {@link AsOfKernel.matches}, until the next call. */
  *match(rows: RowSlice): Work<Int32Array> {
    const { loops } = this.#kernel;
    const [slots, times] = [this.#keys.ofLeft(rows), this.#times.subarray(0, rows.count)];
    this.#leftTimes.fill(times, 0, rows);
    const figures = blockKernels().figures(LANES.i64, times);
    if (hasRange(figures)) yield* this.#holder.moveTo(figures.min as bigint, figures.max as bigint);
    this.#startBatch(slots, times, figures.isOrdered);
    const { held } = this;
    held?.offerTo(this.#kernel, slots, times);
    for (const block of hasRange(figures) ? this.#latestFirst : []) {
      if (block.earliest > figures.max || held?.firstRowOf(block.index) !== undefined) continue;
      if (this.#isNeeded(block, block.latest < figures.min)) {
        this.#offer(block, block.latest <= figures.max);
        yield;
      }
      if (loops.isSettled()) break;
    }
    loops.finishBatch();
    return this.#kernel.matches(rows.count);
  }

  #startBatch(slots: Int32Array, values: BigInt64Array, isOrdered: boolean): void {
    this.#kernel.takeSlots(slots, this.#keys.size);
    this.#kernel.times(values.length).set(values);
    const order = this.#kernel.order(values.length);
    if (isOrdered) for (let position = 0; position < order.length; position++) order[position] = position;
    else order.set(atOnce(sortedOrder([{ type: COLUMN_TYPES.instant, values, isDescending: false }], values.length)));
    if (this.#kernel.loops.startBatch(values.length, this.#tolerance)) this.#history = Symbol();
  }

  #isNeeded(block: RightBlock, isLookingBack: boolean): boolean {
    const kernel = this.#kernel;
    const ask = (): boolean =>
      kernel.loops.needsBlock(block.earliest, block.latest, block.history === this.#history) === 1;
    if (block.present) kernel.present.set(block.present);
    else kernel.present.fill(0xff);
    if (!ask()) return false;
    // A symbol that was never on the right side must not cost the reading of all of it.
    const slots = isLookingBack && !block.present ? this.#keys.possibleIn(block.candidates) : undefined;
    if (!slots) return true;
    kernel.takeSlots(slots, this.#keys.size);
    kernel.loops.markPresent(slots.length);
    return ask();
  }

  #offer(block: RightBlock, isLeftBehind: boolean): void {
    const { loops } = this.#kernel;
    const { index, rows } = block;
    if (rows.count > 0) {
      this.#kernel.takeSlots(this.#keys.ofRight(rows), this.#keys.size);
      this.#rightTimes.fill(this.#kernel.times(rows.count), 0, rows);
    }
    this.#holder.charge(block);
    loops.takeBlock(index, rows.count, block.isOrdered, isLeftBehind);
    block.present ??= this.#kernel.present.slice();
    if (isLeftBehind) block.history = this.#history;
  }
}
