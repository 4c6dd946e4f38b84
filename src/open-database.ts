import { DatabaseCore, type DatabaseOptions } from "./database/database.js";
import type { LocationInfo } from "./database/info.js";
import type { ImportOptions, ImportResult } from "./ingest/import.js";
import type { IndexOptions, IndexResult } from "./maintenance/add-index.js";
import type { AlterOptions } from "./maintenance/alter.js";
import type { BackupOptions, BackupResult } from "./maintenance/backup/backup.js";
import type { DropOptions } from "./maintenance/drop.js";
import type { MergeOptions, MergeResult } from "./maintenance/merge.js";
import type { Repair } from "./maintenance/repair.js";
import type { VerifyResult } from "./maintenance/verify.js";
import { nameOf, type TableDefinition } from "./schema/definition.js";

/** A folder of tables. Any number of processes may have it open at once. */
export class Database extends DatabaseCore {
  /**
   * Imports into a table, which is created if need be. Files go in together or, if this throws, not at all. The rows of
   * a row log, a NATS stream or what is followed go in as they come.
   */
  async import(
    table: TableDefinition | string,
    sources: string | readonly string[],
    options?: ImportOptions,
  ): Promise<ImportResult> {
    const { store } = this;
    const given = options?.signal instanceof AbortSignal ? options.signal : undefined;
    return this.stoppable(given, async (stop) => {
      const { importFiles } = await import("./ingest/import.js");
      return importFiles(store, table, sources, options, stop);
    });
  }

  /** Adds a data index on these columns, for the rows that are there and those to come. */
  async index(
    table: TableDefinition | string,
    columns: readonly string[],
    options?: IndexOptions,
  ): Promise<IndexResult> {
    return (await import("./maintenance/add-index.js")).addIndex(this.store, nameOf(table), columns, options);
  }

  /** Turns each partition that no writer holds into one compressed Parquet file. Readers and writers may go on. */
  async merge(table: TableDefinition | string, options?: MergeOptions): Promise<MergeResult> {
    return (await import("./maintenance/merge.js")).merge(this.store, nameOf(table), options);
  }

  /** Drops, widens and adds columns, without rewriting any row. It is refused while a writer is open. */
  async alter(table: TableDefinition | string, changes: AlterOptions): Promise<void> {
    return (await import("./maintenance/alter.js")).alter(this.store, nameOf(table), changes);
  }

  /** Deletes a table, or some of its partitions, without asking. Returns the locations that went. */
  async drop(table: TableDefinition | string, options?: DropOptions): Promise<LocationInfo[]> {
    return (await import("./maintenance/drop.js")).drop(this.store, nameOf(table), options);
  }

  /** Makes a folder a checked copy of this database, copying only what it lacks. Writers may go on. */
  async backup(destination: string, options?: BackupOptions): Promise<BackupResult> {
    return (await import("./maintenance/backup/backup.js")).backup(this.store, destination, options);
  }

  /** Checks every checksum and invariant of a table, or of all of them. It only reads, and writers may go on. */
  async verify(table?: TableDefinition | string): Promise<VerifyResult> {
    return (await import("./maintenance/verify.js")).verify(
      this.store,
      table === undefined ? undefined : nameOf(table),
    );
  }

  /** Makes a damaged table whole from what can be shown to be good, moves the rest aside, and says what was lost. */
  async repair(table: TableDefinition | string): Promise<Repair[]> {
    return (await import("./maintenance/repair.js")).repair(this.store, nameOf(table));
  }
}

/** Opens the database in a folder, which is created if need be unless `readOnly` is set. */
export async function openDatabase(path: string, options: DatabaseOptions = {}): Promise<Database> {
  return new Database(path, options);
}
