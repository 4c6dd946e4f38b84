import { dirname } from "node:path";
import { findUnmerged } from "../../append/absorbed.js";
import { type Found, findLocation } from "../../append/recovery.js";
import { streamRecords } from "../../append/stream-records.js";
import { quote, SplayedError } from "../../errors.js";
import type { Absorbed, Manifest } from "../../format/manifest.js";
import type { Lock } from "../../io/disk.js";
import { findManifest, HistoryLocation } from "../../locations/history-location.js";
import { ReadBack } from "../../locations/read-back.js";
import type { Site } from "../../locations/site-list.js";
import type { LocalStore } from "../../locations/store.js";
import { Pacer } from "../../query/work.js";
import type { TableDefinition } from "../../schema/definition.js";
import { isEvolution } from "../../schema/evolution.js";
import { borrowing } from "../locks.js";
import type { Partition } from "../partitions.js";
import { arrange, type Wishes } from "./arrangement.js";
import { commitManifest, retiring, showOnly, sweep } from "./commit.js";
import { type StagedFile, stageFile } from "./stage.js";

/** A location that has yet to be merged. */
interface Live extends Site {
  readonly found: Found;
}

interface Request extends Wishes {
  /** The history's. */
  readonly lock: Lock;
  onProgress(share: number): void;
}

/**
 * Merges one partition, and returns its manifest if it has a new file. No location is locked while that is written, so
 * a writer never waits long. One that holds a location, or comes meanwhile, wins: this then throws `LOCKED`.
 */
export async function mergePartition(
  store: LocalStore,
  table: TableDefinition,
  partition: Partition,
  request: Request,
): Promise<Manifest | undefined> {
  const { key, folder } = partition;
  const before = findManifest(store.files, folder);
  showOnly(store, folder, before?.id);
  const live = unmerged(store, table, partition);
  const staged = await stage(store, table, partition, before, live, request).catch((error: unknown) => {
    request.lock.check();
    sweep(store, folder, -Infinity);
    throw error;
  });
  if (!staged) return undefined;

  const manifest = {
    ...staged,
    partition: key.partition,
    absorbed: [...(before?.absorbed ?? []), ...live.map(absorbedOf)],
    retired: staged === before ? before.retired : retiring(store, folder, before),
  };
  borrowing(store, table, live, () => {
    request.lock.check();
    checkUnchanged(store, table, partition, live);
    // A generation that a power cut could swap for the one before it would come back as rows that were never merged.
    for (const site of live) store.files.syncFolders(site.folder, dirname(site.folder));
    commitManifest(store, folder, manifest);
    // From here on our readers take these rows from history, and pass over the locations until this has moved them.
    for (const site of live) findUnmerged(store, table, site.key);
  });
  showOnly(store, folder, manifest.id);
  return staged === before ? undefined : manifest;
}

/** The partition's locations. Any that a merge absorbed before it was cut short are retired now. */
function unmerged(store: LocalStore, table: TableDefinition, { sites }: Partition): Live[] {
  const present = sites.filter((site) => store.files.kindOf(site.folder) === "folder");
  if (present.length === 0) return [];
  return borrowing(store, table, present, () =>
    present.flatMap((site) => {
      const { found } = findUnmerged(store, table, site.key);
      return found ? [{ ...site, found }] : [];
    }),
  );
}

/** The partition's next file: a new one, the one that it has if only empty locations are to be absorbed, or none. */
async function stage(
  store: LocalStore,
  table: TableDefinition,
  { key, folder }: Partition,
  before: Manifest | undefined,
  live: readonly Live[],
  request: Request,
): Promise<StagedFile | undefined> {
  // Read after the locations, since a table may be wider than they are but never narrower.
  const { definition } = store.catalog.get(table);
  for (const location of live) checkCovers(definition, location);
  const descriptions = live.map(({ found }) => found.checkpoint.description);
  const { order, indexes, isChange } = arrange(definition, before, descriptions, request);
  if (!isChange && live.every(({ found }) => found.checkpoint.rows === 0)) return live.length > 0 ? before : undefined;

  const history = before && new HistoryLocation(store, folder, key, before);
  const locations = live.map((site) => new ReadBack(store, site.folder, site.found.checkpoint));
  const sources = history ? [history, ...locations] : locations;
  const { onProgress } = request;
  history?.retain();
  try {
    return await new Pacer().finish(stageFile(store, { definition, folder, sources, order, indexes, onProgress }));
  } finally {
    history?.release();
    for (const location of locations) location.close();
  }
}

function checkCovers(definition: TableDefinition, { folder, found }: Live): void {
  const own = found.checkpoint.description.definition;
  if (isEvolution(own, definition) && own.nextColumnId <= definition.nextColumnId) return;
  const message = `${folder} has columns that ${quote(definition.name)} lacks. Add them with splayed alter.`;
  throw new SplayedError("DEFINITION_MISMATCH", message, { file: folder });
}

function absorbedOf({ key, found }: Live): Absorbed {
  const { generation, rows, description } = found.checkpoint;
  return { stream: key.stream, generation, rows, atMillis: Date.now(), importDetails: description.importDetails };
}

function checkUnchanged(store: LocalStore, table: TableDefinition, { key }: Partition, live: readonly Live[]): void {
  const intents = [...streamRecords(store, table).values()].flatMap(({ intent = [] }) => intent);
  const hasChanged = ({ folder, found: { checkpoint, record } }: Live): boolean => {
    const now = findLocation(store, folder);
    return now?.checkpoint.generation !== checkpoint.generation || !now.record.payload.equals(record.payload);
  };
  if (intents.some(({ partition }) => partition === key.partition) || live.some(hasChanged)) {
    throw new SplayedError("LOCKED", "it was written to while it was being merged");
  }
}
