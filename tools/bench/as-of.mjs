// Joins trades to the quotes that stood at their times and averages the spread, taking turns with DuckDB. Each runs in
// a process of its own, so that its peak memory is its own. Answers are compared before times are.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inProcess, inScratchFolder, median, peakMegabytes, round, timed } from "./measure.mjs";

const RUNS = 5;
const QUOTES_PER_TRADE = 5;
const SQL = `SELECT count(Ask - Bid), avg(Ask - Bid), avg(Price - (Bid + Ask) / 2)
  FROM trades ASOF LEFT JOIN quotes ON trades.Sym = quotes.Sym AND trades.Timestamp >= quotes.Timestamp`;

const openOurs = async (path) => (await import("../../dist/index.js")).openDatabase(path);

async function openDuckDb(path) {
  const instance = await (await import("@duckdb/node-api")).DuckDBInstance.create(path);
  return { instance, connection: await instance.connect() };
}

/** Writes trades.csv and quotes.csv, each made from a tape of its own, and loads them into both engines. */
export async function prepare(folder, quotes) {
  const { instance, connection } = await openDuckDb(join(folder, "duckdb"));
  const db = await openOurs(join(folder, "db"));
  const sides = [
    ["Trades", Math.round(quotes / QUOTES_PER_TRADE), "Timestamp, Sym, Price, Size"],
    ["Quotes", quotes, "Timestamp, Sym, Price AS Bid, round(Price + (1 + Size % 7) / 100, 2) AS Ask"],
  ];
  for (const [index, [name, rows, columns]] of sides.entries()) {
    const [tape, csv] = ["tape.csv", `${name.toLowerCase()}.csv`].map((file) => join(folder, file));
    const generator = fileURLToPath(new URL("../ticks.mjs", import.meta.url));
    execFileSync(process.execPath, [generator, String(rows), tape, String(index + 1)]);
    const source = `read_csv('${tape}', types = {Timestamp: 'TIMESTAMP_NS'})`;
    await connection.run(`CREATE TABLE ${name} AS SELECT ${columns} FROM ${source}; COPY ${name} TO '${csv}'`);
    await db.import(`Market.${name}`, csv, { partitionBy: "Timestamp", zone: "UTC" });
    rmSync(tape);
  }
  await connection.run("CHECKPOINT");
  instance.closeSync();
  await db.close();
}

/** The first run, which reads cold and checks checksums, and the median of those after it. */
async function measure(query) {
  const runs = [];
  for (let turn = 0; turn <= RUNS; turn++) runs.push(await timed(query));
  const [first, ...warm] = runs.map(({ millis }) => millis);
  return { answer: runs[0].result.map(Number), first, warm: median(warm), megabytes: peakMegabytes() };
}

export async function joinOurs(folder) {
  const db = await openOurs(join(folder, "db"));
  const [trades, quotes] = [await db.table("Market.Trades"), await db.table("Market.Quotes")];
  const summary = trades
    .asOf(quotes, { by: ["Sym"] })
    .derive({ Spread: "Ask - Bid" })
    .aggregate({ columns: { n: "count(Spread)", spread: "avg(Spread)", slip: "avg(Price - (Bid + Ask) / 2)" } });
  return measure(async () => Object.values((await summary.toRows())[0]));
}

export async function joinDuckDb(folder) {
  const { connection } = await openDuckDb(join(folder, "duckdb"));
  return measure(async () => (await connection.runAndReadAll(SQL)).getRows()[0]);
}

export function run(quotes = 10_000_000) {
  return inScratchFolder(async (folder) => {
    await inProcess(import.meta.url, "prepare", folder, quotes).result;
    const ours = await inProcess(import.meta.url, "joinOurs", folder).result;
    const others = { DuckDB: await inProcess(import.meta.url, "joinDuckDb", folder).result };
    const results = {};
    for (const [name, { answer, first, warm, megabytes }] of Object.entries({ splayed: ours, ...others })) {
      const isClose = answer.every((value, index) => Math.abs(value - ours.answer[index]) <= 1e-9 * Math.abs(value));
      assert.ok(isClose, `${ours.answer} here, and ${answer} from ${name}`);
      const ratio = round(warm / ours.warm);
      results[name] = { "first ms": round(first), "warm ms": round(warm), "warm ratio": ratio, "peak MB": megabytes };
    }
    const [tradeCount, quoteCount] = [quotes / QUOTES_PER_TRADE, quotes].map((rows) => rows.toLocaleString("en-US"));
    console.log(`An as-of join of ${tradeCount} trades to ${quoteCount} quotes. Warm is the median of ${RUNS}.`);
    console.table(results);
  });
}
