import { join, resolve } from "node:path";
import { quote, SplayedError } from "../errors.js";
import { DEFINITIONS_FOLDER, SIZE_FILE } from "../format/layout.js";
import { findParquetFiles } from "../locations/hive-folder.js";
import { locationKey, SPLAYED_KEY } from "../locations/location-key.js";
import { TableLocationProvider } from "../locations/provider.js";
import { SplayedTableLocation } from "../locations/splayed-location.js";
import { LocalStore } from "../locations/store.js";
import type { TableDefinition } from "../schema/definition.js";
import { parquetTable } from "./parquet-table.js";
import { type Table, tableOver } from "./table.js";

const POLL_MILLIS = 100;

/** The one location in a folder, which need not be in a database. It is followed by polling. */
class FolderProvider extends TableLocationProvider {
  readonly #open: () => SplayedTableLocation;
  #location: SplayedTableLocation | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(definition: TableDefinition, open: () => SplayedTableLocation) {
    super(definition, { supportsSubscriptions: true, updateMode: "add-remove", locationUpdateMode: "append-only" });
    this.#open = open;
  }

  protected discover(): void {
    this.#location?.refresh();
    if (this.#location && !this.#location.isRemoved) return;
    const location = this.#open();
    location.refresh();
    if (!location.isRemoved) this.#location = this.addLocation(location) as SplayedTableLocation;
  }

  protected override activate(): void {
    this.#timer = setInterval(() => {
      try {
        this.refresh();
      } catch (error) {
        this.fail(error as Error);
      }
    }, POLL_MILLIS);
  }

  protected override deactivate(): void {
    clearInterval(this.#timer);
  }
}

/** A location's folder, a Parquet file or a folder of them, as a table. Undefined if the path is a whole database. */
export function openLocationFolder(path: string): { table: Table; close(): void } | undefined {
  const folder = resolve(path);
  const store = new LocalStore(folder, { readOnly: true });
  const { files } = store;
  const kind = files.kindOf(folder);
  const names = kind === "folder" ? files.list(folder) : [];
  if (!names.some((name) => name === SIZE_FILE || name.endsWith(".dat"))) {
    const isNamespace = (name: string): boolean =>
      files.kindOf(join(folder, name)) === "folder" && files.list(join(folder, name)).includes(DEFINITIONS_FOLDER);
    if (names.some(isNamespace)) return undefined;
    // A namespace has the history of several tables, and only some of the rows of each.
    const found = names.includes(DEFINITIONS_FOLDER) ? [] : findParquetFiles(files, folder);
    if (found.length > 0) return { table: parquetTable(store, found), close: () => store.close() };
    const problem = {
      missing: "it does not exist",
      file: "it is not a Parquet file",
      folder: `it has no ${SIZE_FILE}, and is not a folder of Parquet files`,
    }[kind];
    const advice = "Give a database and a table, a location's folder, a Parquet file or a folder of them.";
    throw new SplayedError("NOT_FOUND", `There is no location at ${quote(folder)}: ${problem}. ${advice}`, {
      file: folder,
    });
  }
  const { definition, partition } = new SplayedTableLocation(store, folder, SPLAYED_KEY, false).checkpoint.description;
  const key = locationKey(definition, { stream: null, partition }) ?? SPLAYED_KEY;
  const provider = new FolderProvider(definition, () => new SplayedTableLocation(store, folder, key, false));
  return { table: tableOver(provider), close: () => store.close() };
}
