import { describeLocation } from "../append/writable-location.js";
import { hasCode, quote, SplayedError } from "../errors.js";
import { LOCK_NAMES } from "../format/layout.js";
import type { Lock } from "../io/disk.js";
import type { Site } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition, TableName } from "../schema/definition.js";

/**
 * Runs a job that changes a table's history. Only one runs at a time, and writers go on. After each long step the job
 * checks the lock, since whoever has taken it over may have swept away what the job had staged.
 */
export async function changingHistory<T>(
  store: LocalStore,
  table: TableDefinition,
  job: (lock: Lock) => Promise<T>,
): Promise<T> {
  const lock = lockHistory(store, table);
  try {
    return await job(lock);
  } finally {
    lock.release();
  }
}

function lockHistory(store: LocalStore, table: TableDefinition): Lock {
  try {
    return store.lock(table, LOCK_NAMES.history, `the history of table ${quote(table.name)}`);
  } catch (error) {
    if (!hasCode(error, "LOCKED")) throw error;
    const { pid, host, file } = error;
    const message = `Process ${pid} on ${quote(host)} is merging, dropping, indexing, repairing or backing up to table ${quote(table.name)}.`;
    throw new SplayedError("LOCKED", `${message} Try again when it has finished.`, {
      table: table.name,
      pid,
      host,
      file,
    });
  }
}

/**
 * Runs a short step with these locations locked, or throws `LOCKED` if a writer has one open. The definition's lock is
 * held throughout, which tells a writer that comes meanwhile to wait and not to give up.
 */
export function borrowing<T>(store: LocalStore, table: TableName, sites: readonly Site[], step: () => T): T {
  return store.catalog.whileLocked(table, () => {
    const locks: Lock[] = [];
    try {
      for (const { key } of sites) {
        locks.push(store.lock(table, LOCK_NAMES.location(key), describeLocation(table, key)));
      }
      return step();
    } finally {
      for (const lock of locks) lock.release();
    }
  });
}
