import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { refuseWriters } from "../../append/other-writers.js";
import { findLocation } from "../../append/recovery.js";
import { settledSlotFile } from "../../append/slot-file.js";
import { recordedStreams, streamRecords } from "../../append/stream-records.js";
import { hasCode, quote, SplayedError } from "../../errors.js";
import type { Checkpoint } from "../../format/checkpoint.js";
import { encodeDefinitionFile, type StoredTable } from "../../format/definition-file.js";
import type { Manifest } from "../../format/manifest.js";
import { encodeStreamRecord, type StreamRecord } from "../../format/stream-record.js";
import { damaged } from "../../io/io-error.js";
import { HistoryLocation } from "../../locations/history-location.js";
import { addressId } from "../../locations/location-key.js";
import { PollingTableLocationProvider } from "../../locations/polling-provider.js";
import type { Site } from "../../locations/site-list.js";
import type { SplayedTableLocation } from "../../locations/splayed-location.js";
import type { LocalStore } from "../../locations/store.js";
import { splitTableName, type TableName } from "../../schema/definition.js";
import { isEvolution } from "../../schema/evolution.js";
import { checkOptions } from "../../schema/options.js";
import { changingHistory } from "../locks.js";
import { partitionsOf } from "../partitions.js";
import { unlessDamaged } from "../problem.js";
import { removeHistory, removeLocation, removeTable } from "../remove.js";
import { locationFolders } from "../table-folders.js";
import { Copier } from "./copier.js";
import { claim } from "./destination.js";

/** How a database is backed up. */
export interface BackupOptions {
  /** Called after each location. `done` counts tables, and their fractions. */
  onProgress?(done: number, total: number): void;
}

/** What a backup holds, and how much of it was new. */
export interface BackupResult {
  readonly tables: number;
  readonly rows: number;
  readonly bytesCopied: number;
}

/** A table as a reader would see it at one moment, with stream records that its rows bear out. */
interface Snapshot {
  readonly stored: StoredTable;
  readonly records: ReadonlyMap<string, StreamRecord>;
  readonly histories: ReadonlyMap<HistoryLocation, Manifest>;
  readonly locations: ReadonlyMap<SplayedTableLocation, Checkpoint>;
}

/** A table is tried again when an import, a merge or a drop gets in the way. */
const MOST_TRIES = 20;
const RETRY_MILLIS = 100;

/** Makes another folder a checked copy of the database. It only reads the original, and writers may go on. */
export async function backup(
  store: LocalStore,
  destination: string,
  options: BackupOptions = {},
): Promise<BackupResult> {
  checkOptions(options, ["onProgress"], "backup");
  const names = tablesOf(store);
  const copy = claim(store, destination);
  let rows = 0;
  let bytesCopied = 0;
  try {
    for (const [done, name] of names.entries()) {
      const onProgress = (share: number): void => options.onProgress?.(done + share, names.length);
      for (let tries = 1; ; tries++) {
        try {
          const snapshot = snapshotOf(store, splitTableName(name));
          rows += await changingHistory(copy, snapshot.stored.definition, (lock) => {
            const copier = new Copier(store, copy, lock);
            return copyTable(copier, copy, snapshot, onProgress).finally(() => {
              bytesCopied += copier.bytes;
            });
          });
          break;
        } catch (error) {
          if (!hasCode(error, "LOCATION_REMOVED", "BAD_STATE") || tries === MOST_TRIES) throw error;
          await sleep(RETRY_MILLIS);
        }
      }
    }
    for (const name of copy.catalog.names().filter((each) => !names.includes(each))) {
      const { definition } = copy.catalog.get(splitTableName(name));
      await changingHistory(copy, definition, async () => removeTable(copy, definition));
      copy.files.prune(copy.layout(definition).locksFolder, copy.root);
    }
  } finally {
    copy.close();
  }
  return { tables: names.length, rows, bytesCopied };
}

/** A database that has lost a definition, or all of its tables, must not make its backup lose them too. */
function tablesOf(store: LocalStore): string[] {
  const names = store.catalog.names();
  const lost = [...locationFolders(store).keys()].find((name) => !names.includes(name));
  if (lost !== undefined && !store.catalog.find(splitTableName(lost))) {
    throw damaged(store.layout(splitTableName(lost)).definitionFile, "it is missing");
  }
  if (names.length > 0) return names;
  throw new SplayedError("NOT_FOUND", `${store.root} has no tables to back up. Check the path.`, { file: store.root });
}

/** Records are read first, since a position may lag behind the rows but never lead. What was imported must match. */
function snapshotOf(store: LocalStore, name: TableName): Snapshot {
  const records = streamRecords(store, name);
  const histories = new Map<HistoryLocation, Manifest>();
  const locations = new Map<SplayedTableLocation, Checkpoint>();
  for (const location of new PollingTableLocationProvider(store, store.catalog.get(name).definition).refresh()) {
    if (location.error) throw location.error;
    if (location instanceof HistoryLocation) histories.set(location, location.manifest);
    else locations.set(location as SplayedTableLocation, (location as SplayedTableLocation).checkpoint);
  }
  const stored = store.catalog.get(name);
  for (const [stream, { intent, imports }] of streamRecords(store, name)) {
    const before = records.get(stream);
    if (!intent && !before?.intent && JSON.stringify(imports) === JSON.stringify(before?.imports)) continue;
    const message = `An import into ${quote(stored.definition.name)} is half done, so the table cannot be backed up.`;
    throw new SplayedError("BAD_STATE", `${message} If it was cut short, run it again.`, {
      table: stored.definition.name,
    });
  }
  return { stored, records, histories, locations };
}

/** The order is a writer's: the definition, history before the locations that it stands in for, and the records last. */
async function copyTable(
  copier: Copier,
  copy: LocalStore,
  snapshot: Snapshot,
  onProgress: (share: number) => void,
): Promise<number> {
  const { stored, records, histories, locations } = snapshot;
  const { definition } = stored;
  const layout = copy.layout(definition);
  copy.catalog.whileLocked(definition, () => refuseWriters(copy, definition, "backed up to"));
  const earlier = unlessDamaged(() => copy.catalog.find(definition))?.definition;
  if (earlier && !isEvolution(earlier, definition)) removeTable(copy, earlier);
  put(copy, layout.definitionFile, encodeDefinitionFile(stored));

  const kept = new Set<string>();
  const note = ({ key }: HistoryLocation | SplayedTableLocation): void =>
    onProgress(kept.add(addressId(key)).size / (histories.size + locations.size));
  const stale = staleSites(copy, snapshot);
  for (const [location, manifest] of histories) {
    const folder = layout.partitionHistory(definition.partitionBy?.column, location.key.partition);
    location.retain();
    await copier.history(location, manifest, definition, folder).finally(() => location.release());
    // At once: rows that were replaced before the merge are not absorbed by it, and would show beside it.
    for (const site of stale.get(location.key.partition) ?? []) removeLocation(copy, site.folder);
    note(location);
  }
  for (const [location, checkpoint] of locations) {
    await copier.location(location, checkpoint, layout.locationFolder(location.key));
    note(location);
  }
  for (const { key, folder, sites } of partitionsOf(copy, definition)) {
    for (const site of sites) if (!kept.has(addressId(site.key))) removeLocation(copy, site.folder);
    if (!kept.has(addressId(key))) removeHistory(copy, folder);
  }

  // A record is emptied, not deleted, which takes no more steps than replacing it does.
  for (const stream of new Set([...recordedStreams(copy, definition), ...records.keys()])) {
    const payload = encodeStreamRecord(records.get(stream) ?? {});
    put(copy, layout.streamFile(stream), settledSlotFile({ sequence: 1, payload }));
  }
  return [...histories.values(), ...locations.values()].reduce((sum, { rows }) => sum + rows, 0);
}

/** By partition, the locations of the copy that the original no longer has in that generation. */
function staleSites(copy: LocalStore, { stored, locations }: Snapshot): Map<string | null, Site[]> {
  const current = new Set(Array.from(locations.values(), ({ generation }) => generation));
  const isStale = ({ folder }: Site): boolean =>
    !current.has(unlessDamaged(() => findLocation(copy, folder))?.checkpoint.generation ?? "");
  return new Map(partitionsOf(copy, stored.definition).map(({ key, sites }) => [key.partition, sites.filter(isStale)]));
}

function put({ files, root }: LocalStore, file: string, bytes: Buffer): void {
  files.makeFolders(dirname(file));
  if (!files.peek(file)?.equals(bytes)) files.replace(file, bytes);
  files.syncFolders(dirname(file), root);
}
