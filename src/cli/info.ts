import { Command } from "commander";
import { tell } from "./terminal.js";
import { withDatabase } from "./with-database.js";

/** `splayed info`. */
export function infoCommand(): Command {
  return new Command("info")
    .description("list the tables, or show one table's columns and locations")
    .argument("<db>", "the database's folder")
    .argument("[table]", "the table to show, such as Market.Trades")
    .option("--json", "print JSON, with every table's columns and locations")
    .action(info);
}

async function info(path: string, table: string | undefined, { json }: { json?: boolean }): Promise<void> {
  const tables = await withDatabase(path, "read", async (db) => {
    const found = await db.info(table);
    const lines = json
      ? [JSON.stringify({ tables: found })]
      : (await import("./info-text.js")).describe(db, found, table);
    process.stdout.write(`${lines.join("\n")}\n`);
    return found;
  });
  const errors = tables.flatMap((each) => [each, ...each.locations]).flatMap(({ error }) => error ?? []);
  for (const error of errors) tell(error);
  if (errors.length > 0) process.exitCode = 1;
}
