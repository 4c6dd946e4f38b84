import { hasCode } from "../../errors.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { rowKeysOf } from "../../rows/row-keys.js";
import { RowMarks } from "../../rows/row-marks.js";
import { REGION_ROWS, RowSet } from "../../rows/row-set.js";
import { ConstantSource } from "../../sources/memory/constant-source.js";
import { now } from "../../time/api/clock.js";
import { plainColumns, type Scope } from "../expression/check.js";
import { Evaluator } from "../expression/evaluator.js";
import { ALWAYS, columnsOf, conditionOf, type Expr, type Filter, type Leaf, NEVER } from "../expression/expr.js";
import { rewrite } from "../filter/narrowing.js";
import { Sieve } from "../filter/pushdown.js";
import type { Cells, Change, ColumnKey, Demand, Feed, LiveRun, Rebase, Run, Shape, Step, View } from "../step.js";
import { rowsOf, withRows } from "../views.js";
import type { Work } from "../work.js";

/** Which rows of a step are kept and what is made of them, all in terms of that step's columns. */
export interface Mapping {
  readonly filter: Filter;
  readonly columns: ReadonlyMap<ColumnKey, Expr>;
}

/** One `where`, `derive` or `select`. It is applied again for each result if it asks for the time. */
export type Edit = (mapping: Mapping, scope: Scope) => Mapping;

interface Recipe {
  readonly edits: readonly Edit[];
  readonly mapping: Mapping;
  readonly usesClock: boolean;
}

/** A run of `where`, `derive` and `select` as one step, so that each condition reaches the stored columns. */
export class Projection implements Step {
  readonly shape: Shape;
  readonly input: Step;
  readonly #recipe: Recipe;

  private constructor(input: Step, recipe: Recipe) {
    const columns = new Map(Array.from(recipe.mapping.columns, ([name, { type }]) => [name, type] as const));
    this.shape = { ...input.shape, columns };
    this.input = input;
    this.#recipe = recipe;
  }

  /** A step with one more edit, which is checked at once. */
  static of(step: Step, edit: Edit): Projection {
    const input = step instanceof Projection ? step.input : step;
    const before = step instanceof Projection ? step.#recipe : { edits: [], mapping: identity(step), usesClock: false };
    let { usesClock } = before;
    const clock = (): bigint => {
      usesClock = true;
      return now();
    };
    const mapping = edit(before.mapping, { columns: before.mapping.columns, zone: input.shape.zone, now: clock });
    return new Projection(input, { edits: [...before.edits, edit], mapping, usesClock });
  }

  /** The same edits of another step with the same columns. They are checked again if its types differ. */
  over(input: Step): Step {
    const isAlike = [...input.shape.columns].every(([column, type]) => this.input.shape.columns.get(column) === type);
    return isAlike ? new Projection(input, this.#recipe) : this.#recipe.edits.reduce<Step>(Projection.of, input);
  }

  rebased(rebase: Rebase): Step {
    const input = this.input.rebased(rebase);
    return input === this.input ? this : this.over(input);
  }

  *open(run: Run, demand: Demand): Work<View> {
    const mapping = this.#mappingFor(run);
    const { shortlist: above } = demand;
    const shortlist: Demand["shortlist"] = above && ((view) => above(project(mapping, view, run)));
    return project(mapping, yield* this.input.open(run, { ...demandBelow(mapping, demand), shortlist }), run);
  }

  follow(run: LiveRun, demand: Demand, skipsStart: boolean): Feed {
    const mapping = this.#mappingFor(run);
    const feed = this.input.follow(run, demandBelow(mapping, demand), skipsStart);
    const filtering = mapping.filter === ALWAYS ? undefined : new LiveFilter(mapping, run);
    let isUnwanted = skipsStart;
    return {
      ...feed,
      *pull() {
        const pulled = yield* feed.pull();
        const change = filtering && !isUnwanted ? yield* filtering.apply(pulled) : pulled;
        isUnwanted = false;
        const lost = pulled.lost ? project(mapping, pulled.lost, run) : change.lost;
        return { ...change, now: mapCells(mapping, change.now), before: mapCells(mapping, change.before), lost };
      },
      *current() {
        return project(mapping, yield* feed.current(), run);
      },
    };
  }

  #mappingFor(run: Run): Mapping {
    const { edits, mapping, usesClock } = this.#recipe;
    if (!usesClock) return mapping;
    const setting = { zone: this.shape.zone, now: () => run.now };
    return edits.reduce((before, edit) => edit(before, { ...setting, columns: before.columns }), identity(this.input));
  }
}

function identity({ shape }: Step): Mapping {
  return { filter: ALWAYS, columns: plainColumns(shape) };
}

function demandBelow({ filter, columns }: Mapping, demand: Demand): Demand {
  const wanted = Array.from(demand.columns, (column) => columns.get(column) as Expr);
  const limit = filter === ALWAYS ? demand.limit : undefined;
  return { columns: columnsOf([...wanted, conditionOf(filter)]), filter, limit };
}

function mapCells({ filter, columns }: Mapping, cells: Cells): Cells {
  const evaluator = new Evaluator(cells);
  const fixed = fixedBy(filter);
  const { prepare } = cells;
  const sourcesOf = (some: readonly ColumnKey[]) => [...columnsOf(some.map((column) => columns.get(column) as Expr))];
  return {
    prepare: prepare && ((some, rows) => prepare(sourcesOf(some), rows)),
    reader(column) {
      const expr = columns.get(column) as Expr;
      return (expr.kind === "column" && fixed.get(expr.name)) || evaluator.reader(expr);
    },
    compareRows: cells.compareRows,
    admits(column, stored) {
      const expr = columns.get(column);
      const isSubject = (operand: Expr): boolean =>
        operand.kind === "column" && expr?.kind === "column" && operand.name === expr.name;
      const answer = ({ operand, test }: Leaf): boolean | undefined =>
        isSubject(operand) ? test.accepts(stored) : undefined;
      return rewrite(filter, answer, undefined) !== NEVER;
    },
  };
}

/** The columns to which a filter leaves one value, so that they need no reading. A float's 0 could still be -0. */
function fixedBy(filter: Filter): Map<ColumnKey, ColumnReader> {
  const fixed = new Map<ColumnKey, ColumnReader>();
  for (const term of filter.kind === "all" ? filter.terms : [filter]) {
    if (term.kind !== "test" || term.operand.kind !== "column" || term.test.values?.length !== 1) continue;
    const { name, type } = term.operand;
    if (type.kind !== "fixed" || !type.lane.isFloat) fixed.set(name, new ConstantSource(type, term.test.values[0]));
  }
  return fixed;
}

/** A view's rows that pass a mapping's filter, with its columns. */
export function project(mapping: Mapping, view: View, run: Run): View {
  const { size, slices } = mapping.filter === ALWAYS ? view : new Sieve(mapping.filter, view, run).over(view);
  return { ...mapCells(mapping, view), size, slices };
}

/** Filters changes. A modified row that starts or stops passing becomes an added or a removed one. */
class LiveFilter {
  readonly #mapping: Mapping;
  readonly #run: Run;
  readonly #sieves = new WeakMap<Cells, Sieve>();
  /** By region, how many rows have passed: all that can be said of a location once its files have gone. */
  readonly #passed = new Map<number, number>();

  constructor(mapping: Mapping, run: Run) {
    this.#mapping = mapping;
    this.#run = run;
  }

  *apply(change: Change): Work<Change> {
    const { now, before } = change;
    const added = yield* this.#keep(now, change.added);
    for (const { first, count } of added.slices()) {
      const region = Math.floor(first / REGION_ROWS);
      this.#passed.set(region, count + (this.#passed.get(region) ?? 0));
    }
    let removed = RowSet.EMPTY;
    try {
      if (change.removed.size > 0) removed = yield* this.#keep(before, change.removed);
    } catch (error) {
      if (!hasCode(error, "LOCATION_REMOVED", "DAMAGED", "IO", "NOT_FOUND")) throw error;
      return { ...change, added, removed, lost: this.#lost(withRows(before, change.removed)) };
    }
    if (change.modified.size === 0) return { ...change, added, removed };

    const passes = yield* this.#keep(now, change.modified);
    const passed = yield* this.#keep(before, change.modified);
    const only = (rows: RowSet, other: RowSet, invert: boolean): RowSet => {
      const marks = marksOf(other);
      return RowSet.ofSlices(Array.from(rows.slices(), (slice) => marks.keep(slice, invert)));
    };
    return {
      now,
      before,
      added: marksOf(added, only(passes, passed, true)).toRowSet(),
      modified: only(passes, passed, false),
      removed: marksOf(removed, only(passed, passes, true)).toRowSet(),
    };
  }

  #keep(cells: Cells, rows: RowSet): Work<RowSet> {
    const sieve = this.#sieves.get(cells) ?? new Sieve(this.#mapping.filter, cells, this.#run);
    this.#sieves.set(cells, sieve);
    return rowsOf(sieve.over(withRows(cells, rows)));
  }

  #lost(gone: View): View {
    const regions = new Set(Array.from(gone.slices(), ({ first }) => Math.floor(first / REGION_ROWS)));
    const size = [...regions].reduce((sum, region) => sum + (this.#passed.get(region) ?? 0), 0);
    return { ...project(this.#mapping, gone, this.#run), size };
  }
}

function marksOf(...sets: RowSet[]): RowMarks {
  return sets.reduce((marks, rows) => marks.add(rowKeysOf(rows.slices(), rows.size)), new RowMarks());
}
