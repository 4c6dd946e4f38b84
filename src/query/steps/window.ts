import { quote, SplayedError } from "../../errors.js";
import { RowMarks } from "../../rows/row-marks.js";
import { RowSet } from "../../rows/row-set.js";
import { type RowSlice, subSlice } from "../../rows/row-slice.js";
import { tighten } from "../filter/masks.js";
import { collect, wantedOf } from "../frames.js";
import { differenceOf } from "../live/difference.js";
import { MemoryGuard } from "../memory.js";
import {
  type Change,
  type Demand,
  type Feed,
  type Limit,
  type LiveRun,
  type Rebase,
  ROW_ID,
  type Run,
  type Shape,
  type Step,
  type View,
} from "../step.js";
import { type Frame, memoryView, onlyAdds, withRows } from "../views.js";
import { done, type Work } from "../work.js";
import { Fixed } from "./fixed.js";
import { Projection } from "./projection.js";
import { Sort } from "./sort.js";

/** The first or the last rows. It reads from that end, and stops when it has enough. */
export class Window implements Step {
  readonly shape: Shape;
  readonly #input: Step;
  readonly #limit: Limit;

  constructor(input: Step, limit: Limit) {
    if (!Number.isSafeInteger(limit.count) || limit.count < 0) {
      throw new SplayedError("BAD_ARGUMENT", `${limit.end} takes a whole number of rows, not ${quote(limit.count)}.`);
    }
    this.shape = input.shape;
    this.#input = input;
    this.#limit = limit;
  }

  rebased(rebase: Rebase): Step {
    const input = this.#input.rebased(rebase);
    return input === this.#input ? this : new Window(input, this.#limit);
  }

  *open(run: Run, { columns }: Demand): Work<View> {
    const view = yield* this.#input.open(run, { columns, limit: this.#limit });
    const backward = this.#limit.end === "tail";
    const slices: RowSlice[] = [];
    let missing = this.#limit.count;
    for (const rows of missing > 0 ? view.slices({ backward }) : []) {
      const count = Math.min(missing, rows.count);
      const from = backward ? rows.count - count : 0;
      if (count > 0) slices.push(tighten(subSlice(rows, from, from + count)));
      missing -= count;
      if (missing === 0) break;
      yield;
    }
    return withRows(view, RowSet.ofSlices(backward ? slices.reverse() : slices));
  }

  /** Rows leave the window as others enter. While rows are only added, only they and the window's own are looked at. */
  follow(run: LiveRun, demand: Demand): Feed {
    const { base, rebuild } = beneathSorts(this.#input);
    const feed = base.follow(run, { columns: new Set(base.shape.columns.keys()) }, true);
    const columns = new Set([...demand.columns, ROW_ID] as const);
    const wanted = wantedOf(this.shape, columns);
    const guard = new MemoryGuard(`The rows of ${this.#limit.end}`, "Follow fewer of them.");
    const windowOf = (view: View): Step => new Window(rebuild(new Fixed(base.shape, view)), this.#limit);
    let kept: Frame | undefined;
    return {
      ...feed,
      keepsKeys: false,
      *pull() {
        const change = yield* feed.pull();
        const rows =
          kept && feed.keepsKeys && !change.isRenumbered && onlyAdds(change)
            ? contenders(kept, change)
            : yield* feed.current();
        const before = kept;
        kept = yield* collect(yield* windowOf(rows).open(run, { columns }), wanted, guard);
        return yield* differenceOf(before, kept, wanted);
      },
      current: () => done(memoryView(kept as Frame)),
    };
  }
}

/** The step under any sorts that lead up to this one, and a way to put those sorts over another. */
function beneathSorts(step: Step): { base: Step; rebuild(base: Step): Step } {
  if (!(step instanceof Sort || (step instanceof Projection && step.input instanceof Sort))) {
    return { base: step, rebuild: (base) => base };
  }
  const below = beneathSorts(step.input);
  return { base: below.base, rebuild: (base) => step.over(below.rebuild(base)) };
}

function contenders({ chunks }: Frame, { now, added }: Change): View {
  const kept = new RowMarks().add(chunks.get(ROW_ID) as Float64Array).toRowSet();
  const slices = [...kept.slices(), ...added.slices()];
  return withRows(now, RowSet.ofSlices(slices.sort((a, b) => now.compareRows(a.first, b.first))));
}
