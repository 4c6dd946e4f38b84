import { type Chunk, newChunk } from "../../rows/chunk.js";
import { copyRun } from "../../rows/chunk-copy.js";
import { withRoom } from "../../rows/column-builder.js";
import type { ColumnReader, ColumnSource } from "../../rows/column-source.js";
import { rowKeysOf } from "../../rows/row-keys.js";
import { RowSet } from "../../rows/row-set.js";
import { offsetsOf } from "../../rows/row-slice.js";
import { UpdateCycle } from "../../rows/update-cycle.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { WritableColumnSource } from "../../sources/memory/writable-source.js";
import { Evaluator } from "../expression/evaluator.js";
import type { Wanted } from "../frames.js";
import { differenceOf } from "../live/difference.js";
import { MemoryGuard } from "../memory.js";
import { type SortColumn, sortedOrder } from "../sort/order.js";
import { textRanks } from "../sort/text-order.js";
import {
  type Cells,
  type Change,
  type ColumnKey,
  type Demand,
  type Feed,
  ROW_ID,
  type View,
  type Walk,
} from "../step.js";
import { type Frame, memoryView, onlyAdds, withRows } from "../views.js";
import { inSteps, type Work } from "../work.js";
import type { Grouped } from "./grouped.js";
import { Grouper, type GroupKey } from "./grouper.js";

/** What is worked out for each group from its rows. */
export interface Reduction {
  /** The order in which it wants a view's rows, and which it can do without. */
  walk?(cells: Cells, grouper: Grouper): Walk;
  add(batch: Grouped, cells: Cells): void;
  /** Writes the values of these groups to the outputs, at their slots. */
  publish(slots: Int32Array, outputs: Outputs, cells: Cells): Work;
}

/** The columns of a grouped result other than its keys, by slot. */
export type Outputs = ReadonlyMap<ColumnKey, WritableColumnSource>;

/** What one result of a grouping step is made of. */
export interface GroupPlan {
  readonly keys: readonly GroupKey[];
  /** The columns that are wanted. `ROW_ID` is a group's slot, and one with no output is a key. */
  readonly wanted: Wanted;
  /** The key that `TIME` stands for, if it is one. */
  readonly timeKey?: string;
  readonly outputs: Outputs;
  /** The input's columns, if they are read for every row. */
  readonly inputs?: readonly ColumnKey[];
  /** Whether there is one row even with no rows to group. */
  readonly isTotal: boolean;
  start(): Reduction;
}

/** Roughly what a group takes, for its key and for each column. */
const [GROUP_BYTES, CELL_BYTES] = [96, 48];
/** Fewer groups than this are put in order as quickly as they are thinned out. */
const FEWEST_TO_SHORTLIST = 4096;

/** Groups and their values. They can take in more rows at any time, and say how that changed them. */
export class Groups {
  readonly #plan: GroupPlan;
  readonly #grouper: Grouper;
  readonly #cycle = new UpdateCycle();
  readonly #guard = new MemoryGuard("The groups of this result", "Use fewer keys or wider bins, or filter first.");
  #reduction: Reduction;
  /** By slot, whether a group has rows. One whose rows have all been removed keeps its slot. */
  #isPresent = new Uint8Array(1);

  constructor(plan: GroupPlan) {
    this.#plan = plan;
    this.#grouper = new Grouper(plan.keys);
    this.#reduction = plan.start();
  }

  /** The groups of all of a view's rows, in order. For a result that is asked for once. */
  *of(view: View, shortlist: Demand["shortlist"]): Work<View> {
    yield* this.#absorb(view);
    const slots = new Int32Array(this.#plan.isTotal ? 1 : this.#grouper.table.size).map((_, slot) => slot);
    yield* this.#reduction.publish(slots, this.#plan.outputs, view);
    const chosen = shortlist && slots.length >= FEWEST_TO_SHORTLIST ? yield* shortlist(this.#viewOf(slots)) : undefined;
    const wanted = chosen ? Int32Array.from(rowKeysOf(chosen.slices(), chosen.size)) : slots;
    return this.#viewOf(yield* this.#inKeyOrder(wanted));
  }

  /** Follows the groups of a feed's rows. Added rows cost only themselves; any other change means starting over. */
  following(feed: Feed, skipsStart: boolean): Feed {
    for (const output of this.#plan.outputs.values()) output.startTrackingPrevValues(this.#cycle);
    let isFirst = true;
    return {
      ...feed,
      keepsKeys: false,
      pull: () => {
        const work = this.#update(feed, isFirst, isFirst && skipsStart);
        isFirst = false;
        return work;
      },
      current: () => this.#current(),
    };
  }

  /** For groups that nothing changes any more. Their values are fetched only if they are read. */
  #viewOf(slots: Int32Array): View {
    const reader = (column: ColumnKey): ColumnReader => ({
      fill: (into, at, rows) => {
        const chosen = rows.mask
          ? Int32Array.from(offsetsOf(rows), (offset) => slots[rows.first + offset])
          : slots.subarray(rows.first, rows.first + rows.span);
        copyRun(this.#valuesAt(column, chosen, "current"), 0, into, at, rows.count);
      },
    });
    return withRows({ reader, compareRows: (a, b) => a - b }, RowSet.range(0, slots.length));
  }

  *#current(): Work<View> {
    return memoryView(yield* this.#frameOf(this.#present(), "current"));
  }

  *#update(feed: Feed, isFirst: boolean, isUnwanted: boolean): Work<Change> {
    const change = yield* feed.pull();
    const isAddition = !isFirst && feed.keepsKeys && onlyAdds(change);
    const view = isAddition ? withRows(change.now, change.added) : yield* feed.current();
    let had = isAddition ? undefined : this.#present();
    if (!isAddition) {
      this.#reduction = this.#plan.start();
      this.#isPresent.fill(0);
    }
    const touched = new Set<number>(this.#plan.isTotal ? [0] : []);
    yield* this.#absorb(view, touched);
    const slots = Int32Array.from(touched);
    this.#isPresent = withRoom(this.#isPresent, this.#grouper.table.size);
    had ??= slots.filter((slot) => this.#isPresent[slot] === 1);
    for (const slot of slots) this.#isPresent[slot] = 1;

    this.#cycle.start();
    yield* this.#reduction.publish(slots, this.#plan.outputs, view);
    const before = isFirst ? undefined : yield* this.#frameOf(had, "previous");
    const now = yield* this.#frameOf(isUnwanted ? new Int32Array(0) : slots, "current");
    this.#cycle.complete();
    return yield* differenceOf(before, now, this.#plan.wanted);
  }

  #present(): Int32Array {
    return new Int32Array(this.#isPresent.length).map((_, slot) => slot).filter((slot) => this.#isPresent[slot] === 1);
  }

  *#absorb(view: View, touched?: Set<number>): Work {
    const evaluator = new Evaluator(view);
    const { table } = this.#grouper;
    for (const rows of view.slices(this.#reduction.walk?.(view, this.#grouper))) {
      if (rows.count > 0) {
        if (view.prepare && this.#plan.inputs) yield* view.prepare(this.#plan.inputs, rows);
        const known = table.size;
        const batch = this.#grouper.assign(rows, evaluator, true);
        const bytes = (table.size - known) * (GROUP_BYTES + CELL_BYTES * this.#plan.outputs.size);
        this.#guard.expect(this.#plan.keys.some(({ expr }) => expr.type.kind !== "fixed") ? bytes : 0, bytes);
        this.#reduction.add(batch, view);
        if (touched) markGroups(batch, touched);
      }
      yield;
    }
  }

  /** A copy of these groups' rows, in the order of their keys. */
  *#frameOf(unsorted: Int32Array, when: "current" | "previous"): Work<Frame> {
    const slots = yield* this.#inKeyOrder(unsorted);
    const chunks = new Map<ColumnKey, Chunk>();
    for (const [column, type] of this.#plan.wanted) {
      chunks.set(column, yield* gather(type, slots, (some) => this.#valuesAt(column, some, when)));
    }
    return { chunks, size: slots.length };
  }

  *#inKeyOrder(slots: Int32Array): Work<Int32Array> {
    const { table } = this.#grouper;
    const columns: SortColumn[] = [];
    for (const [key, source] of table.keySources.entries()) {
      const texts = table.textsOf(key);
      // An update that touches a few groups must not pay to rank every text.
      const ranks = texts && 4 * slots.length >= texts.size ? yield* textRanks(texts) : undefined;
      const type = ranks ? COLUMN_TYPES.int32 : source.type;
      const read = (some: Int32Array): Chunk =>
        ranks ? table.textCodes(key, some).map((code) => ranks[code]) : valuesOf(source, some);
      columns.push({ type, values: yield* gather(type, slots, read), isDescending: false });
    }
    return (yield* sortedOrder(columns, slots.length)).map((position) => slots[position]);
  }

  #valuesAt(column: ColumnKey, slots: Int32Array, when: "current" | "previous"): Chunk {
    if (column === ROW_ID) return new Float64Array(slots);
    const { keys, outputs, timeKey } = this.#plan;
    const name = typeof column === "string" ? column : timeKey;
    const source = outputs.get(column) ?? this.#grouper.table.keySources[keys.findIndex((key) => key.name === name)];
    return valuesOf(when === "current" ? source : source.prevSource, slots);
  }
}

function markGroups(batch: Grouped, touched: Set<number>): void {
  const slots = batch.only === undefined ? batch.slots : [batch.only];
  for (let row = 0; row < slots.length; row++) if (slots[row] !== slots[row - 1]) touched.add(slots[row]);
}

function valuesOf(source: ColumnSource, slots: Int32Array): Chunk {
  const values = newChunk(source.type, slots.length);
  source.fillChunkUnordered(values, slots);
  return values;
}

function* gather(type: ColumnType, slots: Int32Array, read: (slots: Int32Array) => Chunk): Work<Chunk> {
  const values = newChunk(type, slots.length);
  yield* inSteps(slots.length, (from, to) => copyRun(read(slots.subarray(from, to)), 0, values, from, to - from));
  return values;
}
