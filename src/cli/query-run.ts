import type { Command } from "commander";
import { type OpenTable, openPath } from "../database/open-path.js";
import type { Table } from "../database/table.js";
import { openDatabase } from "../open-database.js";
import { zoneOf } from "../time/zone.js";
import { untilInterrupted } from "./interrupts.js";
import { type Output, Printer } from "./output/printer.js";
import { fileOutput, standardOutput } from "./output/sink.js";
import type { QueryFlags } from "./query.js";
import { follow } from "./query-follow.js";
import { formatOf } from "./query-format.js";
import { checkedSteps } from "./query-steps.js";
import { checkUsage, misuse } from "./usage.js";

/** Runs `splayed query`. */
export async function runQuery(
  path: string,
  name: string | undefined,
  flags: QueryFlags,
  command: Command,
): Promise<void> {
  const zone = checkUsage(command, () => zoneOf(flags.zone ?? "UTC"));
  const format = formatOf(flags, command);
  if (flags.asOf === undefined && (flags.asOfBy || flags.tolerance !== undefined)) {
    misuse(command, "--as-of-by and --tolerance go with --as-of TABLE.");
  }
  if (flags.asOf !== undefined && name === undefined) {
    misuse(command, "--as-of joins two tables of a database. Name them both.");
  }
  if (/^\s*select\s.+\sfrom\s/is.test(name ?? "")) {
    misuse(command, "there is no SQL. Name the table, then use --where, --select, --by and --agg.");
  }
  const source = name === undefined ? openPath(path) : await openTable(path, name, flags);
  if (!source) misuse(command, `missing required argument 'table'. To list the tables, run: splayed info ${path}`);
  try {
    const signal = flags.follow ? untilInterrupted("reader") : undefined;
    // Checked before the output is opened, so that a mistake leaves a file alone.
    const table = checkedSteps(source.table, flags);
    const sink =
      flags.output === undefined ? standardOutput(signal) : await fileOutput(flags.output, signal !== undefined);
    const output = { sink, format, zone };
    let hasFailed = true;
    try {
      await (signal ? follow(source.table, flags, output, signal) : print(table, flags, output));
      hasFailed = false;
    } finally {
      await sink.close(hasFailed);
    }
  } finally {
    await source.close();
  }
}

async function openTable(
  path: string,
  name: string,
  { poll, asOf, asOfBy: by, tolerance }: QueryFlags,
): Promise<OpenTable> {
  const db = await openDatabase(path, { readOnly: true, poll });
  const own = await db.table(name);
  const table = asOf === undefined ? own : own.asOf(await db.table(asOf), { by, tolerance });
  return { table, close: () => db.close() };
}

async function print(table: Table, { count, explain }: QueryFlags, output: Output): Promise<void> {
  if (explain || count) return output.sink.write(`${await (explain ? table.explain() : table.count())}\n`);
  const printer = await Printer.open(table.query, output);
  await printer.print(table.query);
  await printer.end();
}
