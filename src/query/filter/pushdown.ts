import type { RowSlice } from "../../rows/row-slice.js";
import { Evaluator } from "../expression/evaluator.js";
import { columnsOf, conditionOf, type Filter } from "../expression/expr.js";
import type { Report, StepName } from "../report.js";
import type { Cells, Run, View } from "../step.js";
import { binarySearch } from "./binary-search.js";
import { indexLookup } from "./data-index.js";
import { dictionaryLookup } from "./dictionary.js";
import { intersect, noneOf, subtract, tighten, unite } from "./masks.js";
import { metadataSteps, type PushdownStep } from "./narrowing.js";
import { scan } from "./scan.js";

/** Rows that pass a filter for certain, and those that may. All the others fail it. */
interface Split {
  readonly match: RowSlice;
  readonly maybe: RowSlice;
}

/** Finds the rows of a view that pass a filter, by the cheapest steps that can tell. */
export class Sieve {
  readonly #filter: Filter;
  readonly #evaluator: Evaluator;
  readonly #steps: readonly PushdownStep[];
  readonly #report: Report | undefined;

  constructor(filter: Filter, cells: Cells, { costCeiling, report }: Run) {
    const evaluator = new Evaluator(cells);
    const steps = [
      ...metadataSteps(evaluator),
      dictionaryLookup(evaluator),
      binarySearch(cells),
      indexLookup(cells, report),
    ];
    this.#filter = filter;
    this.#evaluator = evaluator;
    this.#steps = steps.filter(({ cost }) => cost <= costCeiling).sort((a, b) => a.cost - b.cost);
    this.#report = cells.locationOf && report;
  }

  /** The rows of a view that pass. It must have the cells that the sieve was made for. */
  over(view: View): View {
    const keep = (rows: RowSlice): RowSlice => this.keep(rows);
    const columns = view.prepare ? [...columnsOf([conditionOf(this.#filter)])] : [];
    return {
      ...view,
      size: undefined,
      *slices(walk) {
        for (const rows of view.slices(walk)) {
          if (view.prepare && rows.count > 0 && !walk?.postpone) {
            for (const _ of view.prepare(columns, rows)) yield noneOf(rows);
          }
          yield walk?.postpone ? rows : keep(rows);
        }
        walk?.postpone?.(keep);
      },
    };
  }

  /** The rows of a slice that pass. */
  keep(rows: RowSlice): RowSlice {
    if (rows.count === 0) return rows;
    let filter = this.#filter;
    let split: Split = { match: noneOf(rows), maybe: rows };
    for (const step of this.#steps) {
      const rest = step.narrow(filter, rows);
      if (rest === filter) continue;
      filter = rest;
      const narrower = splitBy(filter, rows);
      if (this.#report) note(this.#report, step.name, split, narrower);
      split = narrower;
      if (split.maybe.count === 0) return tighten(split.match);
    }
    const match = unite(split.match, scan(filter, split.maybe, this.#evaluator));
    if (this.#report) note(this.#report, "scan", split, { match, maybe: noneOf(rows) });
    return tighten(match);
  }
}

function note(report: Report, step: StepName, before: Split, after: Split): void {
  const [had, left] = [before, after].map(({ match, maybe }) => match.count + maybe.count);
  report.settled(step, before.maybe, had - left, after.match.count - before.match.count, left);
}

function splitBy(filter: Filter, rows: RowSlice): Split {
  if (filter.kind === "test") return { match: noneOf(rows), maybe: rows };
  const match = bound(filter, rows, false);
  if (filter.kind === "rows") return { match, maybe: noneOf(rows) };
  return { match, maybe: subtract(bound(filter, rows, true), match) };
}

/** The rows that pass if every test that is still open turns out as `hope`. */
function bound(filter: Filter, rows: RowSlice, hope: boolean): RowSlice {
  switch (filter.kind) {
    case "test":
      return hope ? rows : noneOf(rows);
    case "rows":
      return intersect(rows, filter.rows);
    case "not":
      return subtract(rows, bound(filter.term, rows, !hope));
    case "all":
      return filter.terms.reduce((kept, term) => bound(term, kept, hope), rows);
    case "any":
      return subtract(
        rows,
        filter.terms.reduce((open, term) => subtract(open, bound(term, open, hope)), rows),
      );
  }
}
