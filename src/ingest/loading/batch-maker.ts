import type { NumberArray } from "../../kernels/lanes.js";
import type { ColumnData, RowBatch } from "../../rows/row-batch.js";
import type { ColumnType, FixedType } from "../../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../../schema/column-types.js";
import type { ColumnDefinition, TableDefinition } from "../../schema/definition.js";
import { plainReading, type Reading } from "../cells/reading.js";
import type { HourRule } from "../cells/repeated-hours.js";
import { clockReading, dateReading, instantReading } from "../cells/time-readings.js";
import { WallClock } from "../cells/wall-clock.js";
import type { Grid } from "../formats/grid.js";
import type { Feed, FilePlan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { Restart } from "../restart.js";
import type { Source } from "../survey/file-survey.js";
import {
  builderFiller,
  combinedFiller,
  type Filler,
  nullFiller,
  numberFiller,
  stringFiller,
  symbolFiller,
  typedFiller,
  type Watcher,
} from "./fillers.js";

/** A cell that its column's type cannot hold. */
export interface Misfit {
  readonly feed: Feed;
  readonly type: ColumnType;
}

const { instant, date, time, string } = COLUMN_TYPES;

/** Makes batches of a table's rows from the cells of one file. Throws `Restart` on meeting what its plan did not foresee. */
export class BatchMaker {
  /** By row of the latest batch, its first cell that did not fit. */
  readonly misfits = new Map<number, Misfit>();
  /** For each column of instants. */
  readonly clocks = new Map<string, WallClock>();
  readonly #fillers = new Map<string, Filler>();
  readonly #sentries: Filler[];

  /** @param hoursOf The rule for a column's repeated hours. */
  constructor(
    private readonly grid: Grid,
    private readonly target: Target,
    private readonly definition: TableDefinition,
    private readonly plan: FilePlan,
    private readonly hoursOf: (column: string) => HourRule,
  ) {
    const nulls = new Map<ColumnType, Filler>();
    for (const column of definition.inputColumns) {
      const filler = this.#fillerOf(column);
      if (!filler && !nulls.has(column.type)) nulls.set(column.type, nullFiller(grid, column.type));
      this.#fillers.set(column.name, filler ?? (nulls.get(column.type) as Filler));
    }
    this.#sentries = plan.survey.isWhole ? [] : plan.voids.map((source) => this.#sentryOf(source));
  }

  /** The grid's rows, with null in place of each misfit. Valid until the grid changes. */
  make(): RowBatch {
    const { survey } = this.plan;
    if (survey.reader.fields.length > survey.names.length) throw new Restart(survey);
    this.misfits.clear();
    for (const filler of [...this.#sentries, ...this.#fillers.values()]) filler.fill();
    const columns = new Map<string, ColumnData>();
    for (const [name, filler] of this.#fillers) columns.set(name, filler.data());
    for (const [name, clock] of this.clocks) clock.settle(columns.get(name) as BigInt64Array);
    return { length: this.grid.rows, columns };
  }

  #fillerOf({ name, type }: ColumnDefinition): Filler | undefined {
    const { grid, target } = this;
    const { exports } = grid.kernel;
    const combination = this.plan.combinations.get(name);
    if (combination) {
      const { date: days, time: nanos } = combination;
      const dates = typeof days === "number" ? days : this.#numbers(days, date, dateReading(days.style, exports));
      const times = this.#numbers(nanos, time, clockReading(nanos.style, exports, true));
      const outOfRange = this.#misfitOf(typeof days === "number" ? nanos : days, instant);
      return combinedFiller(grid, dates, times, this.#clockOf(name), outOfRange);
    }

    const feed = this.plan.feeds.get(name);
    if (!feed) return undefined;
    const { field, style } = feed;
    const mayWiden = style.isInferred && name !== this.definition.partitionBy?.column && !target.varied.has(name);
    const onOverfull = (): void => {
      if (!mayWiden) return;
      target.varied.add(name);
      throw new Restart();
    };
    const typed = style.format === undefined ? this.plan.survey.take(field, type) : undefined;
    if (typed) {
      const clock = typed.isWallClock ? this.#clockOf(name) : undefined;
      return typedFiller(typed, onOverfull, clock, this.#misfitOf(feed, type));
    }
    if (type === instant) return this.#numbers(feed, instant, instantReading(style, exports, this.#clockOf(name)));
    if (type === date) return this.#numbers(feed, date, dateReading(style, exports));
    if (type === time) return this.#numbers(feed, time, clockReading(style, exports, false));
    if (type.kind === "fixed") return this.#numbers(feed, type, plainReading(type, style, exports));
    if (type === string) return stringFiller(grid, field, this.#watcherOf(feed));
    if (type.kind !== "symbol") {
      return builderFiller(grid, field, type, plainReading(type, style, exports), this.#misfitOf(feed, type));
    }
    return symbolFiller(grid, field, this.#watcherOf(feed), onOverfull);
  }

  #numbers(feed: Feed, type: FixedType, reading: Reading): Filler<NumberArray> {
    return numberFiller(this.grid, feed.field, type, reading, this.#misfitOf(feed, type));
  }

  #clockOf(name: string): WallClock {
    const clock = new WallClock(this.target.zone, this.hoursOf(name), (row) => this.grid.lineOf(row));
    this.clocks.set(name, clock);
    return clock;
  }

  #misfitOf(feed: Feed, type: ColumnType): (row: number) => void {
    return (row) => {
      // Only the whole file can tell a bad cell from a wrong guess.
      if (!this.plan.survey.isWhole) throw new Restart(this.plan.survey);
      if (!this.misfits.has(row)) this.misfits.set(row, { feed, type });
    };
  }

  /** Text holds any cell, so no misfit would show that the rest of the file makes a column something else. */
  #watcherOf({ survey, style }: Feed): Watcher | undefined {
    if (this.plan.survey.isWhole || !style.isInferred) return undefined;
    return (text, kind, row) => {
      survey.add(text, kind, this.grid.lineOf(row));
      const type = survey.guess();
      if (type && !isText(type)) throw new Restart(this.plan.survey);
    };
  }

  /** Watches a field that was left out for having no value. */
  #sentryOf({ field, survey }: Source): Filler {
    return symbolFiller(this.grid, field, (text, kind, row) => {
      survey.add(text, kind, this.grid.lineOf(row));
      if (survey.first) throw new Restart(this.plan.survey);
    });
  }
}
