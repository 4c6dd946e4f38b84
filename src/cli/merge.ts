import { Command } from "commander";
import { columnNames } from "./flag-values.js";
import { withProgress } from "./progress.js";
import { byteSize, counted, tell } from "./terminal.js";
import { withDatabase } from "./with-database.js";

interface MergeFlags {
  readonly before?: string;
  readonly sortBy?: string[];
  readonly index?: string[][];
  readonly grace?: string;
}

/** `splayed merge`. */
export function mergeCommand(): Command {
  const addIndex = (text: string, before: string[][] = []): string[][] => [...before, columnNames(text)];
  return new Command("merge")
    .description("turn each partition that no writer holds into one compressed Parquet file")
    .argument("<db>", "the database's folder")
    .argument("<table>", "the table, such as Market.Trades")
    .option("--before <VALUE>", "only the partitions before this one, such as 2024-03-04")
    .option("--sort-by <A,-B>", "the order of the rows (default: that of the last merge, or by time)", columnNames)
    .option("--index <A,B>", "the columns of an index to build; repeatable", addIndex)
    .option("--grace <DURATION>", "how long merged files are kept for readers (default: PT1H)")
    .action(merge);
}

async function merge(path: string, table: string, { index: indexes, ...flags }: MergeFlags): Promise<void> {
  const { merged, skipped } = await withDatabase(path, "write", (db) =>
    withProgress("Merging", (onProgress) => db.merge(table, { ...flags, indexes, onProgress })),
  );
  for (const { partition, reason } of skipped) {
    tell(`Skipped ${partition ?? table}: ${reason}.`);
  }
  if (merged.length === 0) return tell(skipped.length > 0 ? "Nothing was merged." : "There is nothing new to merge.");
  const [rows, bytes] = (["rows", "bytes"] as const).map((key) => merged.reduce((sum, each) => sum + each[key], 0));
  tell(`Merged ${counted(merged.length, "partition")}: ${counted(rows, "row")} in ${byteSize(bytes)} of Parquet.`);
  if (flags.grace === undefined) tell("The old files are kept for readers, until a merge an hour or more from now.");
}
