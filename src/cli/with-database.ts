import type { Database } from "../open-database.js";

/** Runs a command that changes a database which must be there already. */
export async function withDatabase<Result>(path: string, work: (db: Database) => Promise<Result>): Promise<Result> {
  const { openDatabase } = await import("../open-database.js");
  // Opening it to write would create a database that is not there.
  await (await openDatabase(path, { readOnly: true })).close();
  const db = await openDatabase(path);
  return work(db).finally(() => db.close());
}
