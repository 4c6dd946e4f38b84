import { Command } from "commander";
import { withPercentage } from "./percentage.js";
import { byteSize, counted, printable } from "./terminal.js";

/** `splayed backup`. */
export function backupCommand(): Command {
  return new Command("backup")
    .description("make a checked copy while writers go on; the next time, only what is new is copied")
    .argument("<db>", "the database's folder")
    .argument("<dest>", "an empty folder, or an earlier backup of this database")
    .action(backup);
}

async function backup(path: string, destination: string): Promise<void> {
  const { openDatabase } = await import("../open-database.js");
  const db = await openDatabase(path, { readOnly: true });
  const job = withPercentage("Backing up", (onProgress) => db.backup(destination, { onProgress }));
  const { tables, rows, bytesCopied } = await job.finally(() => db.close());
  const held = `${counted(rows, "row")} of ${counted(tables, "table")}`;
  process.stderr.write(`Copied ${byteSize(bytesCopied)}. ${printable(destination)} now holds ${held}, all checked.\n`);
}
