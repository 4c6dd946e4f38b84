import type { LocationAddress } from "../format/layout.js";
import { compareValues } from "../schema/compare.js";
import type { TableDefinition } from "../schema/definition.js";
import { UTC } from "../time/zone.js";

/** Identifies a location within its table. */
export interface TableLocationKey extends LocationAddress {
  /** The partition value in its column's stored form, which is what keys are ordered by. */
  readonly value: number | bigint | string | null;
}

/** The key of the one location of a table in the splayed layout. */
export const SPLAYED_KEY: TableLocationKey = { stream: null, partition: null, value: null };

/** The key at an address, or undefined if its partition is not how any value of the partition column is written. */
export function locationKey(definition: TableDefinition, address: LocationAddress): TableLocationKey | undefined {
  const { stream, partition } = address;
  if (partition === null || !definition.partitionBy) return { stream, partition, value: null };
  const { type } = definition.column(definition.partitionBy.column);
  if (type.kind !== "fixed") return { stream, partition, value: partition };
  const value = type.parse(partition, UTC);
  return value !== undefined && type.print(value, UTC) === partition ? { stream, partition, value } : undefined;
}

/** The key of the history of the partition that a key is in. */
export function historyKey({ partition, value }: TableLocationKey): TableLocationKey {
  return { stream: null, partition, value, isHistory: true };
}

/** The order of a table's rows: by partition value, then its history, then by stream. */
export function compareKeys(a: TableLocationKey, b: TableLocationKey): number {
  return (
    compareValues(a.value, b.value) ||
    Number(!a.isHistory) - Number(!b.isHistory) ||
    compareValues(a.stream, b.stream) ||
    compareValues(a.partition, b.partition)
  );
}

/** Text that is the same for two addresses exactly when they are. */
export function addressId({ stream, partition, isHistory }: LocationAddress): string {
  return `${isHistory ? "history" : stream?.length}:${stream}${partition === null ? "" : `:${partition}`}`;
}
