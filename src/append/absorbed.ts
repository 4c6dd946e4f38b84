import { quote, SplayedError } from "../errors.js";
import type { Checkpoint, ImportDetails } from "../format/checkpoint.js";
import { type LocationAddress, retiredFolder } from "../format/layout.js";
import type { Manifest } from "../format/manifest.js";
import { findManifest } from "../locations/history-location.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition } from "../schema/definition.js";
import { type Found, findLocation } from "./recovery.js";

/** A location as a writer finds it, and what history has of its stream. */
export interface Standing {
  readonly found: Found | undefined;
  /** The import state that the stream's last merged generation ended with. Undefined if none has been merged. */
  readonly merged: ImportDetails | undefined;
}

/** Whether history has all the rows of this location. */
export function isAbsorbed(manifest: Manifest | undefined, checkpoint: Checkpoint | undefined): boolean {
  return manifest?.absorbed.some(({ generation }) => generation === checkpoint?.generation) ?? false;
}

/**
 * Finds a location whose lock the caller holds. One that a merge has absorbed is moved out of the way of the next
 * generation, to a name under which its readers can still find it.
 */
export function findUnmerged(store: LocalStore, definition: TableDefinition, address: LocationAddress): Standing {
  const layout = store.layout(definition);
  const home = layout.locationFolder(address);
  const history = layout.partitionHistory(definition.partitionBy?.column, address.partition);
  const manifest = findManifest(store.files, history);
  const merged = manifest?.absorbed.findLast(({ stream }) => stream === address.stream)?.importDetails;
  const found = findLocation(store, home);
  if (!found || !isAbsorbed(manifest, found.checkpoint)) return { found, merged };
  // The merge may have died before its own sync, and then a power cut would leave these rows nowhere.
  store.files.syncFolder(history);
  store.files.rename(home, retiredFolder(home, found.checkpoint.generation));
  return { found: undefined, merged };
}

/** The refusal to replace rows that are no longer in a location of their own. */
export function cannotReplaceMerged(
  { name, partitionBy }: TableDefinition,
  { partition }: LocationAddress,
): SplayedError {
  const subject = partitionBy ? `Partition ${quote(partition)} of ${quote(name)}` : `Table ${quote(name)}`;
  const command = partitionBy ? "splayed drop --partition" : "splayed drop";
  const message = `${subject} has been merged, so one stream's rows in it cannot be replaced. Nothing was written.`;
  return new SplayedError("BAD_STATE", `${message} Remove it with ${command}, then write it again.`, { table: name });
}
