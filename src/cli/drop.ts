import { Command, Option } from "commander";
import type { LocationInfo } from "../database/info.js";
import { withProgress } from "./progress.js";
import { byteSize, counted, tell } from "./terminal.js";
import { withDatabase } from "./with-database.js";

interface DropFlags {
  readonly before?: string;
  readonly partition?: string;
  readonly yes?: boolean;
}

/** More locations than this are shown by their first and last few. */
const MOST_LISTED = 20;

/** `splayed drop`. */
export function dropCommand(): Command {
  return new Command("drop")
    .description("delete a table, or some of its partitions")
    .argument("<db>", "the database's folder")
    .argument("<table>", "the table, such as Market.Trades")
    .option("--before <VALUE>", "only the partitions before this one, such as 2024-03-04")
    .addOption(new Option("--partition <VALUE>", "only this partition").conflicts("before"))
    .option("--yes", "do not ask; without a terminal, nothing is dropped unless this is given")
    .action(drop);
}

function drop(path: string, table: string, { yes, ...choice }: DropFlags): Promise<void> {
  const isWhole = Object.keys(choice).length === 0;
  const describe = (locations: readonly LocationInfo[]): string =>
    `${isWhole ? `the table ${table}, with ` : ""}${sizeOf(locations)} in ${counted(locations.length, "location")}`;
  return withDatabase(path, "write", async (db) => {
    const doomed = await db.drop(table, { ...choice, dryRun: true });
    if (!isWhole && doomed.length === 0) {
      // It may still have a drop to finish that was cut short.
      if (yes) await db.drop(table, choice);
      return tell(`Nothing was dropped: no partition is ${choice.partition ?? `before ${choice.before}`}.`);
    }
    const lines = doomed.map((location) => `  ${location.path}: ${sizeOf([location])}`);
    if (lines.length > MOST_LISTED) lines.splice(MOST_LISTED / 2, lines.length - MOST_LISTED, "  …");
    for (const line of [`This deletes ${describe(doomed)}.`, ...lines]) tell(line);
    if (!yes && !(await isConfirmed())) {
      tell("Nothing was dropped. To go ahead without being asked, add --yes.");
      process.exitCode = 1;
      return;
    }
    const dropped = await withProgress("Dropping", (onProgress) => db.drop(table, { ...choice, onProgress }));
    tell(`Dropped ${describe(dropped)}.`);
  });
}

function sizeOf(locations: readonly LocationInfo[]): string {
  const total = (key: "rows" | "bytes"): number => locations.reduce((sum, location) => sum + location[key], 0);
  return `${counted(total("rows"), "row")} (${byteSize(total("bytes"))})`;
}

async function isConfirmed(): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const { createInterface } = await import("node:readline");
  process.stderr.write("It cannot be undone. Go ahead? [y/N] ");
  for await (const answer of createInterface({ input: process.stdin })) {
    process.stdin.destroy();
    return /^y(?:es)?$/i.test(answer.trim());
  }
  return false;
}
