import { quote, SplayedError } from "../errors.js";
import type { TableLocationProvider } from "../locations/provider.js";
import { type BoundValues, parse } from "../query/expression/parser.js";
import { readTolerance } from "../query/join/terms.js";
import { Query } from "../query/query.js";
import { loadColumns, readColumns, readRows } from "../query/results.js";
import type { Step, View } from "../query/step.js";
import { Aggregation } from "../query/steps/aggregation.js";
import { AsOf } from "../query/steps/as-of.js";
import { deriving, keeping, selecting } from "../query/steps/edits.js";
import { LastBy } from "../query/steps/last-by.js";
import { Projection } from "../query/steps/projection.js";
import { Sort } from "../query/steps/sort.js";
import { Stored } from "../query/steps/stored.js";
import { Window } from "../query/steps/window.js";
import { withRows } from "../query/views.js";
import { checkOptions } from "../schema/options.js";
import type { ColumnArrays, Columns, Row } from "../schema/row-types.js";
import type { Aggregated, AggregateOptions, AsOfOptions, Derived, Joined, NameOf } from "./table-types.js";

/** How a table is followed. */
export interface FollowOptions {
  /** With `start`, the default, the first update adds the rows that there are already. */
  readonly from?: "start" | "now";
  /** Ends the iteration, with no error. */
  readonly signal?: AbortSignal;
}

/** How a followed table's rows changed. Each part is read like any table, now or later. */
export interface Update<C extends Columns = Columns> {
  readonly added: Table<C>;
  /** Groups whose values have changed, as they are now. */
  readonly modified: Table<C>;
  /** Rows that have gone, as they were. Those of a deleted location can be counted, but perhaps not read. */
  readonly removed: Table<C>;
}

type Texts = Readonly<Record<string, string>>;

/**
 * A table, or a query of one. Each step checks its arguments at once and gives a new table; nothing is read until a
 * result is asked for, and each result covers what had been flushed by then.
 */
export class Table<C extends Columns = Columns> {
  /** @internal */
  readonly query: Query;

  /** @internal */
  constructor(query: Query) {
    this.query = query;
  }

  /** The rows that pass a condition, such as `"Sym == $sym && Price > 100"`. `values` has what it names with `$`. */
  where(condition: string, values?: BoundValues): Table<C> {
    return this.#then((step) => Projection.of(step, keeping(parse(condition, values))));
  }

  /** Adds or replaces columns, as in `{ Mid: "(Bid + Ask) / 2" }`. Each may use those before it. */
  derive<const Values extends Texts>(columns: Values, values?: BoundValues): Table<Derived<C, Values>> {
    const edits = entriesOf(columns, "derive").map(([name, text]) => deriving(name, parse(text, values)));
    return this.#then((step) => edits.reduce<Step>(Projection.of, step));
  }

  /** Only these columns, in this order. */
  select<const Name extends NameOf<C>>(...names: Name[]): Table<Pick<C, Name>> {
    return this.#then((step) => Projection.of(step, selecting(checkNames(names, "select", 1))));
  }

  /** One row for each group, ascending by bin and then by keys. With neither, there is exactly one row. */
  aggregate<
    const Bin extends NameOf<C> = never,
    const By extends NameOf<C> = never,
    const Aggregates extends Texts = Record<never, string>,
  >(options: AggregateOptions<Bin, By, Aggregates>, values?: BoundValues): Table<Aggregated<C, Bin | By, Aggregates>> {
    checkOptions(options, ["bin", "by", "columns"], "aggregate");
    const bins = entriesOf<unknown>(options.bin ?? {}, "bin");
    const by = checkNames(options.by ?? [], "by", 0);
    const columns = entriesOf<string>(options.columns ?? {}, "columns").map(
      ([name, text]) => [name, parse(text, values)] as const,
    );
    return this.#then((step) => new Aggregation(step, { bins, by, columns }));
  }

  /** The latest row for each value of these columns, by the table's time column, ascending by those values. */
  lastBy(...names: NameOf<C>[]): Table<C> {
    return this.#then((step) => new LastBy(step, checkNames(names, "lastBy", 0)));
  }

  /**
   * Gives each row the columns of the latest row of `other` that has the same `by` values and is not later, or nulls.
   * A column whose name is taken gets the name of its table in front, as in `Quotes_Timestamp`.
   */
  asOf<Other extends Columns, const By extends NameOf<C> & NameOf<Other> = never>(
    other: Table<Other>,
    options: AsOfOptions<By> = {},
  ): Table<Joined<C, Other, By>> {
    if (!(other instanceof Table)) {
      throw new SplayedError("BAD_ARGUMENT", `asOf takes a table, as from await db.table(name), not ${quote(other)}.`);
    }
    checkOptions(options, ["by", "tolerance"], "asOf");
    const by = [...new Set(checkNames(options.by ?? [], "by", 0))];
    const tolerance = options.tolerance === undefined ? undefined : readTolerance(options.tolerance);
    return this.#then((step) => new AsOf(step, other.query.step, { by, tolerance }));
  }

  /** Sorts by these columns, descending for one written as `-Name`. Ties keep their order. */
  sort(...names: (NameOf<C> | `-${NameOf<C>}`)[]): Table<C> {
    return this.#then((step) => new Sort(step, checkNames(names, "sort", 1)));
  }

  /** The first rows. */
  head(count: number): Table<C> {
    return this.#then((step) => new Window(step, { end: "head", count }));
  }

  /** The last rows. */
  tail(count: number): Table<C> {
    return this.#then((step) => new Window(step, { end: "tail", count }));
  }

  /** This table as it is now, for several results that must agree. It holds nothing open. */
  snapshot(): Table<C> {
    return new Table(this.query.pinned());
  }

  /** The number of rows. */
  count(): Promise<number> {
    return this.query.count();
  }

  /** Every row as an object. A result that is too large for memory is refused. */
  toRows(): Promise<Row<C>[]> {
    return this.query.read(readRows) as Promise<Row<C>[]>;
  }

  /** Every column as an array: a typed one where the type has one, in which null is the type's lowest value. */
  toColumns(): Promise<ColumnArrays<C>> {
    return this.query.read(readColumns) as Promise<ColumnArrays<C>>;
  }

  /** The rows as bytes in Arrow's IPC stream format, for `tableFromIPC` of any Arrow library. */
  toArrow(): Promise<Uint8Array> {
    return this.query.readOnceLoaded(import("../query/arrow/stream.js").then(({ readArrow }) => readArrow));
  }

  /** The rows a few thousand at a time, each batch as `toColumns` gives it, in bounded memory. */
  batches(): AsyncIterableIterator<ColumnArrays<C>> {
    return this.query.frames(loadColumns) as AsyncIterableIterator<ColumnArrays<C>>;
  }

  /** Runs the query, and describes what each step of its filter saved and what was read. */
  explain(): Promise<string> {
    return this.query.explain();
  }

  /**
   * The table's changes as they are flushed, until the loop is left, the signal aborts or the database closes. A slow
   * consumer gets larger updates, not a growing queue.
   */
  follow(options: FollowOptions = {}): AsyncIterableIterator<Update<C>> & AsyncDisposable {
    checkOptions(options, ["from", "signal"], "follow");
    const { from = "start", signal } = options;
    if (from !== "start" && from !== "now") {
      throw new SplayedError("BAD_ARGUMENT", `A table is followed from "start" or from "now", not ${quote(from)}.`);
    }
    if (signal !== undefined && !(signal instanceof AbortSignal)) {
      throw new SplayedError("BAD_ARGUMENT", `signal must be an AbortSignal, not ${quote(signal)}.`);
    }
    return this.query.follow(from === "now", signal, ({ change, over }, isFirst) => {
      if (isFirst && from === "now") return undefined;
      const tableOf = (view: View): Table<C> => new Table(over(view));
      const [added, modified] = [change.added, change.modified].map((rows) => withRows(change.now, rows));
      const removed = change.lost ?? withRows(change.before, change.removed);
      if ([added, modified, removed].every(({ size }) => size === 0)) return undefined;
      return { added: tableOf(added), modified: tableOf(modified), removed: tableOf(removed) };
    });
  }

  #then<Next extends Columns>(next: (step: Step) => Step): Table<Next> {
    return new Table(this.query.with(next(this.query.step)));
  }
}

/** The table of a provider's locations. Once `closed` aborts, its followers end and its results fail. */
export function tableOver<C extends Columns = Columns>(
  provider: TableLocationProvider,
  closed?: AbortSignal,
): Table<C> {
  return new Table(new Query(new Stored({ provider }), { closed }));
}

function entriesOf<Value>(object: Readonly<Record<string, Value>>, owner: string): [string, Value][] {
  if (typeof object === "object" && object !== null && !Array.isArray(object)) return Object.entries(object);
  throw new SplayedError("BAD_ARGUMENT", `${owner} takes an object whose keys are column names, not ${quote(object)}.`);
}

function checkNames(names: readonly string[], owner: string, least: number): string[] {
  if (Array.isArray(names) && names.length >= least && names.every((name) => typeof name === "string"))
    return [...names];
  const form = owner === "by" ? 'an array of column names, such as ["Sym"]' : 'column names, as in ("Sym", "Price")';
  throw new SplayedError("BAD_ARGUMENT", `${owner} takes ${form}.`);
}
