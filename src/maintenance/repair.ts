import { join } from "node:path";
import { isAbsorbed } from "../append/absorbed.js";
import { LocalAppendableTable } from "../append/appendable-table.js";
import { findLocation } from "../append/recovery.js";
import { settledSlotFile } from "../append/slot-file.js";
import { readStreamFile, recordedStreams } from "../append/stream-records.js";
import { completeImports } from "../append/table-stream.js";
import { lockLocation } from "../append/writable-location.js";
import { quote, SplayedError } from "../errors.js";
import { type Checkpoint, filesOf } from "../format/checkpoint.js";
import { LOCK_NAMES, SIZE_FILE } from "../format/layout.js";
import { encodeStreamRecord } from "../format/stream-record.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { findManifest } from "../locations/history-location.js";
import { HistorySites } from "../locations/history-sites.js";
import { type Site, SiteList } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import { RowSet } from "../rows/row-set.js";
import { splitTableName, type TableDefinition, type TableName } from "../schema/definition.js";
import { isEvolution } from "../schema/evolution.js";
import { repairHistory } from "./history/repair.js";
import { decodeBlock, type Inspection, inspectLocation, salvageColumns } from "./inspect-location.js";
import { changingHistory } from "./locks.js";
import { addRange, findingOf, type RowRange, unlessDamaged } from "./problem.js";
import { Aside } from "./set-aside.js";
import { locationFolders } from "./table-folders.js";
import { inspectDefinition, inspectStream } from "./verify.js";

/** One thing that `repair` did. */
export interface Repair {
  /** The location's folder, or the file. */
  readonly path: string;
  readonly action: string;
  /** The rows that are gone, as they were numbered in the location. `all` where even their number is unknown. */
  readonly lostRows: readonly RowRange[] | "all";
  /** Where what was there before is now. */
  readonly aside?: string;
}

/** Makes a table whole again from what can be shown to be good. The rest is moved aside, never deleted. */
export async function repair(store: LocalStore, table: string): Promise<Repair[]> {
  const name = splitTableName(table);
  const aside = new Aside(store, name);
  const repairs = repairDefinition(store, name, aside);
  const { definition } = store.catalog.get(name);
  for (const stream of recordedStreams(store, name)) {
    if (inspectStream(store, name, stream).length > 0) repairs.push(repairStream(store, name, stream, aside));
  }
  completeImports(store, definition);
  const history = new HistorySites(store, definition);
  await changingHistory(store, definition, async (lock) => {
    for (const site of history.all().reverse()) {
      const repaired = await repairHistory(store, definition, site, aside, lock);
      if (repaired) repairs.push(repaired);
    }
    for (const site of new SiteList(store, definition).all().reverse()) {
      const inspection = await inspectLocation(store, definition, site);
      if (!inspection?.findings.length) continue;
      if (isAbsorbed(findManifest(store.files, history.of(site.key).folder), inspection.checkpoint)) continue;
      repairs.push(await repairLocation(store, definition, site, inspection, aside));
    }
  });
  return repairs;
}

/** Every location has a copy of the definition. The one that all the others lead to is the table's. */
function repairDefinition(store: LocalStore, name: TableName, aside: Aside): Repair[] {
  const fullName = `${name.namespace}.${name.table}`;
  const folders = locationFolders(store).get(fullName) ?? [];
  if (inspectDefinition(store, name, folders.length > 0).definition) return [];
  unlessDamaged(() => store.catalog.find(name));
  const copyIn = (folder: string): TableDefinition | undefined =>
    (findLocation(store, folder)?.checkpoint.description ?? findManifest(store.files, folder))?.definition;
  const copies = folders.flatMap((folder) => unlessDamaged(() => copyIn(folder)) ?? []);
  const definition = copies
    .sort((a, b) => b.nextColumnId - a.nextColumnId)
    .find((candidate) => candidate.name === fullName && copies.every((copy) => isEvolution(copy, candidate)));
  const path = store.layout(name).definitionFile;
  if (!definition) {
    const message = `${path} is damaged, and no location of ${quote(fullName)} has a copy to restore it from.`;
    throw new SplayedError("DAMAGED", `${message} Restore it from a backup, or delete it and define the table again.`, {
      file: path,
    });
  }
  store.makeRoot();
  const copy = store.files.kindOf(path) === "file" ? aside.copy(path) : undefined;
  store.files.remove(path);
  store.catalog.register(definition);
  return [{ path, action: "restored the definition from a location's copy", lostRows: [], aside: copy }];
}

function repairStream(store: LocalStore, name: TableName, stream: string, aside: Aside): Repair {
  const path = store.layout(name).streamFile(stream);
  const lock = store.lock(name, LOCK_NAMES.stream(stream), `stream ${quote(stream)}`);
  try {
    const good = unlessDamaged(() => readStreamFile(store.files, path));
    const { sequence = 1, record = {} } = good ?? {};
    const copy = aside.copy(path);
    store.files.replace(path, settledSlotFile({ sequence, payload: encodeStreamRecord(record) }));
    const lost = "emptied it: the stream's writer will resume from the start, and files count as never imported";
    return { path, action: good ? "rewrote it from its good slots" : lost, lostRows: [], aside: copy };
  } finally {
    lock.release();
  }
}

async function repairLocation(
  store: LocalStore,
  definition: TableDefinition,
  site: Site,
  { checkpoint, findings, badBlocks }: Inspection,
  aside: Aside,
): Promise<Repair> {
  const { folder: path, key } = site;
  if (!checkpoint) {
    unlessDamaged(() => findLocation(store, path));
    const lock = lockLocation(store, definition, key);
    try {
      const action = "removed the location, since without its checkpoint no row can be shown to be good";
      return { path, action, lostRows: "all", aside: aside.move(path) };
    } finally {
      lock.release();
    }
  }
  const location = { store, stream: key.stream, partition: key.partition };
  const own = checkpoint.description.definition;
  if (findings.every(({ file }) => file === join(path, SIZE_FILE))) {
    LocalAppendableTable.prepareLocation(own, location, { mode: "append", writeThrough: true });
    return { path, action: "rewrote its checkpoint from the good slots", lostRows: [] };
  }

  // Nothing shows until it is closed, so a crash on the way leaves the location as it was.
  const table = new LocalAppendableTable(own, location, { mode: "replace", isRepair: true });
  try {
    checkUnchanged(store, path, checkpoint);
    const copy = aside.copy(path);
    const lostRows = copyGoodRows(store, path, checkpoint, badBlocks, table);
    await table.close();
    for (const { name } of filesOf(checkpoint)) store.files.remove(join(path, name));
    return { path, action: `kept ${table.size.toLocaleString("en-US")} of its rows`, lostRows, aside: copy };
  } finally {
    table.release();
  }
}

function copyGoodRows(
  store: LocalStore,
  folder: string,
  checkpoint: Checkpoint,
  badBlocks: ReadonlySet<number>,
  table: LocalAppendableTable,
): RowRange[] {
  const { definition, importDetails, sortedColumns, dataIndexes } = checkpoint.description;
  const columns = salvageColumns(store, folder, checkpoint, (error) => findingOf(error, []));
  let lost: RowRange[] = [];
  for (const block of RowSet.range(0, checkpoint.rows).slices()) {
    if (badBlocks.has(block.first / BLOCK_ROWS)) {
      lost = addRange(lost, { from: block.first, to: block.first + block.span });
      continue;
    }
    for (const [index, { name }] of definition.storedColumns.entries()) {
      for (const chunk of decodeBlock(columns[index], block)) table.column(name).addChunk(chunk);
    }
    table.updateSize(table.size + block.span);
  }
  for (const column of columns) column.close();
  table.setImportDetails(importDetails);
  table.setSortedColumns(sortedColumns);
  table.setDataIndexes(dataIndexes);
  return lost;
}

/** The inspection ran without the lock. */
function checkUnchanged(store: LocalStore, folder: string, inspected: Checkpoint): void {
  const now = findLocation(store, folder)?.checkpoint;
  if (now?.generation === inspected.generation && now.rows === inspected.rows) return;
  throw new SplayedError("BAD_STATE", `${folder} was written to during the repair. Stop its writer and try again.`);
}
