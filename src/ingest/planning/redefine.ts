import { hasCode, quote, SplayedError } from "../../errors.js";
import type { StoredTable } from "../../format/definition-file.js";
import { LOCK_NAMES } from "../../format/layout.js";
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
      refuseOtherStreams(target, stream, definition, after);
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

/** A writer that is open would go on in the old type. One that opens later waits for the definition's lock. */
function refuseOtherStreams(
  { store }: Target,
  own: string,
  table: TableDefinition,
  { name, type }: ColumnDefinition,
): void {
  for (const lock of store.files.disk.lockedNames(store.layout(table).locksFolder)) {
    if (!lock.startsWith("stream.") || lock.endsWith(".at") || lock === LOCK_NAMES.stream(own)) continue;
    try {
      store.lock(table, lock, table.name).release();
    } catch (error) {
      if (!hasCode(error, "LOCKED")) throw error;
      const { pid, host, file } = error;
      const problem = `Column ${quote(name)} cannot become ${type.name} while process ${pid} on ${quote(host)} is writing`;
      const message = `${problem} to ${quote(table.name)}. Close that writer, and import again.`;
      throw new SplayedError("LOCKED", message, { table: table.name, column: name, pid, host, file });
    }
  }
}
