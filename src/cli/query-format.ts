import { extname } from "node:path";
import type { Command } from "commander";
import { FORMATS } from "./output/format.js";
import type { QueryFlags } from "./query.js";
import { misuse } from "./usage.js";

const FORMATS_BY_EXTENSION: Readonly<Record<string, string>> = { ndjson: "jsonl", arrows: "arrow" };
/** Extensions that promise something other than the CSV that they would get, and the nearest that there is. */
const UNWRITTEN: readonly [extension: RegExp, advice: string][] = [
  [/^json$/, "For one JSON object a line, name it .jsonl"],
  [/^xlsx?$/, "For a spreadsheet, name it .csv and add --format excel"],
  [/^(?:gz|zip)$/, "For a small file, name it .parquet or pipe the output to gzip"],
  [/^(?:tsv|feather)$/, "Name it .csv, .jsonl, .arrow or .parquet"],
];

/** The format that a query prints in. One that cannot carry its result, or go where it is sent, is wrong usage. */
export function formatOf(
  { format: given, output, follow: isLive, count, explain }: QueryFlags,
  command: Command,
): string {
  const isTerminal = output === undefined && Boolean(process.stdout.isTTY);
  const format = given ?? (isTerminal ? "table" : formatOfFile(output ?? "", command));
  const isBinary = format === "arrow" || format === "parquet";
  if (isTerminal && isBinary) {
    misuse(command, `${format} is not for a terminal. Add --output FILE, or pipe it.`);
  }
  if (isBinary && (count || explain)) {
    misuse(command, `${count ? "--count" : "--explain"} prints text, which cannot be written as ${format}.`);
  }
  if (isLive && format === "parquet") {
    misuse(command, "a Parquet file cannot be read until it ends. Follow as arrow, csv or jsonl.");
  }
  return format;
}

function formatOfFile(path: string, command: Command): string {
  const extension = extname(path).slice(1).toLowerCase();
  const [, advice] = UNWRITTEN.find(([unwritten]) => unwritten.test(extension)) ?? [];
  if (advice)
    misuse(command, `no format goes by the extension .${extension}. ${advice}. With --format, any name will do.`);
  const format = FORMATS_BY_EXTENSION[extension] ?? extension;
  return Object.hasOwn(FORMATS, format) ? format : "csv";
}
