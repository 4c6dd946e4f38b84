import { setImmediate as nextTurn } from "node:timers/promises";
import { LocalAppendableTable } from "../append/appendable-table.js";
import { findLocation } from "../append/recovery.js";
import { hasCode } from "../errors.js";
import { type Site, SiteList } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import { splitTableName, type TableDefinition, withIndexes } from "../schema/definition.js";
import { checkIndexes, isSameIndex } from "../schema/indexes.js";
import { checkOptions } from "../schema/options.js";

/** How an index is added. */
export interface IndexOptions {
  /** Called after each location. */
  onProgress?(done: number, total: number): void;
}

/** What adding an index did. */
export interface IndexResult {
  /** How many locations got it. Those that had it already are not counted. */
  readonly indexed: number;
  /** The folders of the locations that were left alone, because a writer holds them. */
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
  const sites = new SiteList(store, definition).all().reverse();
  const skipped: string[] = [];
  let indexed = 0;
  for (const [done, site] of sites.entries()) {
    try {
      if (await indexLocation(store, definition, site, index)) indexed++;
    } catch (error) {
      if (!hasCode(error, "LOCKED")) throw error;
      skipped.push(site.folder);
    }
    options.onProgress?.(done + 1, sites.length);
    await nextTurn();
  }
  return { indexed, skipped };
}

/** A location keeps its own definition. If that is from before one of the columns, they are null and need no index. */
async function indexLocation(
  store: LocalStore,
  definition: TableDefinition,
  { folder, key }: Site,
  index: readonly string[],
): Promise<boolean> {
  const description = findLocation(store, folder)?.checkpoint.description;
  if (!description || description.dataIndexes.some((own) => isSameIndex(own, index))) return false;
  const own = description.definition;
  if (index.some((name) => own.find(name)?.id !== definition.column(name).id)) return false;
  const location = { store, stream: key.stream, partition: key.partition };
  await new LocalAppendableTable(withIndexes(own, [index]), location, { mode: "append" }).close();
  return true;
}
