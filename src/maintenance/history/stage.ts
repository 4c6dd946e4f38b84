import { join } from "node:path";
import { LocationFolder } from "../../append/location-folder.js";
import { quote, SplayedError } from "../../errors.js";
import { MAX_LOCATION_ROWS, type SortColumn } from "../../format/checkpoint.js";
import { emptyIndexState, encodeIndexBlock } from "../../format/data-index.js";
import { type HistoryIndex, type Manifest, parquetNames } from "../../format/manifest.js";
import { randomId } from "../../io/random-id.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { keyRows } from "../../locations/keyed-rows.js";
import type { LocalStore } from "../../locations/store.js";
import type { Work } from "../../query/work.js";
import { denseSlice } from "../../rows/row-slice.js";
import type { TableDefinition } from "../../schema/definition.js";
import type { Indexes } from "../../schema/indexes.js";
import { type CheckedFile, type Rows, writeChecked } from "./checked-file.js";
import type { Source } from "./sorted-run.js";
import { Sorter } from "./sorter.js";

/** What a partition's next Parquet file is to be. */
export interface FilePlan {
  readonly definition: TableDefinition;
  readonly folder: string;
  readonly sources: readonly Source[];
  readonly order: readonly SortColumn[];
  readonly indexes: Indexes;
  /** Called as the rows are written and compared, with the share of that which is done. */
  onProgress?(share: number): void;
}

/** The part of a manifest that describes its file. */
export type StagedFile = Omit<Manifest, "partition" | "absorbed" | "retired">;

/** Writes a Parquet file and its indexes under names that nobody reads, checks the file, and syncs their bytes. */
export function* stageFile(store: LocalStore, plan: FilePlan): Work<StagedFile> {
  const { definition, folder, sources, order } = plan;
  const { files } = store;
  const rows = sources.reduce((sum, { size }) => sum + (size ?? 0), 0);
  if (rows > MAX_LOCATION_ROWS) {
    const message = `${folder} would have more than 4,294,967,296 rows. Leave ${quote(definition.name)} unmerged.`;
    throw new SplayedError("LIMIT", message, { table: definition.name });
  }
  const id = randomId();
  const written = new Map<string, CheckedFile>();
  function* write(name: string, content: Rows): Work<CheckedFile> {
    const file = yield* writeChecked(store, join(folder, name), definition.storedColumns, order, content);
    written.set(name, file);
    return file;
  }

  files.makeFolders(folder);
  try {
    const sorted = yield* new Sorter(definition, order, (run) => write(`.${id}.run-${written.size}`, run)).sort(
      sources,
    );
    let visited = 0;
    const file = yield* write(parquetNames(id)[0], (visit) =>
      sorted((piece) => {
        visit(piece);
        visited += piece.rows.count;
        plan.onProgress?.(visited / (2 * rows));
      }),
    );
    if (file.size !== rows)
      throw new SplayedError("BAD_STATE", `Sorting ${rows} rows gave ${file.size}. Nothing was changed.`);
    const handle = files.file(join(folder, parquetNames(id)[0]), "write");
    try {
      handle.syncNow();
    } finally {
      handle.close();
    }
    const indexes = yield* stageIndexes(store, { definition, folder, id }, file, plan.indexes);
    const { bytes, footerChecksum } = file;
    return { definition, id, rows, bytes, footerChecksum, modifiedMillis: Date.now(), sortedColumns: order, indexes };
  } finally {
    for (const [name, file] of written) {
      file.close();
      if (name !== parquetNames(id)[0]) files.remove(join(folder, name));
    }
  }
}

/** Writes and syncs indexes of the file with this id. They are as in a location, so the last block is scanned. */
export function* stageIndexes(
  store: LocalStore,
  { definition, folder, id }: { definition: TableDefinition; folder: string; id: string },
  file: Source,
  wanted: Indexes,
): Work<HistoryIndex[]> {
  const target = new LocationFolder(store.files, folder);
  const indexes: HistoryIndex[] = [];
  try {
    for (const names of wanted) {
      const columns = names.map((name) => definition.column(name));
      let [buckets, directory] = Object.values(emptyIndexState(columns, 1)).map((state) => ({
        ...state,
        name: `_${id}.${state.name}`,
      }));
      for (let first = 0; first + BLOCK_ROWS <= (file.size ?? 0); first += BLOCK_ROWS) {
        const block = encodeIndexBlock(keyRows(file, columns, denseSlice(first, BLOCK_ROWS)), buckets.length);
        buckets = target.append(buckets, block.buckets);
        directory = target.append(directory, block.directory);
        yield;
      }
      indexes.push({ columns: names, buckets, directory });
    }
    target.syncNow();
    return indexes;
  } finally {
    target.close();
  }
}
