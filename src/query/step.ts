import type { TableLocation } from "../locations/table-location.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { RowSet, TableUpdate } from "../rows/row-set.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { ColumnType } from "../schema/column-type.js";
import { unknownColumn } from "../schema/suggest.js";
import type { Filter } from "./expression/expr.js";
import type { Tracker } from "./live/tracker.js";
import type { Report } from "./report.js";
import type { Work } from "./work.js";

/** The table's time column, which stays within reach of `first`, `last` and `lastBy` whatever is selected. */
export const TIME = Symbol("time");
/** A float64 that identifies a row of a live result from one update to the next. */
export const ROW_ID = Symbol("row id");

/** A column's name, or one of the columns that users do not see. */
export type ColumnKey = string | typeof TIME | typeof ROW_ID;

/** What is known of a step's rows before any is read. */
export interface Shape {
  readonly columns: ReadonlyMap<ColumnKey, ColumnType>;
  /** The id of the table's zone. Zone rules take a while to load, so it is looked up only where it matters. */
  readonly zone: string;
  /** The name of the table that the rows come from, without its namespace. */
  readonly table: string;
  /** The column of calendar labels, such as `2024-03-04`, if partitions derive from a time. */
  readonly calendar?: string;
}

/** Gives the rows of a slice that pass a filter. */
export type Sift = (rows: RowSlice) => RowSlice;

/** How the rows of a view are walked. */
export interface Walk {
  /** Gives the slices last first, each still in its own order. */
  readonly backward?: boolean;
  /** Rows that the caller can do without. It may be asked before a filter has read anything of them. */
  skip?(rows: RowSlice): boolean;
  /** Takes over the filters: the slices come unfiltered, and after the last this is given each filter in turn. */
  postpone?(keep: Sift): void;
}

/** A step's rows at one moment. Nothing is read until it is asked for. */
export interface View {
  /** The number of rows, if that is known without walking them. */
  readonly size?: number;
  reader(column: ColumnKey): ColumnReader;
  /** Given if reading can take long. It does the long part for these columns of these rows, with pauses. */
  prepare?(columns: readonly ColumnKey[], rows: RowSlice): Work;
  /** The rows in order. A slice may be empty, which lets the caller pause during a long search. */
  slices(walk?: Walk): Iterable<RowSlice>;
  /** The order of two row keys in the table. */
  compareRows(a: number, b: number): number;
  /** The location that these rows lie in, if the columns are a stored table's own. */
  locationOf?(rows: RowSlice): TableLocation;
  /** False if no row can have this stored value in this column. */
  admits?(column: ColumnKey, stored: unknown): boolean;
}

/** The rows that `head` or `tail` keeps. */
export interface Limit {
  readonly end: "head" | "tail";
  readonly count: number;
}

/** What the steps above will ask of a view, so that the steps below can spare the rest. */
export interface Demand {
  readonly columns: ReadonlySet<ColumnKey>;
  /** Only rows that pass this are wanted. Others may be given all the same. */
  readonly filter?: Filter;
  /** Only these rows are wanted. Others may be given all the same. */
  readonly limit?: Limit;
  /** Given all the rows in any order, picks those that may be wanted. For a step to which ordering rows is a cost. */
  readonly shortlist?: (view: View) => Work<RowSet>;
}

/** What all the steps of one result share. */
export interface Run {
  /** What `now()` gives. */
  readonly now: bigint;
  /** Pushdown steps that cost more are left out. At 0, every filter is a scan. */
  readonly costCeiling: number;
  readonly report?: Report;
}

/** What all the steps of one follower share. */
export interface LiveRun extends Run {
  readonly tracker: Tracker;
}

/** The columns of some rows, without saying which rows. */
export type Cells = Omit<View, "slices" | "size">;

/** How a followed step's rows changed. Its cells stay readable whatever happens next. */
export interface Change extends TableUpdate {
  /** Has the added and the modified rows. */
  readonly now: Cells;
  /** Has the removed rows, and the modified ones as they were. */
  readonly before: Cells;
  /** Stands in for `removed` when that has rows which can no longer be read to filter them. */
  readonly lost?: View;
  /** Whether a merge has given earlier rows new keys, so that those rows must not be read by their old ones. */
  readonly isRenumbered?: boolean;
}

/** A step, followed. */
export interface Feed {
  /** Whether a row key means the same row in every change. */
  readonly keepsKeys: boolean;
  /** Waits until there is something to pull. False once there never will be. */
  wait(): Promise<boolean>;
  /** Takes in what has happened. The first call needs no wait, and adds the rows that there were at the start. */
  pull(): Work<Change>;
  /** Every row as of the last pull. */
  current(): Work<View>;
  close(): void;
}

/** One lazy step of a query, with those below it. */
export interface Step {
  readonly shape: Shape;
  /** The same steps over what `rebase` makes of their stored tables. Itself, if that changes none. */
  rebased(rebase: Rebase): Step;
  /** Settles which stored rows count before it first yields. */
  open(run: Run, demand: Demand): Work<View>;
  /** With `skipsStart`, nobody will look at the first change. */
  follow(run: LiveRun, demand: Demand, skipsStart: boolean): Feed;
}

/** A stored table, as the first step of a query. */
export interface Source extends Step {
  /** The rows that it has at this moment. */
  pinned(): Source;
  /** The same columns in the types that they have by now. Itself, if none has been widened. */
  renewed(): Source;
}

/** Puts one stored table in the place of another. */
export type Rebase = (source: Source) => Source;

/** The columns that users see, in order. */
export function namesOf({ columns }: Shape): string[] {
  return [...columns.keys()].filter((key) => typeof key === "string");
}

/** The type of a column. Throws, with a suggestion, if there is none. */
export function typeOf(shape: Shape, column: ColumnKey): ColumnType {
  const type = shape.columns.get(column);
  if (!type) throw unknownColumn(String(column), namesOf(shape));
  return type;
}

/** The same steps, planned again for any stored column that has been widened. Itself, if none has. */
export function renewed(step: Step): Step {
  return step.rebased((source) => source.renewed());
}
