import { SplayedError } from "../../errors.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { plainColumns } from "../expression/check.js";
import { ALWAYS, columnsOf, conditionOf, type Filter, join } from "../expression/expr.js";
import { wantedOf } from "../frames.js";
import { JoinedRows } from "../join/joined-rows.js";
import { Matcher } from "../join/matcher.js";
import { blocksOf } from "../join/right-blocks.js";
import { joinedNames, type SideTerms, termsOf } from "../join/terms.js";
import {
  type ColumnKey,
  type Demand,
  type Rebase,
  type Run,
  type Shape,
  type Step,
  typeOf,
  type View,
} from "../step.js";
import { together, type Work } from "../work.js";
import { project } from "./projection.js";

/** What rows must share to be joined, and how much earlier the right one may be. */
export interface JoinRule {
  readonly by: readonly string[];
  readonly tolerance: bigint | undefined;
}

/** Each left row, in its place, with the columns of the latest right row that has its keys and is not later than it. */
export class AsOf implements Step {
  readonly shape: Shape;
  readonly #left: Step;
  readonly #right: Step;
  readonly #rule: JoinRule;
  readonly #terms: readonly [SideTerms, SideTerms];
  /** The right side's columns, by their names here. */
  readonly #joined: ReadonlyMap<ColumnKey, string>;

  constructor(left: Step, right: Step, rule: JoinRule) {
    this.#left = left;
    this.#right = right;
    this.#rule = rule;
    this.#terms = termsOf(left.shape, right.shape, rule.by);
    this.#joined = joinedNames(left.shape, right.shape, rule.by);
    const added = Array.from(this.#joined, ([name, own]) => [name, typeOf(right.shape, own)] as const);
    this.shape = { ...left.shape, columns: new Map([...left.shape.columns, ...added]) };
  }

  rebased(rebase: Rebase): Step {
    const [left, right] = [this.#left.rebased(rebase), this.#right.rebased(rebase)];
    return left === this.#left && right === this.#right ? this : new AsOf(left, right, this.#rule);
  }

  *open(run: Run, demand: Demand): Work<View> {
    const [leftTerms, rightTerms] = this.#terms;
    const own = [...demand.columns].filter((column) => !this.#joined.has(column));
    const borrowed = [...demand.columns].flatMap((column) => this.#joined.get(column) ?? []);
    const filter = this.#leftPart(demand.filter ?? ALWAYS);
    if (borrowed.length === 0) return yield* this.#left.open(run, { ...demand, filter });

    const rightRun = { ...run, report: run.report?.joining(this.#right.shape.table) };
    const [unfiltered, right] = yield* together(
      this.#left.open(run, { columns: withTerms(own, leftTerms), filter, limit: demand.limit }),
      this.#right.open(rightRun, { columns: withTerms(borrowed, rightTerms) }),
    );
    const left = project({ filter, columns: plainColumns(this.#left.shape) }, unfiltered, run);
    const rightSide = { ...rightTerms, view: right };
    const blocks = yield* blocksOf(rightSide);
    const wanted = wantedOf(this.#right.shape, borrowed);
    const matcher = new Matcher({ ...leftTerms, view: left }, rightSide, blocks, wanted, this.#rule.tolerance);
    return this.#viewOf(left, right, new JoinedRows(matcher, blocks));
  }

  follow(): never {
    const reason = "A join cannot be followed, since a late row on its right side would change rows already delivered.";
    throw new SplayedError("BAD_ARGUMENT", `${reason} Follow the left table, and join the rows of each update.`);
  }

  /** The terms of a filter that need no right column, so that rows which fail them are never matched. */
  #leftPart(filter: Filter): Filter {
    const isLeft = (term: Filter): boolean => ![...columnsOf([conditionOf(term)])].some((key) => this.#joined.has(key));
    return join("all", (filter.kind === "all" ? filter.terms : [filter]).filter(isLeft));
  }

  #viewOf(left: View, right: View, joined: JoinedRows): View {
    const reader = (column: ColumnKey): ColumnReader => {
      const name = this.#joined.get(column);
      if (name === undefined) return left.reader(column);
      const type = typeOf(this.shape, column);
      return { fill: (into, at, rows) => joined.picksOf(rows).fill(name, type, right.reader(name), into, at) };
    };
    const [{ time, keys }] = this.#terms;
    const terms = columnsOf([time, ...keys]);
    const isJoined = (column: ColumnKey): boolean => this.#joined.has(column);
    return {
      size: left.size,
      reader,
      *prepare(columns, rows) {
        const own = columns.filter((column) => !isJoined(column));
        const isMatched = own.length < columns.length;
        if (left.prepare) yield* left.prepare(isMatched ? [...own, ...terms] : own, rows);
        if (isMatched) yield* joined.prepare(rows);
      },
      compareRows: left.compareRows,
      *slices(walk) {
        for (const rows of left.slices(walk)) {
          joined.expect(rows);
          yield rows;
        }
      },
    };
  }
}

function withTerms(columns: readonly ColumnKey[], { time, keys }: SideTerms): Set<ColumnKey> {
  return new Set([...columns, ...columnsOf([time, ...keys])]);
}
