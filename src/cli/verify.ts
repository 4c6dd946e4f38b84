import { Command } from "commander";
import { SplayedError } from "../errors.js";
import { describeRows } from "./row-ranges.js";
import { counted, printable } from "./terminal.js";

/** `splayed verify`. */
export function verifyCommand(): Command {
  return new Command("verify")
    .description("check every checksum and invariant, and list what is damaged; it only reads")
    .argument("<db>", "the database's folder")
    .argument("[table]", "one table (default: all)")
    .action(verify);
}

async function verify(path: string, table: string | undefined): Promise<void> {
  const { openDatabase } = await import("../open-database.js");
  const db = await openDatabase(path, { readOnly: true });
  const { tables, locations, rows, problems } = await db.verify(table).finally(() => db.close());
  if (tables === 0)
    throw new SplayedError("NOT_FOUND", `${db.path} has no tables to verify. Check the path.`, { file: db.path });
  for (const problem of problems) {
    process.stdout.write(`${printable(problem.message)} Unreadable: ${describeRows(problem.rows)}.\n`);
  }
  const checked = `Checked ${counted(rows, "row")} in ${counted(locations, "location")} of ${counted(tables, "table")}`;
  if (problems.length === 0) {
    process.stderr.write(`${checked}: no damage.\n`);
    return;
  }
  const names = printable([...new Set(problems.map((problem) => problem.table))].join(", "));
  process.stderr.write(`${checked}: ${counted(problems.length, "damaged file")}, in ${names}.\n`);
  process.stderr.write("Restore them from a backup, or run splayed repair <db> <table> to keep what is still good.\n");
  process.exitCode = 1;
}
