import { basename } from "node:path";
import { TableStream } from "../append/table-stream.js";
import { describeLocation } from "../append/writable-location.js";
import { hasCode, quote, SplayedError } from "../errors.js";
import { LOCK_NAMES } from "../format/layout.js";
import { decodeName } from "../format/names.js";
import { newestOf, type SlotRecord } from "../format/slots.js";
import { decodeStreamRecord, type StreamRecord } from "../format/stream-record.js";
import type { Lock } from "../io/disk.js";
import type { Site } from "../locations/site-list.js";
import { readSlots } from "../locations/size-file.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition, TableName } from "../schema/definition.js";
import { streamFiles } from "./table-folders.js";

/** Runs a job that changes a table's history. Only one runs at a time, and writers go on. */
export async function changingHistory<T>(store: LocalStore, table: TableDefinition, job: () => Promise<T>): Promise<T> {
  const lock = store.lock(table, LOCK_NAMES.history, `the history of table ${quote(table.name)}`);
  try {
    return await job();
  } finally {
    lock.release();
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

/** The records of a table's streams as they are now, by stream. */
export function streamRecords(store: LocalStore, table: TableName): Map<string, StreamRecord> {
  const records = new Map<string, StreamRecord>();
  for (const file of streamFiles(store, store.layout(table).streamsFolder)) {
    const stream = decodeName(basename(file, ".stream"));
    const slots = readSlots(store.files, file);
    if (slots && stream) records.set(stream, decodeStreamRecord((newestOf(slots) as SlotRecord).payload, file));
  }
  return records;
}

/** An import that was decided and then cut short has yet to add its rows to locations that are about to move or go. */
export function completeImports(store: LocalStore, table: TableDefinition): void {
  for (const [stream, { intent }] of streamRecords(store, table)) {
    try {
      if (intent) new TableStream(store, table, stream).release();
    } catch (error) {
      if (!hasCode(error, "LOCKED")) throw error;
    }
  }
}

/** Throws `LOCKED` if any writer of the table is open. `action` is what cannot be done meanwhile, such as `altered`. */
export function refuseWriters(store: LocalStore, table: TableDefinition, action: string): void {
  for (const name of store.files.disk.lockedNames(store.layout(table).locksFolder)) {
    if (name === LOCK_NAMES.definition || name === LOCK_NAMES.history) continue;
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
