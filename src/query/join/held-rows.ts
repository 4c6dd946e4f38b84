import type { AsOfKernel } from "../../kernels/as-of.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import type { Chunk } from "../../rows/chunk.js";
import { gatherValues } from "../../rows/chunk-copy.js";
import { RowSet } from "../../rows/row-set.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { Evaluator } from "../expression/evaluator.js";
import { collect, type Wanted } from "../frames.js";
import { MemoryGuard } from "../memory.js";
import { SORT_BYTES_PER_ROW, sortedOrder } from "../sort/order.js";
import type { ColumnKey } from "../step.js";
import { withRows } from "../views.js";
import { inSteps, type Work } from "../work.js";
import type { KeySlots, Side } from "./key-slots.js";
import type { RightBlock } from "./right-blocks.js";

/** A row's time, slot and name, and the sorted copies of its time and name. */
const BYTES_PER_ROW = 28;

/** Rows by key, then time, then row order. */
interface SortedRows {
  /** By slot, where a key's rows start. The next key's start is their end. */
  readonly starts: Int32Array;
  readonly times: BigInt64Array;
  /** The place of a row's block among those held, times the rows of a block, plus its position there. */
  readonly names: Int32Array;
}

/** Some blocks of a join's right side in memory, where a left row finds its match by a binary search. */
export class HeldRows {
  /** In row order. */
  readonly blocks: readonly RightBlock[];
  readonly #sorted: SortedRows;
  readonly #columns: ReadonlyMap<ColumnKey, Chunk>;
  /** By a block's index, where its rows start in the columns. */
  readonly #firstRows = new Map<number, number>();

  private constructor(blocks: readonly RightBlock[], sorted: SortedRows, columns: ReadonlyMap<ColumnKey, Chunk>) {
    this.blocks = blocks;
    this.#sorted = sorted;
    this.#columns = columns;
    let firstRow = 0;
    for (const { index, rows } of blocks) {
      this.#firstRows.set(index, firstRow);
      firstRow += rows.count;
    }
  }

  /** Reads and sorts these blocks. Throws `LIMIT` if they would not fit in memory. */
  static *of(chosen: readonly RightBlock[], side: Side, keys: KeySlots, borrowed: Wanted): Work<HeldRows> {
    const blocks = chosen.toSorted((a, b) => a.index - b.index);
    const view = withRows(side.view, RowSet.ofSlices(blocks.map(({ rows }) => rows)));
    const guard = new MemoryGuard("The right side of this join", "");
    const { chunks, size } = yield* collect(view, borrowed, guard, BYTES_PER_ROW + SORT_BYTES_PER_ROW);
    const [times, slots, names] = [new BigInt64Array(size), new Int32Array(size), new Int32Array(size)];
    const timeReader = new Evaluator(view).reader(side.time);
    let at = 0;
    for (const [place, { rows }] of blocks.entries()) {
      timeReader.fill(times, at, rows);
      slots.set(keys.ofRight(rows), at);
      for (let position = 0; position < rows.count; position++) names[at + position] = place * BLOCK_ROWS + position;
      at += rows.count;
      yield;
    }
    return new HeldRows(blocks, yield* sortedRows(times, slots, names, keys.size), chunks);
  }

  /** Where the rows of the block with this index start among each column's values, if it is held. */
  firstRowOf(index: number): number | undefined {
    return this.#firstRows.get(index);
  }

  /** A column's values, in row order. */
  column(name: ColumnKey): Chunk {
    return this.#columns.get(name) as Chunk;
  }

  /** Offers the kernel's batch the best of these rows for each left row, which are given by their slots and times. */
  offerTo(kernel: AsOfKernel, leftSlots: Int32Array, leftTimes: BigInt64Array): void {
    const count = leftSlots.length;
    const found = search(this.#sorted, leftSlots, leftTimes);
    const [slots, times, names] = [kernel.slots(count), kernel.times(count), kernel.names(count)];
    const { times: heldTimes, names: heldNames } = this.#sorted;
    let offers = 0;
    for (let row = 0; row < count; row++) {
      const best = found[row];
      if (best < 0) continue;
      slots[offers] = leftSlots[row];
      times[offers] = heldTimes[best];
      names[2 * offers] = heldNames[best] % BLOCK_ROWS;
      names[2 * offers + 1] = this.blocks[(heldNames[best] / BLOCK_ROWS) | 0].index;
      offers++;
    }
    kernel.loops.takeNamed(offers);
  }
}

function* sortedRows(times: BigInt64Array, slots: Int32Array, names: Int32Array, keys: number): Work<SortedRows> {
  const order = yield* sortedOrder(
    [
      { type: COLUMN_TYPES.int32, values: slots, isDescending: false },
      { type: COLUMN_TYPES.instant, values: times, isDescending: false },
    ],
    slots.length,
  );
  const [starts, sortedTimes] = [new Int32Array(keys + 1), new BigInt64Array(order.length)];
  yield* inSteps(order.length, (from, to) => {
    const some = order.subarray(from, to);
    gatherValues(times, 0, some, sortedTimes, from);
    // Each position has served, and makes way for its row's name.
    gatherValues(names, 0, some, order, from);
    for (let row = from; row < to; row++) starts[slots[row] + 1]++;
  });
  for (let slot = 0; slot < keys; slot++) starts[slot + 1] += starts[slot];
  return { starts, times: sortedTimes, names: order };
}

/**
 * For each left row, the last sorted row of its key that is not later, or -1. The searches take each step together, so
 * that their cache misses overlap.
 */
function search({ starts, times }: SortedRows, slots: Int32Array, wanted: BigInt64Array): Int32Array {
  const [found, lengths] = [new Int32Array(slots.length), new Int32Array(slots.length)];
  let longest = 0;
  for (let row = 0; row < slots.length; row++) {
    const slot = slots[row];
    const isHeld = slot >= 0 && slot + 1 < starts.length;
    found[row] = isHeld ? starts[slot] : 0;
    lengths[row] = isHeld ? starts[slot + 1] - starts[slot] : 0;
    longest = Math.max(longest, lengths[row]);
  }
  for (; longest > 1; longest -= longest >> 1) {
    for (let row = 0; row < slots.length; row++) {
      const half = lengths[row] >> 1;
      found[row] += half * Number(times[found[row] + half] <= wanted[row]);
      lengths[row] -= half;
    }
  }
  for (let row = 0; row < slots.length; row++) {
    if (lengths[row] === 0 || times[found[row]] > wanted[row]) found[row] = -1;
  }
  return found;
}
