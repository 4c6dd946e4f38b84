import { Command } from "commander";
import { describeRows } from "./row-ranges.js";
import { counted, printable, tell } from "./terminal.js";
import { withDatabase } from "./with-database.js";

/** `splayed repair`. */
export function repairCommand(): Command {
  return new Command("repair")
    .description("keep what is still good of a damaged table, and move the rest aside")
    .argument("<db>", "the database's folder")
    .argument("<table>", "the table, such as Market.Trades")
    .action(repair);
}

async function repair(path: string, table: string): Promise<void> {
  const repairs = await withDatabase(path, "write", (db) => db.repair(table));
  for (const { path: where, action, lostRows, aside } of repairs) {
    const kept = aside === undefined ? "" : ` What was there is in ${aside}.`;
    process.stdout.write(`${printable(`${where}: ${action}. Lost: ${describeRows(lostRows)}.${kept}`)}\n`);
  }
  tell(repairs.length === 0 ? "Nothing is damaged." : `Made ${counted(repairs.length, "repair")}.`);
}
