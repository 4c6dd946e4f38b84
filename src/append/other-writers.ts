import { hasCode, quote, SplayedError } from "../errors.js";
import { LOCK_NAMES, type LocationAddress, parseLocationLock } from "../format/layout.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition } from "../schema/definition.js";
import { isStillStaged, stagedSizeFile } from "./staging.js";
import { streamRecords } from "./stream-records.js";

/** Opening a location clears away what is staged there, which must not be part of an import that has been decided. */
export function refuseDecided(store: LocalStore, table: TableDefinition, { stream, partition }: LocationAddress): void {
  const folder = store.layout(table).locationFolder({ stream, partition });
  if ([true, false].every((isNew) => store.files.kindOf(stagedSizeFile(folder, isNew)) === "missing")) return;
  for (const [name, { intent = [] }] of streamRecords(store, table)) {
    const staged = intent.find((each) => each.stream === stream && each.partition === partition);
    if (!staged || !isStillStaged(store.files, folder, staged)) continue;
    const message = `An import into ${folder} was cut short. Opening a writer of stream ${quote(name)} completes it.`;
    throw new SplayedError("LOCKED", message, { table: table.name, file: folder });
  }
}

/**
 * Throws `LOCKED` if any writer of the table is open, other than that of the stream `own`. `action` is what cannot be done
 * meanwhile, such as `altered`. The caller holds the definition's lock, for which a writer that opens now waits.
 */
export function refuseWriters(store: LocalStore, table: TableDefinition, action: string, own?: string): void {
  for (const name of store.files.disk.lockedNames(store.layout(table).locksFolder)) {
    if (name === LOCK_NAMES.definition || name === LOCK_NAMES.history) continue;
    if (own !== undefined && (name === LOCK_NAMES.stream(own) || parseLocationLock(name))) continue;
    try {
      store.lock(table, name, table.name).release();
    } catch (error) {
      if (!hasCode(error, "LOCKED")) throw error;
      const { pid, host, file } = error;
      const message = `Table ${quote(table.name)} cannot be ${action} while process ${pid} on ${quote(host)} is writing to it.`;
      throw new SplayedError("LOCKED", `${message} Close that writer first.`, { table: table.name, pid, host, file });
    }
  }
}
