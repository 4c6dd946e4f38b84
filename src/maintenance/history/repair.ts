import { join } from "node:path";
import { idOfName, type Manifest } from "../../format/manifest.js";
import type { Lock } from "../../io/disk.js";
import { damaged } from "../../io/io-error.js";
import { randomId } from "../../io/random-id.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { findManifest, HistoryLocation } from "../../locations/history-location.js";
import type { HistorySite } from "../../locations/history-sites.js";
import type { LocalStore } from "../../locations/store.js";
import { ParquetFile } from "../../parquet/file.js";
import { Pacer } from "../../query/work.js";
import { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { TableDefinition } from "../../schema/definition.js";
import { addRange, type RowRange, unlessDamaged } from "../problem.js";
import { removeHistory } from "../remove.js";
import type { Repair } from "../repair.js";
import type { Aside } from "../set-aside.js";
import { commitManifest, showOnly, sweep } from "./commit.js";
import { inspectHistory } from "./inspect.js";
import type { Source } from "./sorted-run.js";
import { stageFile } from "./stage.js";

/** Writes a damaged partition's history again from its good blocks. Undefined if it is whole. */
export async function repairHistory(
  store: LocalStore,
  table: TableDefinition,
  site: HistorySite,
  aside: Aside,
  lock: Lock,
): Promise<Repair | undefined> {
  const { folder: path, key } = site;
  const found = unlessDamaged(() => ({ manifest: findManifest(store.files, path) }));
  if (found && !found.manifest) return undefined;
  const before = found?.manifest ?? unlessDamaged(() => manifestOfFile(store, table, site));
  const location = before && new HistoryLocation(store, path, key, before);
  const inspection = location && (await inspectHistory(location, table));
  if (found && inspection?.findings.length === 0) return undefined;

  const copy = aside.copy(path);
  lock.check();
  if (!before || !location || !inspection || inspection.findings.some(({ rows }) => rows === "all")) {
    removeHistory(store, path);
    return {
      path,
      action: "removed the history, since no row of it can be shown to be good",
      lostRows: "all",
      aside: copy,
    };
  }
  const { goodBlocks } = inspection;
  const { definition, sortedColumns: order } = before;
  const indexes = before.indexes.map(({ columns }) => columns);
  const sources = [blocksOf(location, goodBlocks)];
  location.retain();
  const staging = new Pacer().finish(stageFile(store, { definition, folder: path, sources, order, indexes }));
  const staged = await staging.finally(() => location.release());
  const absorbed = found && staged.rows === before.rows ? before.absorbed : startedOver(before, staged.rows);
  lock.check();
  commitManifest(store, path, { ...before, ...staged, absorbed });
  showOnly(store, path, staged.id);
  sweep(store, path, -Infinity);

  const lostRows = [...RowSet.range(0, before.rows).slices()]
    .filter(({ first }) => !goodBlocks.some((block) => block.first === first))
    .reduce((lost: RowRange[], { first, span }) => addRange(lost, { from: first, to: first + span }), []);
  return { path, action: `kept ${staged.rows.toLocaleString("en-US")} of its rows`, lostRows, aside: copy };
}

/** What a Parquet file says of itself. Its pages still have their checksums, though its footer has none. */
function manifestOfFile(
  store: LocalStore,
  definition: TableDefinition,
  { folder, key }: HistorySite,
): Manifest | undefined {
  const name = store.files.list(folder).find((each) => each.endsWith(".parquet") && idOfName(each));
  if (name === undefined) return undefined;
  return store.files.reading(join(folder, name), (handle) => {
    const [path, bytes] = [handle.path, handle.size()];
    const read = (into: Uint8Array, at: number): void => handle.read(into, at);
    const { rows, fields } = new ParquetFile({
      path,
      size: bytes,
      read,
      fault: (problem) => damaged(path, problem),
    });
    if (!fields.every(({ leaf, id }) => leaf?.note && id !== undefined)) return undefined;
    const file = { id: idOfName(name) as string, rows, bytes, footerChecksum: undefined, modifiedMillis: Date.now() };
    return { ...file, definition, partition: key.partition, sortedColumns: [], indexes: [], absorbed: [], retired: [] };
  });
}

/** Followers must take what is left as other rows than those that they had. Positions stay. */
function startedOver({ absorbed }: Manifest, rows: number): Manifest["absorbed"] {
  const salvaged = { stream: null, generation: randomId(), rows, atMillis: Date.now(), importDetails: {} };
  return [salvaged, ...absorbed.map((each) => ({ ...each, rows: 0 }))];
}

function blocksOf(location: HistoryLocation, blocks: readonly RowSlice[]): Source {
  return {
    size: blocks.reduce((sum, { count }) => sum + count, 0),
    columnLocation: (column) => ({
      fill(into, at, rows) {
        const first = blocks[Math.floor(rows.first / BLOCK_ROWS)].first + (rows.first % BLOCK_ROWS);
        location.columnLocation(column).fill(into, at, { ...rows, first });
      },
    }),
  };
}
