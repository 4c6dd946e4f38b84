import { basename, join } from "node:path";
import { HISTORY_FOLDER, SIZE_FILE } from "../format/layout.js";
import { MANIFEST_FILE } from "../format/manifest.js";
import { decodeName } from "../format/names.js";
import type { LocalStore } from "../locations/store.js";

/** The location and history folders of every table, by its name, found without the definitions in case those are lost. */
export function locationFolders(store: LocalStore): Map<string, string[]> {
  const { files, root } = store;
  const within = (folder: string): string[] => files.list(folder).map((name) => join(folder, name));
  const byTable = new Map<string, string[]>();
  for (const home of files.list(root)) {
    const namespace = decodeName(home);
    if (namespace === undefined) continue;
    const note = (name: string, folder: string, commitPoint: string): void => {
      const table = decodeName(name);
      if (table === undefined || files.kindOf(join(folder, commitPoint)) !== "file") return;
      const folders = byTable.get(`${namespace}.${table}`) ?? [];
      folders.push(folder);
      byTable.set(`${namespace}.${table}`, folders);
    };
    for (const parent of [join(root, home, "Tables"), ...within(join(root, home, "Partitions")).flatMap(within)]) {
      for (const name of files.list(parent)) note(name, join(parent, name), SIZE_FILE);
    }
    for (const history of within(join(root, home, HISTORY_FOLDER))) {
      for (const folder of [history, ...within(history)]) note(basename(history), folder, MANIFEST_FILE);
    }
  }
  return byTable;
}
