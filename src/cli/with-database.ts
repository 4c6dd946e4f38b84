import type { Database } from "../open-database.js";

/** Runs a command on a database that must be there already. */
export async function withDatabase<Result>(
  path: string,
  access: "read" | "write",
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  const { openDatabase } = await import("../open-database.js");
  // Opening it to write would create a database that is not there.
  if (access === "write") await (await openDatabase(path, { readOnly: true })).close();
  const db = await openDatabase(path, { readOnly: access === "read" });
  return work(db).finally(() => db.close());
}
