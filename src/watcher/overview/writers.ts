import { LOCK_NAMES } from "../../format/layout.js";
import { decodeName } from "../../format/names.js";
import { type Holder, holderOf, lockedNames } from "../../io/lock.js";
import type { LocalStore } from "../../locations/store.js";
import type { TableDefinition } from "../../schema/definition.js";

/** Who has the lock of each of a table's streams. A table that is not partitioned has one stream, called null. */
export async function writersOf(store: LocalStore, table: TableDefinition): Promise<Map<string | null, Holder>> {
  const { locksFolder } = store.layout(table);
  const writers = new Map<string | null, Holder>();
  for (const lock of lockedNames(locksFolder)) {
    const stream = decodeName(lock.slice(lock.indexOf(".") + 1));
    if (stream === undefined || LOCK_NAMES.stream(stream) !== lock) continue;
    const holder = await holderOf(locksFolder, lock);
    const key = table.partitionBy ? stream : null;
    if (holder && !writers.get(key)?.isAlive) writers.set(key, holder);
  }
  return writers;
}
