import type { TableLocation } from "../../locations/table-location.js";
import { newChunk, nullOf } from "../../rows/chunk.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { REGION_ROWS } from "../../rows/row-set.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";
import type { Filter, Leaf } from "../expression/expr.js";
import { firstWhere, type ValueTest } from "../expression/value-tests.js";
import type { Cells } from "../step.js";
import { stretchOf } from "./masks.js";
import { type PushdownStep, rewrite } from "./narrowing.js";

/** A search reads some 28 single values, which costs about as much as scanning this many. */
const FEWEST_ROWS = 4096;

/** The row keys `[from, to)`. */
interface Stretch {
  readonly from: number;
  readonly to: number;
}

/** The rows that pass a test, of those before `end` in one location. */
interface Found extends Stretch {
  readonly location: TableLocation;
  readonly end: number;
}

/** Searches a location that is declared to be sorted by a column, or a block whose figures show that it is. */
export function binarySearch(cells: Cells): PushdownStep {
  const latest = new Map<ValueTest, Found>();

  function answer({ operand, test }: Leaf, rows: RowSlice): Filter | undefined {
    if (!test.place || operand.kind !== "column") return undefined;
    const end = rows.first + rows.span;
    const location = cells.locationOf?.(rows);
    const declared = location?.sortedColumns[0];
    const isDeclared = location !== undefined && declared?.column === operand.name;
    const known = isDeclared ? latest.get(test) : undefined;
    if (known && known.location === location && end <= known.end) return within(known, rows);
    if (rows.span < FEWEST_ROWS) return undefined;
    const reader = cells.reader(operand.name);
    // Figures have left only the blocks at the edges of a range of numbers, so there the block is enough.
    if (operand.type.kind === "fixed" && reader.figures?.(rows)?.isOrdered) {
      return within(search(reader, operand.type, test.place, { from: rows.first, to: end }, 1), rows);
    }
    if (!isDeclared) return undefined;
    const from = rows.first - (rows.first % REGION_ROWS);
    const to = from + (location.size as number);
    const direction = declared.order === "ascending" ? 1 : -1;
    const found = { location, end: to, ...search(reader, operand.type, test.place, { from, to }, direction) };
    latest.set(test, found);
    return within(found, rows);
  }

  return { name: "binary search", cost: 10, narrow: (filter, rows) => rewrite(filter, answer, rows) };
}

function search(
  reader: ColumnReader,
  type: ColumnType,
  place: Required<ValueTest>["place"],
  among: Stretch,
  direction: number,
): Stretch {
  const value = newChunk(type, 1);
  const placeAt = (rowKey: number): number => {
    reader.fill(value, 0, denseSlice(rowKey, 1));
    return direction * place(value[0] === nullOf(type) ? null : value[0]);
  };
  // Most tests are bounded on one side only, so each search starts with the row that would spare it.
  const from = placeAt(among.from) >= 0 ? among.from : firstWhere(among.from, among.to, (row) => placeAt(row) >= 0);
  return { from, to: placeAt(among.to - 1) <= 0 ? among.to : firstWhere(from, among.to, (row) => placeAt(row) > 0) };
}

function within({ from, to }: Stretch, rows: RowSlice): Filter {
  return { kind: "rows", rows: stretchOf(rows, from - rows.first, to - rows.first) };
}
