import { dirname, join, relative } from "node:path";
import { stagingPath } from "../io/files.js";
import { readPieces } from "../locations/checked-files.js";
import type { LocalStore } from "../locations/store.js";
import type { TableName } from "../schema/definition.js";

/** Where one repair puts what it takes out of a table. Nothing there is ever read or deleted. */
export class Aside {
  readonly #store: LocalStore;
  readonly #folder: string;
  readonly #namespaceFolder: string;

  constructor(store: LocalStore, table: TableName) {
    const { damagedFolder } = store.layout(table);
    const stamp = new Date().toISOString().replace(/[:.]/g, "-");
    this.#store = store;
    this.#namespaceFolder = dirname(dirname(damagedFolder));
    const taken = store.files.list(damagedFolder).filter((name) => name.startsWith(stamp)).length;
    this.#folder = join(damagedFolder, taken === 0 ? stamp : `${stamp}-${taken}`);
  }

  /** Copies a file, or the files of a folder, and makes the copy permanent. Returns where it is. */
  copy(path: string): string {
    const { files, root } = this.#store;
    const copy = this.#placeOf(path);
    const isFolder = files.kindOf(path) === "folder";
    const folder = isFolder ? copy : dirname(copy);
    files.makeFolders(folder);
    const sources = isFolder ? files.list(path).map((name) => join(path, name)) : [path];
    for (const source of sources) if (files.kindOf(source) === "file") this.#copyFile(source);
    files.syncFolders(folder, root);
    return copy;
  }

  /** Moves a folder, and returns where to. It is copied, since a rename across folders is two steps on some disks. */
  move(folder: string): string {
    const { files } = this.#store;
    const copy = this.copy(folder);
    const hidden = stagingPath(folder);
    files.remove(hidden);
    files.rename(folder, hidden);
    // Only now: a location must vanish whole, not file by file.
    files.syncFolder(dirname(folder));
    files.remove(hidden);
    return copy;
  }

  #placeOf(path: string): string {
    return join(this.#folder, relative(this.#namespaceFolder, path));
  }

  #copyFile(path: string): void {
    const source = this.#store.files.file(path, "read");
    const target = this.#store.files.file(this.#placeOf(path), "create");
    try {
      readPieces(source, 0, source.size(), (piece, at) => target.write(piece, at));
      target.syncNow();
    } finally {
      source.close();
      target.close();
    }
  }
}
