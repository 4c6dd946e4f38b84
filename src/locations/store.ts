import { dirname, join, resolve } from "node:path";
import { SplayedError } from "../errors.js";
import { BACKUP_FILE, TableLayout } from "../format/layout.js";
import type { Disk, Lock } from "../io/disk.js";
import { Files } from "../io/files.js";
import { errnoOf } from "../io/io-error.js";
import { nodeDisk } from "../io/node-disk.js";
import { BoundedStringCache, type StringCache } from "../rows/string-cache.js";
import type { TableName } from "../schema/definition.js";
import { Catalog } from "./catalog.js";
import { ResidentSet } from "./resident-set.js";

const RESIDENT_BUDGET_BYTES = 64 * 2 ** 20;

/** How a store is opened. */
export interface StoreOptions {
  /** Refuses every write. */
  readonly readOnly?: boolean;
  /** Decodes the text that is read. The default keeps 4,096 short strings. */
  readonly stringCache?: StringCache;
  /** @internal */
  readonly disk?: Disk;
}

/** A database's folder, with what all its readers and writers in one process share. Opening it touches nothing. */
export class LocalStore {
  readonly root: string;
  readonly catalog: Catalog;
  /** @internal */
  readonly files: Files;
  /** @internal */
  readonly stringCache: StringCache;
  /** @internal The symbol dictionaries that readers have loaded, and the Parquet pages that they have decoded. */
  readonly residents = new ResidentSet(RESIDENT_BUDGET_BYTES);
  readonly #readOnly: boolean;
  #hasRoot = false;

  constructor(root: string, options: StoreOptions = {}) {
    const { readOnly = false, stringCache, disk = nodeDisk } = options;
    this.root = resolve(root);
    this.files = new Files(disk);
    this.stringCache = stringCache ?? new BoundedStringCache();
    this.catalog = new Catalog(this);
    this.#readOnly = readOnly;
  }

  /** @internal Where a table's files are. */
  layout(table: TableName): TableLayout {
    return new TableLayout(this.root, table);
  }

  /** @internal Takes one of a table's locks. Every write starts here. */
  lock(table: TableName, name: string, subject: string): Lock {
    this.makeRoot();
    return this.files.disk.lock(this.layout(table).locksFolder, name, subject);
  }

  /** @internal Creates the database's folder, and sees that the path to it outlasts a power cut. */
  makeRoot(): void {
    if (this.#readOnly) {
      throw new SplayedError("READ_ONLY", `${this.root} was opened read-only. Open it without readOnly to write.`);
    }
    if (this.#hasRoot) return;
    this.files.makeFolders(this.root);
    try {
      this.files.syncFolders(dirname(this.root), "");
    } catch (error) {
      // A folder that we may not open is not one that we made.
      if (!["EACCES", "EPERM", "EROFS"].includes(errnoOf(error) ?? "")) throw error;
    }
    this.#hasRoot = true;
  }

  /** @internal A backup that takes rows of its own stops being one, since the next backup would delete them. */
  stopMirroring(): void {
    const marker = join(this.root, BACKUP_FILE);
    if (this.files.kindOf(marker) === "missing") return;
    this.files.remove(marker);
    this.files.syncFolder(this.root);
  }

  /** Closes the descriptors that are open. */
  close(): void {
    this.files.close();
  }
}
