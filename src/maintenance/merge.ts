import { dirname } from "node:path";
import { type Found, findLocation } from "../append/recovery.js";
import { findUnmerged } from "../append/retire.js";
import { hasCode, quote, SplayedError } from "../errors.js";
import type { SortColumn } from "../format/checkpoint.js";
import type { Manifest } from "../format/manifest.js";
import { findManifest, HistoryLocation } from "../locations/history-location.js";
import { ReadBack } from "../locations/read-back.js";
import type { Site } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import { Pacer } from "../query/work.js";
import { splitTableName, type TableDefinition } from "../schema/definition.js";
import { isEvolution } from "../schema/evolution.js";
import { checkIndexes, type Indexes, isKeyType, joinIndexes } from "../schema/indexes.js";
import { checkOptions } from "../schema/options.js";
import { readDuration } from "../time/duration-text.js";
import { commitManifest, retiring, showOnly, sweep } from "./history/commit.js";
import { type StagedFile, stageFile } from "./history/stage.js";
import { borrowing, changingHistory, completeImports, streamRecords } from "./locks.js";
import { type Partition, partitionsBefore, partitionsOf } from "./partitions.js";

/** How a table is merged. */
export interface MergeOptions {
  /** Only the partitions before this value, as it is printed. */
  readonly before?: string;
  /** A minus sign means descending. By default a partition keeps the order of its last merge, or takes the time column. */
  readonly sortBy?: readonly string[];
  /** The columns of each index that the history should have, besides those that the table and its locations have. */
  readonly indexes?: Indexes;
  /** How long files that a merge has retired are kept for readers, as a duration. Default `PT1H`. */
  readonly grace?: string;
  /** Called as it goes. `done` counts partitions, and their fractions. */
  onProgress?(done: number, total: number): void;
}

/** What a merge did. A partition that was merged already, and has had no rows since, is in neither list. */
export interface MergeResult {
  readonly merged: readonly { readonly partition: string | null; readonly rows: number; readonly bytes: number }[];
  readonly skipped: readonly { readonly partition: string | null; readonly reason: string }[];
}

/** A location that has yet to be merged. */
interface Live extends Site {
  readonly found: Found;
}

/** Turns all the streams of each partition, and its earlier history, into one Parquet file. */
export async function merge(store: LocalStore, table: string, options: MergeOptions = {}): Promise<MergeResult> {
  checkOptions(options, ["before", "sortBy", "indexes", "grace", "onProgress"], "merge");
  const { definition } = store.catalog.get(splitTableName(table));
  const graceMillis = millisOf(options.grace ?? "PT1H");
  const isChosen = options.before === undefined ? () => true : partitionsBefore(definition, options.before);
  const order = options.sortBy && orderOf(definition, options.sortBy);
  const indexes = checkIndexes(options.indexes ?? [], definition);

  return changingHistory(store, definition, async () => {
    completeImports(store, definition);
    const partitions = partitionsOf(store, definition);
    const chosen = partitions.filter(({ key }) => isChosen(key));
    const result = { merged: [] as MergeResult["merged"][number][], skipped: [] as MergeResult["skipped"][number][] };
    for (const [done, each] of chosen.entries()) {
      const { partition } = each.key;
      const onProgress = (share: number): void => options.onProgress?.(done + share, chosen.length);
      try {
        const manifest = await mergePartition(store, definition, each, { order, indexes, onProgress });
        if (manifest) result.merged.push({ partition, rows: manifest.rows, bytes: manifest.bytes });
      } catch (error) {
        if (!hasCode(error, "LOCKED")) throw error;
        const holder = error.pid === undefined ? "" : ` (process ${error.pid} on ${error.host})`;
        result.skipped.push({ partition, reason: error.file ? `a writer holds it${holder}` : error.message });
      }
      // Deleting as it goes keeps down the room that it needs.
      sweep(store, each.folder, Date.now() - graceMillis);
      onProgress(1);
    }
    return result;
  });
}

interface Request {
  readonly order: readonly SortColumn[] | undefined;
  readonly indexes: Indexes;
  onProgress(share: number): void;
}

/** No location is locked while the file is written, so a writer never waits long. One that comes meanwhile wins. */
async function mergePartition(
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
    sweep(store, folder, -Infinity);
    throw error;
  });
  if (!staged) return undefined;

  const atMillis = Date.now();
  const absorbed = live.map(({ key: { stream }, found: { checkpoint } }) => {
    const { generation, rows, description } = checkpoint;
    return { stream, generation, rows, atMillis, importDetails: description.importDetails };
  });
  const manifest = {
    ...staged,
    partition: key.partition,
    absorbed: [...(before?.absorbed ?? []), ...absorbed],
    retired: staged.id === before?.id ? before.retired : retiring(store, folder, before),
  };
  borrowing(
    store,
    table,
    live.map((site) => site.key),
    () => {
      checkUnchanged(store, table, partition, live);
      // A generation that a power cut could swap for the one before it would come back as rows that were never merged.
      for (const site of live) store.files.syncFolders(site.folder, dirname(site.folder));
      commitManifest(store, folder, manifest);
      // From here on our readers take these rows from history, and pass over the locations until they have moved.
      for (const site of live) findUnmerged(store, table, site.key);
    },
  );
  showOnly(store, folder, manifest.id);
  return staged.id === before?.id ? undefined : manifest;
}

/** The partition's locations. Any that a merge absorbed before it was cut short are retired now. */
function unmerged(store: LocalStore, table: TableDefinition, { sites }: Partition): Live[] {
  const present = sites.filter((site) => store.files.kindOf(site.folder) === "folder");
  if (present.length === 0) return [];
  return borrowing(
    store,
    table,
    present.map((site) => site.key),
    () =>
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
  const descriptions = live.map(({ found }) => found.checkpoint.description);
  const ahead = descriptions.findIndex(
    (own) => !isEvolution(own.definition, definition) || own.definition.nextColumnId > definition.nextColumnId,
  );
  if (ahead >= 0) {
    const message = `${live[ahead].folder} has columns that ${quote(definition.name)} lacks. Add them with splayed alter.`;
    throw new SplayedError("DEFINITION_MISMATCH", message, { file: live[ahead].folder });
  }
  const isKept = (own: TableDefinition, name: string): boolean => definition.find(name)?.id === own.column(name).id;
  const had =
    before?.indexes
      .map(({ columns }) => columns)
      .filter((index) => index.every((name) => isKept(before.definition, name))) ?? [];
  const theirs = descriptions.flatMap((own) =>
    own.dataIndexes.filter((index) => index.every((name) => isKept(own.definition, name))),
  );
  const asked = joinIndexes(had, request.indexes);
  const lastOrder = before?.sortedColumns.every(({ column }) => isKept(before.definition, column))
    ? before.sortedColumns
    : undefined;
  const order =
    request.order ?? lastOrder ?? orderOf(definition, definition.time === undefined ? [] : [definition.time]);

  const isAsAsked =
    !before || (asked === had && (!request.order || JSON.stringify(order) === JSON.stringify(lastOrder)));
  if (isAsAsked && live.every(({ found }) => found.checkpoint.rows === 0)) return live.length > 0 ? before : undefined;

  const history = before && new HistoryLocation(store, folder, key, before);
  const locations = live.map((site) =>
    Object.assign(new ReadBack(store, site.folder, site.found.checkpoint), { size: site.found.checkpoint.rows }),
  );
  const indexes = joinIndexes(joinIndexes(asked, definition.indexes), theirs);
  const sources = history ? [history, ...locations] : locations;
  history?.retain();
  try {
    return await new Pacer().finish(
      stageFile(store, { definition, folder, sources, order, indexes, onProgress: request.onProgress }),
    );
  } finally {
    history?.release();
    for (const location of locations) location.close();
  }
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

/** The partition column is the same throughout a file, so it is left out. */
function orderOf(definition: TableDefinition, names: readonly string[]): SortColumn[] {
  if (!Array.isArray(names) || names.some((name) => typeof name !== "string")) {
    throw new SplayedError("BAD_ARGUMENT", 'sortBy takes an array of column names, such as ["Sym", "Timestamp"].');
  }
  const order = names.map((given): SortColumn => {
    const isDescending = given.startsWith("-") && !definition.find(given);
    const { name, type } = definition.column(isDescending ? given.slice(1) : given);
    if (isKeyType(type)) return { column: name, order: isDescending ? "descending" : "ascending" };
    const message = `${quote(name)} is ${type.name}. History can be sorted only by numbers, times and text.`;
    throw new SplayedError("BAD_ARGUMENT", message, { column: name });
  });
  const isFirst = (column: string, at: number): boolean => order.findIndex((each) => each.column === column) === at;
  return order.filter(({ column }, at) => column !== definition.partitionBy?.column && isFirst(column, at));
}

function millisOf(grace: string): number {
  const nanos = typeof grace === "string" ? readDuration(grace) : null;
  if (nanos !== null && nanos >= 0n) return Number(nanos / 1_000_000n);
  throw new SplayedError(
    "BAD_ARGUMENT",
    `${quote(grace)} is not a grace period. Use a duration, such as PT1H or PT0S.`,
  );
}
