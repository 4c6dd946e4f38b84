import { resolve } from "node:path";
import { Command } from "commander";
import { SplayedError } from "../errors.js";
import { describeRows } from "./row-ranges.js";
import { counted, printable, tell } from "./terminal.js";
import { withDatabase } from "./with-database.js";

/** `splayed verify`. */
export function verifyCommand(): Command {
  return new Command("verify")
    .description("check every checksum and invariant, and list what is damaged; it only reads")
    .argument("<db>", "the database's folder")
    .argument("[table]", "the table to check (default: all)")
    .action(verify);
}

async function verify(path: string, table: string | undefined): Promise<void> {
  const { tables, locations, rows, problems } = await withDatabase(path, "read", (db) => db.verify(table));
  // A nightly check of the wrong folder must not pass.
  if (tables === 0) throw new SplayedError("NOT_FOUND", `${resolve(path)} has no tables to verify. Check the path.`);
  for (const problem of problems) {
    process.stdout.write(`${printable(problem.message)} Unreadable: ${describeRows(problem.rows)}.\n`);
  }
  const checked = `Checked ${counted(rows, "row")} in ${counted(locations, "location")} of ${counted(tables, "table")}`;
  if (problems.length === 0) {
    tell(`${checked}: no damage.`);
    return;
  }
  const names = [...new Set(problems.map((problem) => problem.table))].join(", ");
  tell(`${checked}: ${counted(problems.length, "damaged file")}, in ${names}.`);
  tell("Restore them from a backup, or run splayed repair <db> <table> to keep what is still good.");
  process.exitCode = 1;
}
