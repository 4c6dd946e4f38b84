import { join } from "node:path";
import { SplayedError } from "../errors.js";
import { DEFINITIONS_FOLDER, SIZE_FILE } from "../format/layout.js";
import { findParquetFiles } from "../locations/hive-folder.js";
import { LocalStore } from "../locations/store.js";
import { locationTable } from "./location-table.js";
import { parquetTable } from "./parquet-table.js";
import type { Table } from "./table.js";

const WHAT_IS_READ = "Give a database and a table, a location's folder, a Parquet file or a folder of them.";
const PROBLEMS = {
  missing: `it does not exist. ${WHAT_IS_READ}`,
  file: "it is not a Parquet file. To query a file of another format, first put it in a table with splayed import.",
  folder: `it has no ${SIZE_FILE}, and is not a folder of Parquet files. ${WHAT_IS_READ}`,
} as const;

/** A table, and the way to give up its files. */
export interface OpenTable {
  readonly table: Table;
  close(): void | Promise<void>;
}

/** A location's folder, a Parquet file or a folder of them, as a table. Undefined if the path is a whole database. */
export function openPath(path: string): OpenTable | undefined {
  const store = new LocalStore(path, { readOnly: true });
  const { files, root } = store;
  const close = (): void => store.close();
  const kind = files.kindOf(root);
  const names = kind === "folder" ? files.list(root) : [];
  if (names.some((name) => name === SIZE_FILE || name.endsWith(".dat"))) return { table: locationTable(store), close };

  if (hasNamespace(store)) return undefined;
  // A namespace has the history of several tables, and only some of the rows of each.
  const found = names.includes(DEFINITIONS_FOLDER) ? [] : findParquetFiles(files, root);
  if (found.length > 0) return { table: parquetTable(store, found), close };
  throw new SplayedError("NOT_FOUND", `Cannot query ${root}: ${PROBLEMS[kind]}`, { file: root });
}

/** Whether a path is the folder of a database that has tables. */
export function isDatabase(path: string): boolean {
  return hasNamespace(new LocalStore(path, { readOnly: true }));
}

function hasNamespace({ files, root }: LocalStore): boolean {
  const namesIn = (folder: string): string[] => (files.kindOf(folder) === "folder" ? files.list(folder) : []);
  return namesIn(root).some((name) => namesIn(join(root, name)).includes(DEFINITIONS_FOLDER));
}
