import { hasCode, quote, SplayedError } from "../errors.js";
import { LOCK_NAMES, type LocationAddress } from "../format/layout.js";
import type { Lock } from "../io/disk.js";
import { locationKey, type TableLocationKey } from "../locations/location-key.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition, TableName } from "../schema/definition.js";

/** The stream that is written when none is named. */
export const DEFAULT_STREAM = "default";

/** Where a `LocalAppendableTable` writes. */
export interface WritableTableLocation {
  readonly store: LocalStore;
  /** For a partitioned table only. Default `default`. */
  readonly stream?: string | null;
  /** For a partitioned table only: the partition value as it is printed, or null. */
  readonly partition?: string | null;
}

/** The key of a location to write. Throws if no row of the table could belong there. */
export function keyOf(definition: TableDefinition, { stream, partition }: WritableTableLocation): TableLocationKey {
  const isPartitioned = definition.partitionBy !== undefined;
  const address = {
    stream: isPartitioned ? checkStream(stream ?? DEFAULT_STREAM) : null,
    partition: partition ?? null,
  };
  const isWellFormed = partition === null || (typeof partition === "string" && partition.isWellFormed());
  const key = (isPartitioned ? isWellFormed : address.partition === null)
    ? locationKey(definition, address)
    : undefined;
  if (key) return key;
  const problem = isPartitioned ? "needs a value of its partition column, as text" : "is not partitioned";
  throw new SplayedError(
    "BAD_ARGUMENT",
    `${quote(partition)} is no partition: table ${quote(definition.name)} ${problem}.`,
  );
}

/** Returns a stream's name, if it is one. */
export function checkStream(stream: unknown): string {
  if (typeof stream === "string" && stream !== "" && stream.isWellFormed()) return stream;
  throw new SplayedError("BAD_ARGUMENT", `${quote(stream)} is not a stream name. Use text, such as "feed-1".`);
}

/** A location in words. */
export function describeLocation({ namespace, table }: TableName, { stream, partition }: LocationAddress): string {
  const name = `table ${quote(`${namespace}.${table}`)}`;
  return stream === null ? name : `partition ${quote(partition)} of stream ${quote(stream)} of ${name}`;
}

/**
 * Takes the lock that whoever changes a location must hold. A merge or a drop has it only for a moment, and has the
 * definition's lock all the while, so waiting for that one tells them from a rival writer.
 */
export function lockLocation(store: LocalStore, table: TableName, address: LocationAddress): Lock {
  const take = (): Lock => store.lock(table, LOCK_NAMES.location(address), describeLocation(table, address));
  try {
    return take();
  } catch (error) {
    if (!hasCode(error, "LOCKED")) throw error;
    return store.catalog.whileLocked(table, take);
  }
}
