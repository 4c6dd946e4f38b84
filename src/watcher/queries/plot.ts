import { quote, SplayedError } from "../../errors.js";
import { isNumeric } from "../../query/families.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { printDate } from "../../time/date-text.js";
import { figuresOf } from "../overview/figures.js";
import type { Bin, Plot } from "../page/model.js";
import type { TableWatch } from "../table-watch.js";
import { readableLocations, rowsOf } from "./watched-rows.js";

const MOST_BINS = 1000;
const DAY_MILLIS = 86_400_000;
/** Widths that people count in. Past these, a bin is a whole number of days. */
const BIN_MILLIS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * 1000, count * 60_000]),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3_600_000),
].sort((a, b) => a - b);

/** What to plot. Times are in epoch milliseconds, and by default cover the whole table. */
export interface PlotRequest {
  readonly column: string;
  readonly where?: string;
  readonly fromMillis?: number;
  readonly toMillis?: number;
  /** Only this long a time before the latest row. */
  readonly lastMillis?: number;
}

/** How a time column's values relate to epoch milliseconds. */
interface Axis {
  millisOf(value: unknown): number;
  /** The first value that the column can have at or after this time, as an expression takes it. */
  valueFrom(millis: number): unknown;
  /** The least usual width of a bin that is at least this, in milliseconds and as the engine takes it. */
  width(least: number): [number, string | bigint];
}

const wholeDays = (millis: number): number => Math.ceil(millis / DAY_MILLIS);

const INSTANTS: Axis = {
  millisOf: (nanos) => Number(((nanos as bigint) - ((nanos as bigint) < 0n ? 999_999n : 0n)) / 1_000_000n),
  valueFrom: (millis) => new Date(millis),
  width(least) {
    const millis = BIN_MILLIS.find((each) => each >= least) ?? wholeDays(least) * DAY_MILLIS;
    return [millis, BigInt(millis) * 1_000_000n];
  },
};

const DATES: Axis = {
  millisOf: (date) => Date.parse(date as string),
  valueFrom: (millis) => printDate(wholeDays(millis)),
  width: (least) => [wholeDays(least) * DAY_MILLIS, `P${wholeDays(least)}D`],
};

const inBackticks = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

/** The least, mean and greatest of a numeric column in bins of time, of which there are never many more than 1,000. */
export async function plot(watch: TableWatch, request: PlotRequest, signal: AbortSignal): Promise<Plot> {
  const { definition } = watch;
  const { time } = definition;
  if (time === undefined) throw refusal(`${quote(definition.name)} has no time column to plot against.`);
  if (!isNumeric(definition.column(request.column).type)) {
    throw refusal(`${quote(request.column)} does not hold numbers. Choose a column that does.`);
  }
  const axis = definition.column(time).type === COLUMN_TYPES.date ? DATES : INSTANTS;
  const zone = axis === DATES ? "UTC" : definition.zone;
  const damagedLocations = [...watch.locations].filter((location) => figuresOf(location).error).length;
  const empty: Plot = { binMillis: 0, rows: 0, damagedLocations, zone, bins: [] };
  const [x, y] = [time, request.column].map(inBackticks);
  const table = rowsOf(definition, readableLocations(watch), signal);
  let chosen = (request.where ? table.where(request.where) : table).where(
    `!isNull(${x}) && !isNull(${y}) && !isNaN(${y})`,
  );

  // Without the filter this needs only the blocks' figures, and the axis stays put as the filter changes.
  const [{ first, last }] = await table.aggregate({ columns: { first: `min(${x})`, last: `max(${x})` } }).toRows();
  if (first === null) return empty;
  const [earliest, latest] = [first, last].map(axis.millisOf);
  const to = Math.min(latest, request.toMillis ?? Infinity);
  const from = Math.max(earliest, request.fromMillis ?? -Infinity, to - (request.lastMillis ?? Infinity));
  if (from > to) return empty;
  if (from > earliest) chosen = chosen.where(`${x} >= $start`, { start: axis.valueFrom(from) });
  if (to < latest) chosen = chosen.where(`${x} < $end`, { end: axis.valueFrom(to + 1) });

  const [binMillis, width] = axis.width((to - from + 1) / MOST_BINS);
  // These names cannot be the time column's own.
  const [count, min, avg, max] = ["count", "min", "avg", "max"].map((name) => `${name} by ${time}`);
  const columns = { [count]: "count()", [min]: `min(${y})`, [avg]: `avg(${y})`, [max]: `max(${y})` };
  const rows = await chosen.aggregate({ bin: { [time]: width }, columns }).toRows();
  return {
    ...empty,
    binMillis,
    rows: rows.reduce((total, row) => total + Number(row[count]), 0),
    bins: rows.map((row): Bin => [axis.millisOf(row[time]), finite(row[min]), finite(row[avg]), finite(row[max])]),
  };
}

const finite = (value: unknown): number | null => (Number.isFinite(Number(value)) ? Number(value) : null);
const refusal = (message: string): SplayedError => new SplayedError("BAD_ARGUMENT", message);
