import { relative, sep } from "node:path";
import { SplayedError } from "../errors.js";
import { HistoryLocation } from "../locations/history-location.js";
import { PollingTableLocationProvider } from "../locations/polling-provider.js";
import type { SplayedTableLocation } from "../locations/splayed-location.js";
import type { LocalStore } from "../locations/store.js";
import { splitTableName } from "../schema/definition.js";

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
    const found = new PollingTableLocationProvider(store, definition).refresh() as StoredLocation[];
    const locations = found.map((location) => locationInfo(store, location));
    return {
      name: definition.name,
      rows: locations.reduce((sum, { rows }) => sum + rows, 0),
      columns: definition.columns.map((column) => ({ name: column.name, type: column.type.name })),
      locations,
    };
  } catch (error) {
    if (!(error instanceof SplayedError && ["DAMAGED", "NEWER_FORMAT"].includes(error.code))) throw error;
    return { name, rows: 0, columns: [], locations: [], error: error.message };
  }
}

function locationInfo(store: LocalStore, location: StoredLocation): LocationInfo {
  const { key, format, error } = location;
  const path = relative(store.root, location instanceof HistoryLocation ? location.path : location.folder).replaceAll(
    sep,
    "/",
  );
  const size = error ? { rows: 0, bytes: 0 } : { rows: location.size ?? 0, bytes: location.bytes };
  return {
    stream: key.stream,
    partition: key.partition,
    format,
    ...size,
    path,
    ...(error && { error: error.message }),
  };
}
