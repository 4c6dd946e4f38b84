import { setTimeout as sleep } from "node:timers/promises";
import { Table } from "../database/table.js";
import type { Query } from "../query/query.js";
import { withRows } from "../query/views.js";
import { type Output, Printer } from "./output/printer.js";
import type { QueryFlags } from "./query.js";
import { allSteps, finished, limited, ordered } from "./query-steps.js";

const REDRAW_MILLIS = 100;

/** Prints a query's result and then its changes, in the way that suits it, until the signal aborts. */
export function follow(source: Table, flags: QueryFlags, output: Output, signal: AbortSignal): Promise<void> {
  const { bin, by, agg, lastBy, sort, head, tail, count } = flags;
  const rowsChange = count || bin || by || agg || lastBy || (sort && (head ?? tail) !== undefined);
  if (!rowsChange) return followRows(finished(ordered(source, flags), flags).query, flags, output, signal);
  const { query } = allSteps(source, flags);
  if (count) return followCount(query, output, signal);
  if (output.sink.isTerminal && output.format === "table")
    return redraw(query, bin && !sort ? "tail" : "head", output, signal);
  return followRows(query, {}, output, signal);
}

/** Prints rows as they are added or modified. As in `tail -f`, `tail` limits only the rows so far; `head` limits all. */
async function followRows(
  query: Query,
  { head, tail }: QueryFlags,
  output: Output,
  signal: AbortSignal,
): Promise<void> {
  const printer = await Printer.open(query, output);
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
