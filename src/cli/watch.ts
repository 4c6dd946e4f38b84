import { Command, InvalidArgumentError } from "commander";
import type { Address } from "../watcher/http/server.js";
import { untilInterrupted } from "./terminal.js";
import type { WatchFlags } from "./watch-run.js";

/** `splayed watch`. */
export function watchCommand(): Command {
  return new Command("watch")
    .description("show whether rows are arriving, in the terminal, as events or over HTTP, until interrupted")
    .argument("<db>", "the database's folder, which need not exist yet")
    .argument("[table...]", "the tables to watch (default: all)")
    .option("--json", "print each event as a line of JSON")
    .option("--poll", "use no file events, as on a network mount")
    .option(
      "--http <[host:]port>",
      "serve a page, events and metrics; beyond loopback, set SPLAYED_TOKEN",
      parseAddress,
    )
    .action(async (path: string, tables: string[], flags: WatchFlags) => {
      const signal = untilInterrupted();
      await (await import("./watch-run.js")).runWatch(path, tables, flags, signal);
    });
}

/** Reads the value of `--http`. With no host it is on loopback. */
export function parseAddress(text: string): Address {
  const [, bracketed, plain, port] = /^(?:(?:\[([^\]]+)\]|([^:[\]]+)):)?(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new InvalidArgumentError(
      "Give a port such as 8080, or a host and a port such as 0.0.0.0:8080 or [::1]:8080.",
    );
  }
  return { host: bracketed ?? plain ?? "127.0.0.1", port: Number(port) };
}
