import { extname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openLocationFolder } from "../database/location-table.js";
import { Table } from "../database/table.js";
import { openDatabase } from "../open-database.js";
import type { Query } from "../query/query.js";
import { withRows } from "../query/views.js";
import { type Zone, zoneOf } from "../time/zone.js";
import { FORMATS } from "./output/format.js";
import { Printer } from "./output/printer.js";
import { fileOutput, type Sink, standardOutput } from "./output/sink.js";
import type { QueryFlags } from "./query.js";
import { untilInterrupted } from "./terminal.js";

const REDRAW_MILLIS = 100;
const FORMATS_BY_EXTENSION: Readonly<Record<string, string>> = { ndjson: "jsonl", arrows: "arrow" };

/** Everything about the output. */
interface Output {
  readonly sink: Sink;
  readonly format: string;
  readonly zone: Zone;
  readonly isTerminal: boolean;
}

/** Runs `splayed query`. `misuse` reports wrong usage. */
export async function runQuery(
  path: string,
  name: string | undefined,
  flags: QueryFlags,
  misuse: (problem: string) => never,
): Promise<void> {
  const zone = zoneOf(flags.zone ?? "UTC");
  const isTerminal = flags.output === undefined && Boolean(process.stdout.isTTY);
  const format = flags.format ?? (isTerminal ? "table" : formatOfFile(flags.output ?? ""));
  if (!flags.format && /\.(?:json|xlsx?|tsv|feather|gz|zip)$/i.test(flags.output ?? "")) {
    misuse(`no format goes by that extension. Add --format with one of ${Object.keys(FORMATS).join(", ")}.`);
  }
  if (isTerminal && ["arrow", "parquet"].includes(format)) {
    misuse(`${format} is not for a terminal. Add --output FILE, or pipe it.`);
  }
  if (flags.follow && format === "parquet")
    misuse("A Parquet file cannot be read until it ends. Follow as arrow, csv or jsonl.");
  if (flags.asOf === undefined && (flags.asOfBy || flags.tolerance !== undefined)) {
    misuse("--as-of-by and --tolerance go with --as-of TABLE.");
  }
  if (flags.asOf !== undefined && name === undefined) misuse("--as-of joins two tables of a database. Name them both.");
  const source = name === undefined ? openLocationFolder(path) : await openTable(path, name, flags);
  if (!source) misuse(`missing required argument 'table'. To list the tables, run: splayed info ${path}`);
  try {
    const signal = flags.follow ? untilInterrupted() : undefined;
    // Checked before the output is opened, so that a mistake leaves a file alone.
    const table = finished(limited(ordered(source.table, flags), flags), flags);
    const sink =
      flags.output === undefined ? standardOutput(signal) : await fileOutput(flags.output, signal !== undefined);
    const output = { sink, format, zone, isTerminal };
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
): Promise<{ table: Table; close(): Promise<void> }> {
  const db = await openDatabase(path, { readOnly: true, poll });
  const own = await db.table(name);
  const table = asOf === undefined ? own : own.asOf(await db.table(asOf), { by, tolerance });
  return { table, close: () => db.close() };
}

function formatOfFile(path: string): string {
  const extension = extname(path).slice(1).toLowerCase();
  const format = FORMATS_BY_EXTENSION[extension] ?? extension;
  return Object.hasOwn(FORMATS, format) ? format : "csv";
}

/** The steps up to the sort. */
function ordered(source: Table, { derive = [], where = [], bin, by, agg, lastBy, sort }: QueryFlags): Table {
  let table = derive.reduce((before, [name, value]) => before.derive({ [name]: value }), source);
  table = where.reduce((before, condition) => before.where(condition), table);
  if (bin || by || agg)
    table = table.aggregate({ bin: Object.fromEntries(bin ?? []), by, columns: Object.fromEntries(agg ?? []) });
  if (lastBy) table = table.lastBy(...lastBy);
  return sort ? table.sort(...sort) : table;
}

function limited(table: Table, { head, tail }: QueryFlags): Table {
  return head !== undefined ? table.head(head) : tail !== undefined ? table.tail(tail) : table;
}

function finished(table: Table, { select, count, explain, follow: isLive }: QueryFlags): Table {
  const selected = select ? table.select(...select) : table;
  return count && (explain || isLive) ? selected.aggregate({ columns: { Count: "count()" } }) : selected;
}

async function print(table: Table, { count, explain }: QueryFlags, { sink, format, zone }: Output): Promise<void> {
  if (explain || count) return sink.write(`${await (explain ? table.explain() : table.count())}\n`);
  const printer = await Printer.open(table.query, format, zone, sink);
  await printer.print(table.query);
  await printer.end();
}

function follow(source: Table, flags: QueryFlags, output: Output, signal: AbortSignal): Promise<void> {
  const { bin, by, agg, lastBy, sort, head, tail, count } = flags;
  const rowsChange = count || bin || by || agg || lastBy || (sort && (head ?? tail) !== undefined);
  if (!rowsChange) return followRows(finished(ordered(source, flags), flags).query, flags, output, signal);
  const { query } = finished(limited(ordered(source, flags), flags), flags);
  if (count) return followCount(query, output, signal);
  if (output.isTerminal && output.format === "table")
    return redraw(query, bin && !sort ? "tail" : "head", output, signal);
  return followRows(query, {}, output, signal);
}

/** Prints rows as they are added or modified. As in `tail -f`, `tail` limits only the rows so far; `head` limits all. */
async function followRows(
  query: Query,
  { head, tail }: QueryFlags,
  { sink, format, zone }: Output,
  signal: AbortSignal,
): Promise<void> {
  const printer = await Printer.open(query, format, zone, sink);
  for await (const { change, current, over, isFirst } of query.follow(true, signal, (tick, isFirst) => ({
    ...tick,
    isFirst,
  }))) {
    const views = isFirst
      ? [await current()]
      : [change.modified, change.added].map((rows) => withRows(change.now, rows));
    for (const view of views) {
      const limit = { head: head === undefined ? undefined : head - printer.rows, tail: isFirst ? tail : undefined };
      if (view.size !== 0) await printer.print(limited(new Table(over(view)), limit).query, signal);
    }
    await printer.flush();
    if (printer.rows === head) break;
  }
  await printer.end();
}

async function followCount(query: Query, { sink }: Output, signal: AbortSignal): Promise<void> {
  for await (const { added, modified } of new Table(query).follow({ signal })) {
    for (const { Count } of [...(await added.toRows()), ...(await modified.toRows())]) await sink.write(`${Count}\n`);
  }
}

async function redraw(query: Query, end: "head" | "tail", { sink, zone }: Output, signal: AbortSignal): Promise<void> {
  const screen = new (await import("./output/screen.js")).Screen(sink, zone, end);
  for await (const { current, over } of query.follow(true, signal, (tick) => tick)) {
    await screen.draw(over(await current()), process.stdout);
    // Changes gather meanwhile, so a busy table is drawn no faster than it can be read.
    await sleep(REDRAW_MILLIS);
  }
}
