import { hasRange, joinFigures, NO_FIGURES } from "../kernels/figures.js";
import type { Scalar } from "../kernels/lanes.js";
import { RowSet } from "../rows/row-set.js";
import type { ColumnDefinition, TableDefinition } from "../schema/definition.js";
import { PollingTableLocationProvider } from "./polling-provider.js";
import type { LocalStore } from "./store.js";

/** What block figures say of a whole column. `min` and `max` are null unless it holds a number. */
export interface StoredRange {
  readonly nonNull: number;
  readonly min: Scalar | null;
  readonly max: Scalar | null;
}

/** The range of a stored column over the whole table, found without reading its values. */
export function storedRange(store: LocalStore, definition: TableDefinition, column: ColumnDefinition): StoredRange {
  let total = NO_FIGURES;
  for (const location of new PollingTableLocationProvider(store, definition).refresh()) {
    if (location.error) throw location.error;
    const reader = location.columnLocation(column);
    for (const slice of RowSet.range(0, location.size ?? 0).slices()) {
      total = joinFigures(total, reader.figures?.(slice) ?? NO_FIGURES);
    }
    location.release();
  }
  const isRanged = column.type.kind === "fixed" && hasRange(total);
  return { nonNull: total.rows - total.nulls, min: isRanged ? total.min : null, max: isRanged ? total.max : null };
}
