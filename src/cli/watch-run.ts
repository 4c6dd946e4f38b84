import { once } from "node:events";
import { escapeControls, quote, SplayedError } from "../errors.js";
import { LocalStore } from "../locations/store.js";
import { splitTableName } from "../schema/definition.js";
import { DatabaseWatch } from "../watcher/database-watch.js";
import type { WatchEvent } from "../watcher/event-queue.js";
import type { Address } from "../watcher/http/server.js";
import { Monitor } from "../watcher/overview/monitor.js";
import { counted, printable, tell } from "./terminal.js";

/** The flags of `splayed watch`. */
export interface WatchFlags {
  readonly json?: boolean;
  readonly poll?: boolean;
  readonly http?: Address;
}

/** Watches a database until the signal aborts. */
export async function runWatch(path: string, tables: string[], flags: WatchFlags, signal: AbortSignal): Promise<void> {
  const { json = false, poll, http } = flags;
  const store = new LocalStore(path, { readOnly: true });
  checkPresence(store, tables);
  const watch = new DatabaseWatch(store, { tables, poll });
  const showsOverview = !json && process.stdout.isTTY && process.env.TERM !== "dumb";
  const jobs: Promise<void>[] = [];
  try {
    if (http || showsOverview) {
      const monitor = new Monitor(watch);
      await monitor.tick();
      if (http) await startServer(monitor, http, signal);
      if (showsOverview) jobs.push((await import("./watch-screen.js")).showOverview(monitor, signal));
      jobs.push(monitor.run(signal));
    }
    // A daemon's log is not filled with a line for every flush unless it asks for them.
    if (json || jobs.length === 0) jobs.push(printEvents(watch, json, signal));
    await Promise.all(jobs);
  } finally {
    watch.close();
    store.close();
  }
}

function checkPresence(store: LocalStore, tables: readonly string[]): void {
  const kind = store.files.kindOf(store.root);
  if (kind === "file") throw new SplayedError("NOT_FOUND", `${store.root} is a file, and a database is a folder.`);
  if (kind === "missing") tell(`There is no database at ${store.root} yet. Waiting for it.`);
  for (const table of kind === "missing" ? [] : tables) {
    const isMissing = store.files.kindOf(store.layout(splitTableName(table)).definitionFile) === "missing";
    if (isMissing) tell(`There is no table ${quote(table)} yet. Waiting for it.`);
  }
}

async function startServer(monitor: Monitor, address: Address, signal: AbortSignal): Promise<void> {
  const { serve } = await import("../watcher/http/server.js");
  const { TOKEN_VARIABLE } = await import("../watcher/http/access.js");
  const url = await serve(monitor, { ...address, token: process.env[TOKEN_VARIABLE] }, signal);
  tell(`The page is at ${url}`);
}

async function printEvents(watch: DatabaseWatch, json: boolean, signal: AbortSignal): Promise<void> {
  for await (const event of watch.events(signal)) {
    const hasRoom = process.stdout.write(`${json ? escapeControls(JSON.stringify(event)) : describe(event)}\n`);
    if (!hasRoom) await once(process.stdout, "drain", { signal }).catch(() => {});
  }
}

function describe(event: WatchEvent): string {
  const time = `${new Date().toISOString().slice(11, 23)}Z`;
  if (event.event === "ready") return `${time}  watching for changes; press Ctrl-C to stop`;
  const isWhole = event.stream === null && event.partition === null;
  const where = isWhole ? [event.table] : [event.table, event.stream ?? "-", event.partition ?? "null"];
  return printable([time, event.event.padEnd(7), ...where, event.error ?? counted(event.rows, "row")].join("  "));
}
