import { basename, dirname, join } from "node:path";
import { refuseWriters } from "../append/other-writers.js";
import { MANIFEST_FILE } from "../format/manifest.js";
import { stagingPath } from "../io/files.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition } from "../schema/definition.js";
import { removeHidden, showOnly, sweep } from "./history/commit.js";
import { type Partition, partitionsOf } from "./partitions.js";

// Each of these is permanent when it returns, and can be run again if it is cut short. The caller holds the locks.

/** Deletes a location, with the generations of it that merges have retired. */
export function removeLocation(store: LocalStore, folder: string): void {
  const { files } = store;
  const hidden = stagingPath(folder);
  if (files.kindOf(folder) === "folder") {
    files.remove(hidden);
    files.rename(folder, hidden);
  }
  for (const name of files.list(dirname(folder))) {
    if (name.startsWith(`.${basename(folder)}.`)) removeHidden(store, join(dirname(folder), name));
  }
}

/** Deletes a partition's history. Its locations go first, or one that it has absorbed would count again. */
export function removeHistory(store: LocalStore, folder: string): void {
  if (store.files.kindOf(folder) === "missing") return;
  showOnly(store, folder, undefined);
  store.files.remove(join(folder, MANIFEST_FILE));
  store.files.syncFolder(folder);
  sweep(store, folder, Infinity);
}

/** Deletes all of a partition. */
export function removePartition(store: LocalStore, { folder, sites }: Partition): void {
  for (const site of sites) removeLocation(store, site.folder);
  removeHistory(store, folder);
}

/** Deletes a table, unless a writer is open. It takes the definition's lock itself. */
export function removeTable(store: LocalStore, definition: TableDefinition): void {
  const { files, root } = store;
  const { streamsFolder, definitionFile } = store.layout(definition);
  store.catalog.whileLocked(definition, () => {
    refuseWriters(store, definition, "dropped");
    for (const partition of partitionsOf(store, definition)) removePartition(store, partition);
    // The definition goes last, so that a new table of that name never meets what is left of this one.
    for (const path of [streamsFolder, definitionFile]) {
      files.remove(path);
      if (files.kindOf(dirname(path)) === "folder") files.syncFolder(dirname(path));
      files.prune(dirname(path), root);
    }
  });
}
