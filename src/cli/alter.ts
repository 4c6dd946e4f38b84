import { Command } from "commander";
import type { AlterOptions } from "../maintenance/alter.js";
import { columnNames, columnTypes } from "./flag-values.js";
import { tell } from "./terminal.js";
import { misuse } from "./usage.js";
import { withDatabase } from "./with-database.js";

/** `splayed alter`. */
export function alterCommand(): Command {
  return new Command("alter")
    .description("add, widen or drop columns, without rewriting any row")
    .argument("<db>", "the database's folder")
    .argument("<table>", "the table, such as Market.Trades")
    .option("--add <COL=TYPE>", "add a column, which is null in the rows so far; repeatable", columnTypes)
    .option("--widen <COL=TYPE>", "give a column a wider type, such as Size=int64; repeatable", columnTypes)
    .option("--drop <COL>", "drop a column; repeatable", columnNames)
    .action(alter);
}

async function alter(path: string, table: string, changes: AlterOptions, command: Command): Promise<void> {
  if (Object.keys(changes).length === 0) misuse(command, "give at least one of --add, --widen and --drop.");
  const [{ name, columns }] = await withDatabase(path, "write", async (db) => {
    await db.alter(table, changes);
    return db.info(table);
  });
  const listed = columns.map((column) => `${column.name} ${column.type}`).join(", ");
  tell(`${name} now has: ${listed}.`);
}
