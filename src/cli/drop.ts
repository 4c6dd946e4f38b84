import { Command, Option } from "commander";
import type { LocationInfo } from "../database/info.js";
import { withPercentage } from "./percentage.js";
import { byteSize, counted, printable } from "./terminal.js";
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
    .option("--yes", "do not ask")
    .action(drop);
}

function drop(path: string, table: string, { yes, ...choice }: DropFlags): Promise<void> {
  const say = (line: string): boolean => process.stderr.write(`${printable(line)}\n`);
  const isWhole = Object.keys(choice).length === 0;
  const describe = (locations: readonly LocationInfo[]): string =>
    `${isWhole ? `the table ${table}, with ` : ""}${sizeOf(locations)} in ${counted(locations.length, "location")}`;
  return withDatabase(path, async (db) => {
    const doomed = await db.drop(table, { ...choice, dryRun: true });
    const lines = doomed.map((location) => `  ${location.path}: ${sizeOf([location])}`);
    if (lines.length > MOST_LISTED) lines.splice(MOST_LISTED / 2, lines.length - MOST_LISTED, "  …");
    for (const line of [`This deletes ${describe(doomed)}.`, ...lines]) say(line);
    if (!yes && !(await isConfirmed())) {
      say("Nothing was dropped. To go ahead without being asked, add --yes.");
      process.exitCode = 1;
      return;
    }
    say(
      `Dropped ${describe(await withPercentage("Dropping", (onProgress) => db.drop(table, { ...choice, onProgress })))}.`,
    );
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
