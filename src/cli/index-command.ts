import { Command } from "commander";
import { columnNames } from "./query.js";
import { counted, printable } from "./terminal.js";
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
  const onProgress = (done: number, total: number): void => {
    if (process.stderr.isTTY) process.stderr.write(done < total ? `\rLocation ${done} of ${total}` : "\r\x1b[K");
  };
  const { indexed, skipped } = await withDatabase(path, (db) => db.index(table, columns, { onProgress }));
  for (const folder of skipped) {
    process.stderr.write(`Skipped ${printable(folder)}, which a writer holds. Run this again once it has closed.\n`);
  }
  process.stderr.write(`Indexed ${counted(indexed, "location")}. Writers opened from now on keep the index up.\n`);
}
