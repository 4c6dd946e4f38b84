import { once } from "node:events";
import { Command } from "commander";
import { quote, SplayedError } from "../errors.js";
import type { WatchEvent } from "../watcher/event-queue.js";
import { counted, printable, untilInterrupted } from "./terminal.js";

/** `splayed watch`. */
export function watchCommand(): Command {
  return new Command("watch")
    .description("report locations as they are added, grow and are removed, until interrupted")
    .argument("<db>", "the database's folder, which need not exist yet")
    .argument("[table...]", "the tables to watch (default: all)")
    .option("--json", "print one JSON object a line")
    .option("--poll", "use no file events, as on a network mount")
    .action(watch);
}

async function watch(
  path: string,
  tables: string[],
  { json, poll }: { json?: boolean; poll?: boolean },
): Promise<void> {
  const signal = untilInterrupted();
  const { LocalStore } = await import("../locations/store.js");
  const { splitTableName } = await import("../schema/definition.js");
  const { watchDatabase } = await import("../watcher/watch-database.js");
  const store = new LocalStore(path, { readOnly: true });
  const kind = store.files.kindOf(store.root);
  if (kind === "file") throw new SplayedError("NOT_FOUND", `${store.root} is a file, and a database is a folder.`);
  if (kind === "missing")
    process.stderr.write(`There is no database at ${printable(store.root)} yet. Waiting for it.\n`);
  for (const table of kind === "missing" ? [] : tables) {
    const isMissing = store.files.kindOf(store.layout(splitTableName(table)).definitionFile) === "missing";
    if (isMissing) process.stderr.write(`There is no table ${quote(table)} yet. Waiting for it.\n`);
  }

  for await (const event of watchDatabase(store, { tables, poll, signal })) {
    const hasRoom = process.stdout.write(`${json ? JSON.stringify(event) : describe(event)}\n`);
    if (!hasRoom) await once(process.stdout, "drain", { signal }).catch(() => {});
  }
  store.close();
}

function describe(event: WatchEvent): string {
  const time = `${new Date().toISOString().slice(11, 23)}Z`;
  if (event.event === "ready") return `${time}  watching for changes; press Ctrl-C to stop`;
  const where = event.stream === null ? [event.table] : [event.table, event.stream, event.partition ?? "null"];
  return printable([time, event.event.padEnd(7), ...where, event.error ?? counted(event.rows, "row")].join("  "));
}
