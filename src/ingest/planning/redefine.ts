import { refuseWriters } from "../../append/other-writers.js";
import { quote } from "../../errors.js";
import type { StoredTable } from "../../format/definition-file.js";
import { storedRange } from "../../locations/stored-range.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { ColumnDefinition, TableDefinition } from "../../schema/definition.js";
import type { JsonValue } from "../../schema/row-types.js";
import { fitsInDouble } from "./column-types.js";
import type { Target } from "./target.js";

/** What an import makes of its table. */
export interface Redefinition {
  readonly definition: TableDefinition;
  readonly importSettings: JsonValue | undefined;
}

/** Stores that, if what it was planned on still holds. Otherwise it throws what `stale` gives. */
export function redefine(target: Target, stream: string, planned: Redefinition, stale: () => Error): void {
  const { definition, importSettings } = planned;
  target.store.catalog.update(definition, (stored): StoredTable => {
    const found = JSON.stringify(stored?.definition);
    if (found !== target.basis && found !== JSON.stringify(definition)) throw stale();
    for (const before of stored?.definition.storedColumns ?? []) {
      const after = definition.find(before.name);
      if (!after || !restsOnValues(before, after)) continue;
      // A writer that is open would go on in the old type.
      refuseWriters(target.store, definition, `changed to hold ${quote(after.name)} as ${after.type.name}`, stream);
      const range = storedRange(target.store, stored?.definition as TableDefinition, before);
      const stillHolds =
        after.id === before.id ? fitsInDouble(range) : range.nonNull <= (target.remembered(after.name)?.nullWords ?? 0);
      if (!stillHolds) throw stale();
    }
    return { definition, importSettings: importSettings ?? stored?.importSettings };
  });
}

/** Whether a change loses nothing only because of the values that the column happens to have. */
function restsOnValues(before: ColumnDefinition, after: ColumnDefinition): boolean {
  return after.id !== before.id || (before.type === COLUMN_TYPES.int64 && after.type === COLUMN_TYPES.float64);
}
