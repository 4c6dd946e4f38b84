import { setImmediate as nextTurn } from "node:timers/promises";
import { LocalAppendableTable } from "../append/appendable-table.js";
import { findLocation } from "../append/recovery.js";
import { completeImports } from "../append/table-stream.js";
import { hasCode } from "../errors.js";
import { findManifest, HistoryLocation } from "../locations/history-location.js";
import { HistorySites } from "../locations/history-sites.js";
import { type Site, SiteList } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import { Pacer } from "../query/work.js";
import { splitTableName, type TableDefinition, withIndexes } from "../schema/definition.js";
import { checkIndexes, type Indexes, isSameIndex } from "../schema/indexes.js";
import { checkOptions } from "../schema/options.js";
import { commitManifest } from "./history/commit.js";
import { stageIndexes } from "./history/stage.js";
import { changingHistory } from "./locks.js";

/** How an index is added. */
export interface IndexOptions {
  /** Called after each location. */
  onProgress?(done: number, total: number): void;
}

/** What adding an index did. */
export interface IndexResult {
  /** How many locations got it. Those that had it already are not counted. */
  readonly indexed: number;
  /** The folders of the locations that were left alone, because a writer or a merge holds them. */
  readonly skipped: readonly string[];
}

/** Adds an index to a table's definition, for the rows to come, and builds it in each location that is there. */
export async function addIndex(
  store: LocalStore,
  table: string,
  columns: readonly string[],
  options: IndexOptions = {},
): Promise<IndexResult> {
  checkOptions(options, ["onProgress"], "index");
  const stored = store.catalog.get(splitTableName(table)).definition;
  const [index] = checkIndexes([columns], stored);
  const definition = store.catalog.register(withIndexes(stored, [index]));
  completeImports(store, definition);
  const sites = new SiteList(store, definition).all().reverse();
  const merged = new HistorySites(store, definition).all().reverse();
  const skipped: string[] = [];
  let indexed = 0;
  for (const [done, site] of [...sites, ...merged].entries()) {
    try {
      if (await (site.key.isHistory ? indexHistory : indexLocation)(store, definition, site, index)) indexed++;
    } catch (error) {
      if (!hasCode(error, "LOCKED")) throw error;
      skipped.push(site.folder);
    }
    options.onProgress?.(done + 1, sites.length + merged.length);
    await nextTurn();
  }
  return { indexed, skipped };
}

type Place = Pick<Site, "folder" | "key">;

/** A location keeps its own definition. If that is from before one of the columns, they are null and need no index. */
function isLacking(own: TableDefinition, has: Indexes, table: TableDefinition, index: readonly string[]): boolean {
  return (
    !has.some((each) => isSameIndex(each, index)) && index.every((name) => own.find(name)?.id === table.column(name).id)
  );
}

async function indexLocation(
  store: LocalStore,
  definition: TableDefinition,
  { folder, key }: Place,
  index: readonly string[],
): Promise<boolean> {
  const description = findLocation(store, folder)?.checkpoint.description;
  if (!description || !isLacking(description.definition, description.dataIndexes, definition, index)) return false;
  const own = description.definition;
  const location = { store, stream: key.stream, partition: key.partition };
  await new LocalAppendableTable(withIndexes(own, [index]), location, { mode: "append" }).close();
  return true;
}

function indexHistory(
  store: LocalStore,
  table: TableDefinition,
  { folder, key }: Place,
  index: readonly string[],
): Promise<boolean> {
  return changingHistory(store, table, async (lock) => {
    const manifest = findManifest(store.files, folder);
    const has = manifest?.indexes.map(({ columns }) => columns) ?? [];
    if (!manifest || !isLacking(manifest.definition, has, table, index)) return false;
    const location = new HistoryLocation(store, folder, key, manifest);
    location.retain();
    const staging = new Pacer().finish(stageIndexes(store, { ...manifest, folder }, location, [index]));
    const added = await staging.finally(() => location.release());
    lock.check();
    commitManifest(store, folder, { ...manifest, indexes: [...manifest.indexes, ...added] });
    return true;
  });
}
