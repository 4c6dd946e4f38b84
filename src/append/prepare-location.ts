import { quote, SplayedError } from "../errors.js";
import type { Checkpoint } from "../format/checkpoint.js";
import type { TableLocationKey } from "../locations/location-key.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition } from "../schema/definition.js";
import { checkOptions } from "../schema/options.js";
import { reconcile } from "../schema/reconcile.js";
import { cannotReplaceMerged, findUnmerged } from "./absorbed.js";
import { emptyCheckpoint, evolve } from "./editions.js";
import { LocationCommit } from "./location-commit.js";
import { refuseDecided } from "./other-writers.js";
import { checkAppendable } from "./recovery.js";
import { stillRetired } from "./retired-files.js";
import { describeLocation, lockLocation } from "./writable-location.js";
import { WriteGuard } from "./write-guard.js";

/** How a `LocalAppendableTable` treats its location. */
export interface AppendOptions {
  /** Whether rows that are there already are kept. Readers see a replacement all at once. */
  readonly mode: "append" | "replace";
  /** Whether `flush` shows rows to readers. If not, which is the default, nothing changes for them until `force`. */
  readonly writeThrough?: boolean;
  /** Says that `prepareLocation` has been called with these options, so that the location is not replaced again. */
  readonly skipPrepare?: boolean;
  /** Brings the location up to a definition with added or widened columns, rather than refusing it. */
  readonly evolve?: boolean;
  /** @internal Replaces the location with its own good rows, which leaves those that have been merged as right as ever. */
  readonly isRepair?: boolean;
}

/** A location that is locked and ready for rows. */
export interface Prepared {
  readonly guard: WriteGuard;
  readonly commit: LocationCommit;
  /** What the first rows will be added to. */
  readonly checkpoint: Checkpoint;
  /** Whether that is what readers see. */
  readonly isInForce: boolean;
  /** The rows that readers see. */
  readonly visibleRows: number;
}

/** Locks a location, recovers or creates it, and brings it to the state that the options ask for. */
export function prepareLocation(
  store: LocalStore,
  definition: TableDefinition,
  key: TableLocationKey,
  options: AppendOptions,
): Prepared {
  checkAppendOptions(options);
  const { writeThrough = false } = options;
  const home = store.layout(definition).locationFolder(key);
  const guard = new WriteGuard(lockLocation(store, definition, key), describeLocation(definition, key));
  let commit: LocationCommit | undefined;
  try {
    // Everything is checked before anything is changed.
    refuseDecided(store, definition, key);
    const { found, merged } = findUnmerged(store, definition, key);
    if (merged && options.mode === "replace" && !options.isRepair) throw cannotReplaceMerged(definition, key);
    const wasPrepared = options.skipPrepare === true && writeThrough;
    if (wasPrepared && (!found || (options.mode === "replace" && found.checkpoint.rows > 0))) {
      throw new SplayedError("BAD_STATE", `${home} has not been prepared. Call prepareLocation, or drop skipPrepare.`);
    }
    const kept = options.mode === "append" || wasPrepared ? found?.checkpoint : undefined;
    const target = kept && !options.evolve ? reconcile(definition, kept.description.definition, home) : definition;
    if (kept) checkAppendable(store, home, kept);

    store.stopMirroring();
    commit = new LocationCommit(store, guard, home, found, {
      inPlace: writeThrough && kept !== undefined,
      isBulk: !writeThrough,
    });
    const isUnchanged = kept !== undefined && JSON.stringify(target) === JSON.stringify(kept.description.definition);
    let checkpoint: Checkpoint;
    if (!kept) checkpoint = emptyCheckpoint(target, key.partition, found?.checkpoint, merged);
    else if (!isUnchanged) checkpoint = evolve(store, commit.folder, kept, target);
    else
      checkpoint = { ...kept, description: { ...kept.description, definition: target, retired: stillRetired(kept) } };

    if (writeThrough && !isUnchanged) {
      const numbered = commit.number(checkpoint);
      commit.folder.syncNow();
      commit.publish(numbered, commit.stage(numbered));
    }
    const visibleRows = writeThrough ? checkpoint.rows : (found?.checkpoint.rows ?? 0);
    return { guard, commit, checkpoint, isInForce: writeThrough || isUnchanged, visibleRows };
  } catch (error) {
    commit?.release();
    guard.release();
    throw error;
  }
}

function checkAppendOptions(options: AppendOptions): void {
  const { isRepair: _, ...given } = Object(options) as AppendOptions;
  checkOptions(
    options?.isRepair ? given : options,
    ["mode", "writeThrough", "skipPrepare", "evolve"],
    "LocalAppendableTable",
  );
  if (options.mode === "append" || options.mode === "replace") return;
  throw new SplayedError("BAD_ARGUMENT", `The mode is ${quote(options.mode)}. Say "append" or "replace".`);
}
