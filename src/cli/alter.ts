import { Command, InvalidArgumentError } from "commander";
import type { AlterOptions } from "../maintenance/alter.js";
import { columnNames } from "./query.js";
import { printable } from "./terminal.js";
import { withDatabase } from "./with-database.js";

/** `splayed alter`. */
export function alterCommand(): Command {
  return new Command("alter")
    .description("add, widen or drop columns, without rewriting any row")
    .argument("<db>", "the database's folder")
    .argument("<table>", "the table, such as Market.Trades")
    .option("--add <COL=TYPE>", "add a column, which is null in the rows so far; repeatable", typed)
    .option("--widen <COL=TYPE>", "give a column a wider type, such as Size=int64; repeatable", typed)
    .option("--drop <COL>", "drop a column; repeatable", columnNames)
    .action(alter);
}

/** A name may hold an equals sign, and a type does not. */
function typed(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, type] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Write a column, =, then its type, as in Size=int64.");
  return { ...before, [name]: type };
}

async function alter(path: string, table: string, changes: AlterOptions, command: Command): Promise<void> {
  if (Object.keys(changes).length === 0) command.error("error: give at least one of --add, --widen and --drop");
  const [{ name, columns }] = await withDatabase(path, async (db) => {
    await db.alter(table, changes);
    return db.info(table);
  });
  const listed = columns.map((column) => `${column.name} ${column.type}`).join(", ");
  process.stderr.write(`${printable(`${name} now has: ${listed}.`)}\n`);
}
