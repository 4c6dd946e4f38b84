import { Command } from "commander";
import { withProgress } from "./progress.js";
import { byteSize, counted, tell } from "./terminal.js";
import { withDatabase } from "./with-database.js";

/** `splayed backup`. */
export function backupCommand(): Command {
  return new Command("backup")
    .description("make a checked copy while writers go on; the next time, only what is new is copied")
    .argument("<db>", "the database's folder")
    .argument("<dest>", "an empty folder, or an earlier backup of this database")
    .action(backup);
}

async function backup(path: string, destination: string): Promise<void> {
  const { tables, rows, bytesCopied } = await withDatabase(path, "read", (db) =>
    withProgress("Backing up", (onProgress) => db.backup(destination, { onProgress })),
  );
  const held = `${counted(rows, "row")} of ${counted(tables, "table")}`;
  tell(`Copied ${byteSize(bytesCopied)}. ${destination} now holds ${held}, all checked.`);
}
