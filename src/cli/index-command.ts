import { Command } from "commander";
import { columnNames } from "./flag-values.js";
import { withProgress } from "./progress.js";
import { counted, tell } from "./terminal.js";
import { withDatabase } from "./with-database.js";

/** `splayed index`. */
export function indexCommand(): Command {
  return new Command("index")
    .description("index a table, so that == and in on these columns read little")
    .argument("<db>", "the database's folder")
    .argument("<table>", "the table, such as Market.Trades")
    .argument("<A,B>", "the columns of one index, in any order", (text) => columnNames(text))
    .action(index);
}

async function index(path: string, table: string, columns: string[]): Promise<void> {
  const { indexed, skipped } = await withDatabase(path, "write", (db) =>
    withProgress("Indexing", (onProgress) => db.index(table, columns, { onProgress })),
  );
  for (const folder of skipped) {
    tell(`Skipped ${folder}, which a writer holds. Run this again once it has closed.`);
  }
  tell(`Indexed ${counted(indexed, "location")}. Writers opened from now on keep the index up.`);
}
