import { quote, SplayedError } from "../../errors.js";
import { type Chunk, newChunk, nullOf } from "../../rows/chunk.js";
import { copyRun } from "../../rows/chunk-copy.js";
import { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { compare } from "../expression/comparisons.js";
import { constant } from "../expression/constants.js";
import { not } from "../expression/expr.js";
import { familyOf } from "../families.js";
import { Sieve } from "../filter/pushdown.js";
import { collect, type Wanted, wantedOf } from "../frames.js";
import { MemoryGuard } from "../memory.js";
import { SORT_BYTES_PER_ROW, sortedOrder } from "../sort/order.js";
import {
  type ColumnKey,
  type Demand,
  type Feed,
  type Limit,
  type LiveRun,
  type Rebase,
  type Run,
  type Shape,
  type Step,
  typeOf,
  type View,
} from "../step.js";
import { additionOf, type Frame, memoryView, onlyAdds, rowsOf, withRows } from "../views.js";
import type { Work } from "../work.js";

interface SortKey {
  readonly name: string;
  readonly isDescending: boolean;
}

/** Under a limit, rows are sorted in with those kept so far once there are this many, or as many as the limit. */
const FEWEST_CONTENDERS = 4096;

/** A stable sort, in memory. Under `head` or `tail` it holds little more than the rows that they keep. */
export class Sort implements Step {
  readonly shape: Shape;
  readonly input: Step;
  readonly #names: readonly string[];
  readonly #keys: readonly SortKey[];
  readonly #guard = new MemoryGuard(
    "The rows to sort",
    "Add head or tail to keep only the first or last of them, or narrow them with where or select.",
  );

  /** A name that starts with a minus sign sorts descending, unless a column has that very name. */
  constructor(input: Step, names: readonly string[]) {
    this.shape = input.shape;
    this.input = input;
    this.#names = names;
    this.#keys = names.map((given) => {
      const isDescending = given.startsWith("-") && !input.shape.columns.has(given);
      const name = isDescending ? given.slice(1) : given;
      const type = typeOf(input.shape, name);
      if (familyOf(type) !== "other") return { name, isDescending };
      throw new SplayedError("BAD_ARGUMENT", `Cannot sort by ${quote(name)}: ${type.name} values have no order.`);
    });
  }

  /** The same sort of another step with the same columns. */
  over(input: Step): Step {
    return new Sort(input, this.#names);
  }

  rebased(rebase: Rebase): Step {
    const input = this.input.rebased(rebase);
    return input === this.input ? this : this.over(input);
  }

  *open(run: Run, demand: Demand): Work<View> {
    const below = this.#demandBelow(demand);
    const { limit } = demand;
    // A count is the same in any order.
    if (demand.columns.size === 0) return yield* this.input.open(run, below);
    const shortlist: Demand["shortlist"] = limit && ((view) => this.#shortlist(view, limit, run));
    const view = yield* this.input.open(run, { ...below, shortlist });
    const wanted = wantedOf(this.shape, below.columns);
    return limit ? memoryView(yield* this.#extremes(view, wanted, limit, run)) : yield* this.#sorted(view, wanted);
  }

  /** Updates cannot say where their rows belong among earlier ones, so the rows that each adds are sorted. */
  follow(run: LiveRun, demand: Demand, skipsStart: boolean): Feed {
    const below = this.#demandBelow(demand);
    const feed = this.input.follow(run, below, skipsStart);
    const sorted = (view: View): Work<View> => this.#sorted(view, wantedOf(this.shape, below.columns));
    let isUnwanted = skipsStart;
    return {
      ...feed,
      keepsKeys: false,
      *pull() {
        const change = yield* feed.pull();
        const isLeft = isUnwanted || !onlyAdds(change);
        isUnwanted = false;
        return isLeft ? change : yield* additionOf(yield* sorted(withRows(change.now, change.added)));
      },
      *current() {
        return yield* sorted(yield* feed.current());
      },
    };
  }

  #demandBelow({ columns, filter }: Demand): Demand {
    return { columns: new Set([...columns, ...this.#keys.map(({ name }) => name)]), filter };
  }

  *#sorted(view: View, wanted: Wanted): Work<View> {
    const frame = yield* collect(view, wanted, this.#guard, SORT_BYTES_PER_ROW);
    return memoryView(frame, yield* this.#orderOf(frame));
  }

  #orderOf({ chunks, size }: Frame): Work<Int32Array> {
    const columns = this.#keys.map(({ name, isDescending }) => {
      return { type: typeOf(this.shape, name), values: chunks.get(name) as Chunk, isDescending };
    });
    return sortedOrder(columns, size);
  }

  /** The rows that could be within a limit, however their ties fall. */
  *#shortlist(view: View, limit: Limit, run: Run): Work<RowSet> {
    const wanted = wantedOf(
      this.shape,
      this.#keys.map(({ name }) => name),
    );
    const sieve = this.#sieveOf(view, yield* this.#extremes(view, wanted, limit, run), limit, run);
    return yield* rowsOf(sieve ? sieve.over(view) : view);
  }

  *#extremes(view: View, wanted: Wanted, limit: Limit, run: Run): Work<Frame> {
    const { end, count } = limit;
    let kept = yield* collect(withRows(view, RowSet.EMPTY), wanted, this.#guard);
    let sieve: Sieve | undefined;
    let contenders: RowSlice[] = [];
    let waiting = 0;
    const settle = function* (this: Sort): Work {
      const fresh = yield* collect(
        withRows(view, RowSet.ofSlices(contenders)),
        wanted,
        this.#guard,
        SORT_BYTES_PER_ROW,
      );
      const all = concat(kept, fresh, wanted);
      const order = yield* this.#orderOf(all);
      const chosen = end === "head" ? order.subarray(0, count) : order.subarray(Math.max(0, all.size - count));
      kept = yield* collect(memoryView(all, chosen), wanted, this.#guard);
      [contenders, waiting] = [[], 0];
      sieve = this.#sieveOf(view, kept, limit, run);
    };
    for (const slice of count > 0 ? view.slices() : []) {
      const rows = sieve?.keep(slice) ?? slice;
      if (rows.count > 0) contenders.push(rows);
      waiting += rows.count;
      if (waiting >= Math.max(count, FEWEST_CONTENDERS)) yield* settle.call(this);
      yield;
    }
    yield* settle.call(this);
    return kept;
  }

  /** Leaves out rows whose first key is beyond that of the worst row kept. Nulls and NaN are left to the sort. */
  #sieveOf(view: View, { chunks, size }: Frame, { end, count }: Limit, run: Run): Sieve | undefined {
    if (count === 0 || size < count) return undefined;
    const [{ name, isDescending }] = this.#keys;
    const type = typeOf(this.shape, name);
    const worst = (chunks.get(name) as Chunk)[end === "head" ? size - 1 : 0];
    if (worst === nullOf(type)) return undefined;
    const beyond = (end === "head") === isDescending ? "<" : ">";
    const cutoff = not(compare(beyond, { kind: "column", name, type }, constant(type, worst), this.shape.zone));
    return new Sieve(cutoff, view, { ...run, report: undefined });
  }
}

function concat(first: Frame, second: Frame, wanted: Wanted): Frame {
  const size = first.size + second.size;
  const chunks = new Map<ColumnKey, Chunk>();
  for (const [column, type] of wanted) {
    const chunk = newChunk(type, size);
    copyRun(first.chunks.get(column) as Chunk, 0, chunk, 0, first.size);
    copyRun(second.chunks.get(column) as Chunk, 0, chunk, first.size, second.size);
    chunks.set(column, chunk);
  }
  return { chunks, size };
}
