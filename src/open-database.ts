import { DatabaseCore, type DatabaseOptions } from "./database/database.js";
import type { ImportOptions, ImportResult } from "./ingest/import.js";
import type { IndexOptions, IndexResult } from "./maintenance/add-index.js";
import type { Repair } from "./maintenance/repair.js";
import type { VerifyResult } from "./maintenance/verify.js";
import type { TableDefinition } from "./schema/definition.js";

/** A folder of tables. Any number of processes may have it open at once. */
export class Database extends DatabaseCore {
  /** Imports files into a table, which is created if need be. Either all of them go in or, if this throws, none does. */
  async import(
    table: TableDefinition | string,
    sources: string | readonly string[],
    options?: ImportOptions,
  ): Promise<ImportResult> {
    return (await import("./ingest/import.js")).importFiles(this.store, table, sources, options);
  }

  /** Adds a data index on these columns, for the rows that are there and those to come. */
  async index(table: string, columns: readonly string[], options?: IndexOptions): Promise<IndexResult> {
    return (await import("./maintenance/add-index.js")).addIndex(this.store, table, columns, options);
  }

  /** Checks every checksum and invariant of a table, or of all of them. It only reads, and writers may go on. */
  async verify(table?: string): Promise<VerifyResult> {
    return (await import("./maintenance/verify.js")).verify(this.store, table);
  }

  /** Makes a damaged table whole from what can be shown to be good, moves the rest aside, and says what was lost. */
  async repair(table: string): Promise<Repair[]> {
    return (await import("./maintenance/repair.js")).repair(this.store, table);
  }
}

/** Opens the database in a folder, which is created if need be unless `readOnly` is set. */
export async function openDatabase(path: string, options: DatabaseOptions = {}): Promise<Database> {
  return new Database(path, options);
}
