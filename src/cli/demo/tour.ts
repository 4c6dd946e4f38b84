import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SplayedError } from "../../errors.js";
import { builtFile } from "../../io/built-file.js";
import { attempt } from "../../io/io-error.js";
import { openDatabase } from "../../open-database.js";
import { printInstant } from "../../time/instant-text.js";
import { UTC } from "../../time/zone.js";
import { digits } from "../terminal.js";
import { DEMO_TABLE, type Trade, tradeSource } from "./trades.js";

const HISTORY_ROWS = 300_000;
const HISTORY_NANOS = 3n * 86_400n * 10n ** 9n;
const LIVE_ROWS = 10;

const say = (text = ""): void => void process.stdout.write(`${text}\n`);
const inShell = (word: string): string => (/^[\w./:=,\\-]+$/.test(word) ? word : `"${word}"`);
const commandLine = (args: readonly string[]): string => `splayed ${args.map(inShell).join(" ")}`;

/** Imports made-up trades, follows a live feed of more, and queries them. */
export async function tour(): Promise<void> {
  const folder = attempt("create a folder in", tmpdir(), () => mkdtempSync(join(tmpdir(), "splayed-demo-")));
  const db = join(folder, "db");
  const csv = join(folder, "trades.csv");

  say(`1. Generate ${digits(HISTORY_ROWS)} trades over three days, and import them.`);
  attempt("write", csv, () => writeFileSync(csv, history()));
  await show(["import", db, DEMO_TABLE, csv, "--partition-by", "Timestamp"]);

  say("2. Start a writer in a process of its own, and follow its rows from this one.\n");
  await followFeed(db);

  say("3. Query the imported and the live rows together, from a third process.");
  const totals = ["Trades=count()", "Volume=sum(Size)", "Vwap=wavg(Price, Size)"].flatMap((each) => ["--agg", each]);
  await show(["query", db, DEMO_TABLE, "--by", "Sym", ...totals, "--format", "table"]);

  say(`The database is in ${db}. Try next:\n`);
  const prefix = process.env.npm_lifecycle_event === "start" ? "npm start --" : "npx splayed";
  const next = [
    ["info", db, DEMO_TABLE],
    ["query", db, DEMO_TABLE, "--where", "Sym == 'ACME' && Size >= 500", "--tail", "5"],
    ["import", db, "My.Table", "your-file.csv"],
  ];
  for (const args of next) say(`  ${commandLine(args).replace("splayed", prefix)}`);
}

function history(): string {
  const nextTrade = tradeSource();
  const start = BigInt(Date.now()) * 1_000_000n - HISTORY_NANOS;
  const lines = ["Timestamp,Sym,Price,Size"];
  for (let row = 0; row < HISTORY_ROWS; row++) {
    const { Timestamp, Sym, Price, Size } = nextTrade(start + (HISTORY_NANOS * BigInt(row)) / BigInt(HISTORY_ROWS));
    lines.push(`${printInstant(Timestamp, UTC)},${Sym},${Price.toFixed(2)},${Size}`);
  }
  return `${lines.join("\n")}\n`;
}

async function followFeed(path: string): Promise<void> {
  const db = await openDatabase(path, { readOnly: true });
  const feedFailed = new AbortController();
  const updates = (await db.table(DEMO_TABLE)).follow({ from: "now", signal: feedFailed.signal });
  const feed = start("cli/feed.js", [path, String(LIVE_ROWS)]);
  const fed = finished(feed);
  fed.catch(() => feedFailed.abort());

  let seen = 0;
  for await (const { added } of updates) {
    for (const { Timestamp, Sym, Price, Size } of (await added.toRows()) as Trade[]) {
      const trade = `${printInstant(Timestamp, UTC)}  ${Sym}  ${Price.toFixed(2).padStart(7)}  ${String(Size).padStart(4)}`;
      say(`   process ${feed.pid} -> ${process.pid}   ${trade}`);
      seen++;
    }
    if (seen === LIVE_ROWS) break;
  }
  await fed;
  await db.close();
  say();
}

async function show(args: readonly string[]): Promise<void> {
  say(`\n$ ${commandLine(args)}`);
  await finished(start("cli/main.js", args));
  say();
}

function start(script: string, args: readonly string[]): ChildProcess {
  return spawn(process.execPath, [builtFile(script), ...args], { stdio: "inherit" });
}

async function finished(child: ChildProcess): Promise<void> {
  const [status] = await once(child, "exit");
  if (status !== 0) throw new SplayedError("IO", "The demo stopped, because the step above failed.");
}
