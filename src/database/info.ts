import { sep } from "node:path";
import { hasCode } from "../errors.js";
import { HistoryLocation } from "../locations/history-location.js";
import { PollingTableLocationProvider } from "../locations/polling-provider.js";
import type { SplayedTableLocation } from "../locations/splayed-location.js";
import type { LocalStore } from "../locations/store.js";
import type { TableLocation } from "../locations/table-location.js";
import { splitTableName, type TableDefinition } from "../schema/definition.js";

type StoredLocation = SplayedTableLocation | HistoryLocation;

/** One location of a table. */
export interface LocationInfo {
  /** Null for history and, like `partition`, for a table that is not partitioned. */
  readonly stream: string | null;
  readonly partition: string | null;
  /** `splayed` or `parquet`. */
  readonly format: string;
  readonly rows: number;
  /** The committed length of its files. */
  readonly bytes: number;
  /** Its folder or its Parquet file, relative to the database's folder. */
  readonly path: string;
  /** Present if it cannot be read. Its rows and bytes then count as 0. */
  readonly error?: string;
}

/** A table's shape and size. */
export interface TableInfo {
  readonly name: string;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly locations: readonly LocationInfo[];
  /** Present if its definition cannot be read. */
  readonly error?: string;
}

/** Describes a table from its checkpoints. Damage is reported in the result, so that it hides nothing else. */
export function tableInfo(store: LocalStore, name: string): TableInfo {
  try {
    const { definition } = store.catalog.get(splitTableName(name));
    return describeTable(store, definition, new PollingTableLocationProvider(store, definition).refresh());
  } catch (error) {
    if (!hasCode(error, "DAMAGED", "NEWER_FORMAT")) throw error;
    return unreadableTable(name, error.message);
  }
}

/** Describes a table by locations that are known already, in key order. It reads nothing. */
export function describeTable(
  store: LocalStore,
  { name, columns }: TableDefinition,
  known: readonly TableLocation[],
): TableInfo {
  const locations = known.map((location) => locationInfo(store, location as StoredLocation));
  return {
    name,
    rows: locations.reduce((sum, { rows }) => sum + rows, 0),
    columns: columns.map((column) => ({ name: column.name, type: column.type.name })),
    locations,
  };
}

/** Stands for a table of which nothing can be read. */
export function unreadableTable(name: string, error: string): TableInfo {
  return { name, rows: 0, columns: [], locations: [], error };
}

function locationInfo(store: LocalStore, location: StoredLocation): LocationInfo {
  const { key, format, error } = location;
  const where = location instanceof HistoryLocation ? location.path : location.folder;
  return {
    stream: key.stream,
    partition: key.partition,
    format,
    rows: error ? 0 : (location.size ?? 0),
    bytes: error ? 0 : location.bytes,
    // Not `relative`, which would be over a third of the time for a table of many locations.
    path: where.slice(store.root.length).replaceAll(sep, "/").replace(/^\//, ""),
    ...(error && { error: error.message }),
  };
}
