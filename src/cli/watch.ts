import { Command } from "commander";
import { address } from "./flag-values.js";
import { untilInterrupted } from "./interrupts.js";
import type { WatchFlags } from "./watch-run.js";

/** `splayed watch`. */
export function watchCommand(): Command {
  return new Command("watch")
    .description("show whether rows are arriving, in the terminal, as events or over HTTP, until interrupted")
    .argument("<db>", "the database's folder, which need not exist yet")
    .argument("[table...]", "the tables to watch (default: all)")
    .option("--json", "print each event as a line of JSON")
    .option("--poll", "find changes by polling, for a network mount")
    .option("--http <[HOST:]PORT>", "serve a page, events and metrics; beyond loopback, set SPLAYED_TOKEN", address)
    .action(async (path: string, tables: string[], flags: WatchFlags) => {
      const signal = untilInterrupted("reader");
      await (await import("./watch-run.js")).runWatch(path, tables, flags, signal);
    });
}
