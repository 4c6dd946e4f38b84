import { LANES, type NumberArray, type Scalar } from "../../kernels/lanes.js";
import { columnBuilder } from "../../rows/column-builder.js";
import { type ColumnData, endOf } from "../../rows/row-batch.js";
import type { ColumnType, FixedType } from "../../schema/column-type.js";
import { Dictionary } from "../cells/dictionary.js";
import type { Reading } from "../cells/reading.js";
import type { WallClock } from "../cells/wall-clock.js";
import { type Grid, Kind } from "../formats/grid.js";
import type { TypedField } from "../formats/reader.js";

/** Turns the cells of a grid into one column of a batch. */
export interface Filler<Data extends ColumnData = ColumnData> {
  fill(): void;
  /** The values. Any filler may move the kernel's memory, so ask only after all have filled. */
  data(): Data;
}

/** Is shown text that a column has not had before, or a nested value. */
export type Watcher = (text: string, kind: number, row: number) => void;

/** Fills a column of a fixed-width type, with null for each cell that it reports to `misfit`. */
export function numberFiller(
  grid: Grid,
  field: number,
  { lane }: FixedType,
  reading: Reading,
  misfit: (row: number) => void,
): Filler<NumberArray> {
  const out = grid.kernel.allocate(grid.rowLimit * lane.width);
  const data = (): NumberArray => new lane.Array(grid.kernel.bytes.buffer, out, grid.rows);
  return {
    data,
    fill() {
      const values = data();
      grid.sweep(field, out, reading.loop, (row) => {
        values[row] = (readCell(grid, field, row, reading, misfit) ?? lane.null) as Scalar;
      });
    },
  };
}

/** Fills a column of any type, value by value. */
export function builderFiller(
  grid: Grid,
  field: number,
  type: ColumnType,
  reading: Reading,
  misfit: (row: number) => void,
): Filler {
  const builder = columnBuilder(type);
  return {
    data: () => builder.data,
    fill() {
      builder.truncate(0);
      for (let row = 0; row < grid.rows; row++) builder.push(readCell(grid, field, row, reading, misfit));
    },
  };
}

function readCell(grid: Grid, field: number, row: number, reading: Reading, misfit: (row: number) => void): unknown {
  const text = grid.textOf(field, row);
  const stored = text === null ? null : reading.read(text, grid.kindOf(field, row), row);
  if (stored === undefined) misfit(row);
  return stored ?? null;
}

/** Fills a column of symbols. `onOverfull` is called before the dictionary is emptied for having grown too large. */
export function symbolFiller(grid: Grid, field: number, watch?: Watcher, onOverfull?: () => void): Filler {
  const { kernel } = grid;
  const out = kernel.allocate(4 * grid.rowLimit);
  const dictionary = new Dictionary(grid);
  return {
    data: () => ({ ids: new Int32Array(kernel.bytes.buffer, out, grid.rows), dictionary: dictionary.texts }),
    fill() {
      if (dictionary.isOverfull) {
        onOverfull?.();
        dictionary.clear();
      }
      grid.sweep(field, out, dictionary.loop, (row) => {
        const text = grid.textOf(field, row) ?? "";
        const id = dictionary.idOf(field, row, text);
        kernel.words[out / 4 + row] = id;
        watch?.(text, grid.kindOf(field, row), row);
      });
    },
  };
}

/** Fills a column of strings. */
export function stringFiller(grid: Grid, field: number, watch?: Watcher): Filler {
  const { kernel } = grid;
  const out = kernel.allocate(4 * grid.rowLimit);
  let bytes = 0;
  const ends = (): Int32Array => new Int32Array(kernel.bytes.buffer, out, grid.rows);
  const size = (): number => endOf(ends(), grid.rows - 1);
  return {
    data: () => ({ ends: ends(), bytes: kernel.bytes.subarray(bytes, bytes + size()) }),
    fill() {
      bytes = grid.textOut + grid.textOutUsed;
      const hasNested = kernel.exports.readStrings(grid.cellAt(field, 0), 8 * grid.width, grid.rows, out, bytes);
      grid.textOutUsed += size();
      if (hasNested) watch?.("", Kind.nested, 0);
    },
  };
}

/** Fills a column with a field's own values. Given a `clock`, they are its readings. */
export function typedFiller(
  field: TypedField,
  onOverfull: () => void,
  clock: WallClock | undefined,
  outOfRange: (row: number) => void,
): Filler {
  let data: ColumnData;
  return {
    data: () => data,
    fill() {
      data = field.read(onOverfull);
      clock?.toInstants(data as BigInt64Array, outOfRange);
    },
  };
}

/** Fills a column that the file lacks. */
export function nullFiller(grid: Grid, type: ColumnType): Filler {
  const builder = columnBuilder(type);
  return {
    data: () => builder.data,
    fill() {
      while (builder.length < grid.rows) builder.push(null);
    },
  };
}

/** Fills a column of instants from dates, or one date, and times of day. Null in either gives null. */
export function combinedFiller(
  grid: Grid,
  dates: Filler<NumberArray> | number,
  times: Filler<NumberArray>,
  clock: WallClock,
  outOfRange: (row: number) => void,
): Filler<NumberArray> {
  const instants = new BigInt64Array(grid.rowLimit);
  const NULL = LANES.i64.null as bigint;
  return {
    data: () => instants.subarray(0, grid.rows),
    fill() {
      if (typeof dates !== "number") dates.fill();
      times.fill();
      const days = typeof dates === "number" ? new Int32Array(grid.rows).fill(dates) : (dates.data() as Int32Array);
      const nanos = times.data();
      for (let row = 0; row < grid.rows; row++) {
        const isNull = days[row] === LANES.i32.null || nanos[row] === NULL;
        const instant = isNull ? NULL : clock.toInstant(days[row], Number(nanos[row]), row);
        if (instant === undefined) outOfRange(row);
        instants[row] = instant ?? NULL;
      }
    },
  };
}
