import { dirname, join } from "node:path";
import { retiredFolder } from "../../format/layout.js";
import { encodeManifest, idOfName, MANIFEST_FILE, type Manifest, parquetNames } from "../../format/manifest.js";
import { stagingPath } from "../../io/files.js";
import { findManifest } from "../../locations/history-location.js";
import type { LocalStore } from "../../locations/store.js";

// Every change to a history folder, each in the order that makes it safe. The caller holds the history's lock.

/** Puts a manifest in force. The bytes of the files that it names have been synced. */
export function commitManifest({ files, root }: LocalStore, folder: string, manifest: Manifest): void {
  files.syncFolders(folder, root);
  // Only now: a manifest must never name a file that a power cut can take away.
  files.replace(join(folder, MANIFEST_FILE), encodeManifest(manifest));
}

/** The `retired` of a manifest that takes the place of this one. Files that have been deleted are left out. */
export function retiring({ files }: LocalStore, folder: string, before: Manifest | undefined): Manifest["retired"] {
  const present = new Set(files.list(folder).map(idOfName));
  const retired = before ? [...before.retired, { id: before.id, atMillis: Date.now() }] : [];
  return retired.filter(({ id }) => present.has(id));
}

/** Shows other engines the file with this id, or with none no file, and no other. They may see neither, but never two. */
export function showOnly({ files }: LocalStore, folder: string, id: string | undefined): void {
  const names = files.list(folder);
  const others = names.flatMap((name) => (name.endsWith(".parquet") && idOfName(name) !== id && idOfName(name)) || []);
  const [staged, shown, retired] = parquetNames(id ?? "");
  const hidden = [staged, retired].find((name) => names.includes(name));
  if (others.length === 0 && hidden === undefined) return;
  for (const other of others) files.rename(join(folder, parquetNames(other)[1]), join(folder, parquetNames(other)[2]));
  // This also covers the manifest, if a merge died before it had synced that.
  files.syncFolder(folder);
  if (hidden === undefined) return;
  files.rename(join(folder, hidden), join(folder, shown));
  files.syncFolder(folder);
}

/** Deletes what was never committed, and what was retired at or before this moment. Returns the manifest, if any. */
export function sweep(store: LocalStore, folder: string, retiredByMillis: number): Manifest | undefined {
  const { files } = store;
  const manifest = findManifest(files, folder);
  const kept = [
    manifest?.id,
    ...(manifest?.retired ?? []).flatMap(({ id, atMillis }) => (atMillis > retiredByMillis ? id : [])),
  ];
  for (const name of files.list(folder)) {
    const id = idOfName(name);
    if (id !== undefined && !kept.includes(id)) files.remove(join(folder, name));
  }
  files.remove(stagingPath(join(folder, MANIFEST_FILE)));
  if (!manifest) {
    files.prune(folder, store.root);
    return undefined;
  }
  for (const { stream, generation, atMillis } of manifest.absorbed) {
    const home = store.layout(manifest.definition).locationFolder({ stream, partition: manifest.partition });
    if (atMillis <= retiredByMillis) removeHidden(store, retiredFolder(home, generation));
  }
  return manifest;
}

/** Deletes a folder that has been renamed out of sight, if it is there, and the folders that this leaves empty. */
export function removeHidden({ files, root }: LocalStore, folder: string): void {
  if (files.kindOf(folder) === "missing") return;
  files.syncFolder(dirname(folder));
  // Only now: a location must vanish whole, not come back under its old name with half of its files.
  files.remove(folder);
  files.prune(dirname(folder), root);
}
