import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SplayedError } from "../../errors.js";
import { builtFile } from "../../io/built-file.js";
import { attempt } from "../../io/io-error.js";
import { removeTree } from "../../io/remove-tree.js";
import type { Address } from "../../watcher/http/server.js";
import { untilInterrupted } from "../interrupts.js";
import { runWatch } from "../watch-run.js";

const VICTIM_LIFE_MILLIS = 20_000;

const INTRODUCTION = `Four made-up feeds are starting, in processes of their own. So that there is something to see,
Market.Trades lacks a day, Desk.Orders stalls now and then, and the writer of Desk.Fills will be killed.
Open Market.Trades and filter its plot by Sym == 'ACME'. Ctrl-C stops the feeds and deletes their data.

`;

/** Runs made-up feeds in a temporary database, and watches them until interrupted. */
export async function showroom(http: Address): Promise<void> {
  const signal = untilInterrupted("reader");
  const folder = attempt("create a folder in", tmpdir(), () => mkdtempSync(join(tmpdir(), "splayed-demo-")));
  const db = join(folder, "demo");
  process.stderr.write(INTRODUCTION);
  const feeds = ["market", "victim"].map((part) => fork(builtFile("cli/market.js"), [db, part]));
  const exits = feeds.map((feed) => once(feed, "exit"));
  const killer = setTimeout(() => feeds[1].kill("SIGKILL"), VICTIM_LIFE_MILLIS);
  try {
    const started = Promise.all(feeds.map((feed) => once(feed, "message"))).then(() => true);
    if (await Promise.race([started, exits[0].then(() => false), exits[1].then(() => false)])) {
      await runWatch(db, [], { http }, signal);
    } else if (!signal.aborted) {
      throw new SplayedError("IO", "The demo stopped, because a feed could not start.");
    }
  } finally {
    clearTimeout(killer);
    for (const feed of feeds) feed.kill("SIGKILL");
    await Promise.all(exits);
    removeTree(folder);
  }
}
