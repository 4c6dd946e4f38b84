import { quote, SplayedError } from "../../errors.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { isTime } from "../../schema/definition.js";
import { ArraySource } from "../../sources/memory/array-source.js";
import { SingleValueColumnSource } from "../../sources/memory/single-value-source.js";
import { now } from "../../time/api/clock.js";
import { plainColumns } from "../expression/check.js";
import { columnsOf, type Expr } from "../expression/expr.js";
import type { Parsed } from "../expression/parser.js";
import { wantedOf } from "../frames.js";
import { type Aggregate, checkAggregate } from "../groups/aggregates.js";
import { binKey } from "../groups/bins.js";
import type { GroupKey } from "../groups/grouper.js";
import { Groups, type Reduction } from "../groups/groups.js";
import {
  type ColumnKey,
  type Demand,
  type Feed,
  type LiveRun,
  type Rebase,
  ROW_ID,
  type Run,
  type Shape,
  type Step,
  TIME,
  typeOf,
  type View,
} from "../step.js";
import { inSteps, type Work } from "../work.js";

/** What to group by, and what to work out for each group. */
export interface Summary {
  readonly bins: readonly (readonly [column: string, width: unknown])[];
  readonly by: readonly string[];
  readonly columns: readonly (readonly [name: string, aggregate: Parsed])[];
}

/** One row for each group: its bins, its keys, then its aggregates. */
export class Aggregation implements Step {
  readonly shape: Shape;
  readonly #input: Step;
  readonly #summary: Summary;
  readonly #keys: readonly GroupKey[];
  readonly #timeKey: GroupKey | undefined;

  constructor(input: Step, summary: Summary) {
    const { zone } = input.shape;
    const columnOf = (name: string): Expr => ({ kind: "column", name, type: typeOf(input.shape, name) });
    this.#input = input;
    this.#summary = summary;
    this.#keys = [
      ...summary.bins.map(([name, width]) => binKey(name, columnOf(name), width, zone)),
      ...summary.by.map((name) => ({ name, expr: columnOf(name) })),
    ];
    this.#timeKey = this.#keys.find(({ expr }) => isTime(expr.type));

    const columns = new Map<ColumnKey, ColumnType>();
    for (const [name, { type }] of [
      ...this.#keys.map(({ name, expr }) => [name, expr] as const),
      ...this.#check(now()),
    ]) {
      if (columns.has(name)) {
        throw new SplayedError(
          "BAD_ARGUMENT",
          `The result would have two columns named ${quote(name)}. Rename or drop one.`,
        );
      }
      columns.set(name, type);
    }
    if (columns.size === 0)
      throw new SplayedError("BAD_ARGUMENT", "aggregate needs at least one of bin, by and columns.");
    if (this.#timeKey) columns.set(TIME, this.#timeKey.expr.type);
    this.shape = { ...input.shape, columns: columns.set(ROW_ID, COLUMN_TYPES.float64) };
  }

  rebased(rebase: Rebase): Step {
    const input = this.#input.rebased(rebase);
    return input === this.#input ? this : new Aggregation(input, this.#summary);
  }

  *open(run: Run, demand: Demand): Work<View> {
    const { groups, below } = this.#prepare(run, demand.columns);
    return yield* groups.of(yield* this.#input.open(run, below), demand.shortlist);
  }

  follow(run: LiveRun, demand: Demand, skipsStart: boolean): Feed {
    const { groups, below } = this.#prepare(run, new Set([...demand.columns, ROW_ID]));
    return groups.following(this.#input.follow(run, below, true), skipsStart);
  }

  #check(time: bigint): (readonly [string, Aggregate])[] {
    const scope = { columns: plainColumns(this.#input.shape), zone: this.#input.shape.zone, now: () => time };
    return this.#summary.columns.map(([name, parsed]) => [name, checkAggregate(parsed, scope)]);
  }

  #prepare(run: Run, columns: ReadonlySet<ColumnKey>): { groups: Groups; below: Demand } {
    const keys = this.#keys;
    const isTotal = keys.length === 0;
    const aggregates = this.#check(run.now).filter(([name]) => columns.has(name));
    const Output = isTotal ? SingleValueColumnSource : ArraySource;
    const outputs = new Map(aggregates.map(([name, { type }]) => [name, new Output(type)]));
    const wanted = wantedOf(this.shape, columns);
    const start = (): Reduction => reductionOf(aggregates);
    const read = columnsOf([...keys.map(({ expr }) => expr), ...aggregates.flatMap(([, { inputs }]) => inputs)]);
    return {
      groups: new Groups({ keys, wanted, timeKey: this.#timeKey?.name, outputs, inputs: [...read], isTotal, start }),
      below: { columns: read },
    };
  }
}

function reductionOf(aggregates: readonly (readonly [string, Aggregate])[]): Reduction {
  const accumulators = new Map(aggregates.map(([name, aggregate]) => [name as ColumnKey, aggregate.start()]));
  return {
    add(batch, cells) {
      for (const accumulator of accumulators.values()) accumulator.add(batch, cells);
    },
    *publish(slots, outputs) {
      const capacity = slots.reduce((most, slot) => Math.max(most, slot + 1), 0);
      for (const [name, output] of outputs) {
        const accumulator = accumulators.get(name);
        output.ensureCapacity(capacity);
        yield* inSteps(slots.length, (from, to) => {
          for (const slot of slots.subarray(from, to)) output.setStored(slot, accumulator?.result(slot));
        });
      }
    },
  };
}
