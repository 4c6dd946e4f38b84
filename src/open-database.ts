import { DatabaseCore, type DatabaseOptions } from "./database/database.js";

/** A folder of tables. Any number of processes may have it open at once. */
export class Database extends DatabaseCore {}

/** Opens the database in a folder, which is created if need be unless `readOnly` is set. */
export async function openDatabase(path: string, options: DatabaseOptions = {}): Promise<Database> {
  return new Database(path, options);
}
