import { join } from "node:path";
import { SIZE_FILE } from "../format/layout.js";
import { decodeName } from "../format/names.js";
import type { LocalStore } from "../locations/store.js";

/** The location folders of every table, by its name, found without the definitions in case those are lost. */
export function locationFolders(store: LocalStore): Map<string, string[]> {
  const { files, root } = store;
  const within = (folder: string): string[] => files.list(folder).map((name) => join(folder, name));
  const byTable = new Map<string, string[]>();
  for (const home of files.list(root)) {
    const namespace = decodeName(home);
    if (namespace === undefined) continue;
    for (const parent of [join(root, home, "Tables"), ...within(join(root, home, "Partitions")).flatMap(within)]) {
      for (const name of files.list(parent)) {
        const table = decodeName(name);
        if (table === undefined || files.kindOf(join(parent, name, SIZE_FILE)) !== "file") continue;
        const folders = byTable.get(`${namespace}.${table}`) ?? [];
        folders.push(join(parent, name));
        byTable.set(`${namespace}.${table}`, folders);
      }
    }
  }
  return byTable;
}

/** The files of a table's stream records. */
export function streamFiles(store: LocalStore, streamsFolder: string): string[] {
  const names = store.files.list(streamsFolder).filter((name) => /^[^.]+\.stream$/.test(name));
  return names.map((name) => join(streamsFolder, name));
}
