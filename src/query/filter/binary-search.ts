import type { TableLocation } from "../../locations/table-location.js";
import { newChunk, nullOf } from "../../rows/chunk.js";
import { REGION_ROWS } from "../../rows/row-set.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";
import type { Filter, Leaf } from "../expression/expr.js";
import { firstWhere, type ValueTest } from "../expression/value-tests.js";
import type { Cells } from "../step.js";
import { stretchOf } from "./masks.js";
import { type PushdownStep, rewrite } from "./narrowing.js";

/** A search reads some 28 single values, which costs about as much as scanning this many. */
const FEWEST_ROWS = 4096;

/** The row keys `[from, to)` that pass a test, of those before `end` in one location. */
interface Found {
  readonly location: TableLocation;
  readonly from: number;
  readonly to: number;
  readonly end: number;
}

/** Searches a location that is declared to be sorted by a column, or a block whose figures show that it is. */
export function binarySearch(cells: Cells): PushdownStep {
  const latest = new Map<ValueTest, Found>();

  function answer({ operand, test }: Leaf, rows: RowSlice): Filter | undefined {
    const { place } = test;
    if (!place || operand.kind !== "column") return undefined;
    const { type, name } = operand;
    const reader = cells.reader(name);
    const search = (start: number, end: number, direction: number): { from: number; to: number } => {
      const value = newChunk(type, 1);
      const placeAt = (rowKey: number): number => {
        reader.fill(value, 0, denseSlice(rowKey, 1));
        return direction * place(value[0] === nullOf(type) ? null : value[0]);
      };
      const from = firstWhere(start, end, (rowKey) => placeAt(rowKey) >= 0);
      return { from, to: firstWhere(from, end, (rowKey) => placeAt(rowKey) > 0) };
    };
    const within = ({ from, to }: { from: number; to: number }): Filter => ({
      kind: "rows",
      rows: stretchOf(rows, from - rows.first, to - rows.first),
    });

    const end = rows.first + rows.span;
    const location = cells.locationOf?.(rows);
    const declared = location?.sortedColumns[0];
    const known = latest.get(test);
    if (known && known.location === location && declared?.column === name && end <= known.end) return within(known);
    if (rows.span < FEWEST_ROWS) return undefined;
    // Figures have left only the blocks at the edges of a range of numbers, so there the block is enough.
    if (type.kind === "fixed" && reader.figures?.(rows)?.isOrdered) return within(search(rows.first, end, 1));
    if (!location || declared?.column !== name) return undefined;
    const start = rows.first - (rows.first % REGION_ROWS);
    const last = start + (location.size as number);
    const found = { location, end: last, ...search(start, last, declared.order === "ascending" ? 1 : -1) };
    latest.set(test, found);
    return within(found);
  }

  return { name: "binary search", cost: 10, narrow: (filter, rows) => rewrite(filter, (leaf) => answer(leaf, rows)) };
}
