// The tape: importing it, querying it, and a whole process that counts it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { contest } from "./contest.mjs";
import { inScratchFolder, median, RUNS, timed } from "./measure.mjs";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const COLUMNS = {
  Timestamp: "instant",
  Sym: "symbol",
  Venue: "symbol",
  Price: "float64",
  Size: "int32",
  IsBuy: "boolean",
  TradeId: "int64",
};
const NAMES = Object.keys(COLUMNS);
const [, ...OTHERS] = NAMES;

/** The same question for both peers. `nanos` and `at` differ between their dialects. */
export const inSql = (sql) => ({
  duckdb: sql({ nanos: "epoch_ns", at: (text) => `TIMESTAMP_NS '${text}'` }),
  clickhouse: sql({ nanos: "toUnixTimestamp64Nano", at: (text) => `'${text}'` }),
});

export const LOAD = { work: "CSV to a durable table", target: 3 };

export const QUERIES = {
  "`sum(Price)`": {
    target: 1.3,
    splayed: (t) => t.aggregate({ columns: { sum: "sum(Price)" } }),
    ...inSql(() => "SELECT sum(Price) FROM trades"),
  },
  "count of `Price > 400 && Size >= 500`": {
    target: 2,
    as: "count",
    splayed: (t) => t.where("Price > 400 && Size >= 500"),
    ...inSql(() => "SELECT count(*) FROM trades WHERE Price > 400 AND Size >= 500"),
  },
  "count, sum, min and wavg by `Sym`": {
    target: 1.5,
    splayed: (t) =>
      t.aggregate({
        by: ["Sym"],
        columns: { n: "count()", size: "sum(Size)", low: "min(Price)", vwap: "wavg(Price, Size)" },
      }),
    ...inSql(
      () =>
        "SELECT Sym, count(*), sum(Size), min(Price), sum(Price * Size) / sum(Size) FROM trades GROUP BY Sym ORDER BY Sym",
    ),
  },
  "one-minute bars for `AAA`": {
    target: 3,
    splayed: (t) =>
      t.where("Sym == 'AAA'").aggregate({
        bin: { Timestamp: "PT1M" },
        columns: { o: "first(Price)", h: "max(Price)", l: "min(Price)", c: "last(Price)", v: "sum(Size)" },
      }),
    duckdb: `SELECT epoch_ns(Timestamp) // 60000000000 * 60000000000 AS bin, arg_min(Price, Timestamp), max(Price),
      min(Price), arg_max(Price, Timestamp), sum(Size) FROM trades WHERE Sym = 'AAA' GROUP BY bin ORDER BY bin`,
    clickhouse: `SELECT toInt64(toStartOfMinute(Timestamp) AS bin) * 1000000000, argMin(Price, Timestamp), max(Price),
      min(Price), argMax(Price, Timestamp), sum(Size) FROM trades WHERE Sym = 'AAA' GROUP BY bin ORDER BY bin`,
  },
  "last row by `Sym`": {
    target: 10,
    splayed: (t) => t.lastBy("Sym").select(...NAMES),
    duckdb: `SELECT epoch_ns(Timestamp), ${OTHERS} FROM trades
      WHERE rowid IN (SELECT arg_max(rowid, Timestamp) FROM trades GROUP BY Sym) ORDER BY Sym`,
    clickhouse: `SELECT toUnixTimestamp64Nano(Timestamp), ${OTHERS} FROM trades
      WHERE (Timestamp, Sym) IN (SELECT max(Timestamp), Sym FROM trades GROUP BY Sym) ORDER BY Sym`,
  },
  "a one-minute window, all columns": {
    target: 2,
    splayed: (t) => t.where("Timestamp >= '2024-03-06T15:00Z' && Timestamp < '2024-03-06T15:01Z'").select(...NAMES),
    ...inSql(
      ({ nanos, at }) => `SELECT ${nanos}(Timestamp), ${OTHERS} FROM trades
        WHERE Timestamp >= ${at("2024-03-06 15:00:00")} AND Timestamp < ${at("2024-03-06 15:01:00")}`,
    ),
  },
  "`Price` as a `Float64Array`": {
    target: 10,
    as: "floats",
    splayed: (t) => t.select("Price"),
    ...inSql(() => "SELECT Price FROM trades"),
  },
  "all rows of `TFA`, indexed": {
    target: 2,
    isPrepared: true,
    splayed: (t) => t.where("Sym == 'TFA'").select(...NAMES),
    ...inSql(({ nanos }) => `SELECT ${nanos}(Timestamp), ${OTHERS} FROM trades WHERE Sym = 'TFA' ORDER BY Timestamp`),
  },
};

export async function prepare(path) {
  const db = await (await import("../../dist/index.js")).openDatabase(path);
  await db.index("trades", ["Sym"]);
  await db.close();
}

/** Writes the tape in a folder, and describes it as a table. */
export function writeTape(folder, rows, seed = 1) {
  const csv = join(folder, "tape.csv");
  execFileSync(process.execPath, [join(ROOT, "tools/ticks.mjs"), String(rows), csv, String(seed)]);
  return { name: "trades", csv, columns: COLUMNS, time: "Timestamp" };
}

async function timeProcesses(folder, rows) {
  const script = `import { DuckDBInstance } from "@duckdb/node-api";
    const db = await (await DuckDBInstance.create(process.argv[1], { access_mode: "READ_ONLY" })).connect();
    console.log(String((await db.runAndReadAll("SELECT count(*) FROM trades")).getRows()[0][0]));`;
  const commands = {
    splayed: ["dist/cli/main.js", "query", join(folder, "splayed"), "trades", "--count"],
    duckdb: ["--input-type=module", "-e", script, join(folder, "duckdb")],
    limit: ["--input-type=module", "-e", `console.log("${rows}")`],
  };
  const runs = { splayed: [], duckdb: [], limit: [] };
  for (let turn = 0; turn < 3 * RUNS; turn++) {
    for (const [name, args] of Object.entries(commands)) {
      const { millis, result } = await timed(() => execFileSync(process.execPath, args, { cwd: ROOT }));
      assert.equal(Number(result), rows);
      runs[name].push(millis);
    }
  }
  const millis = { splayed: median(runs.splayed), duckdb: median(runs.duckdb) };
  return { work: "a whole `query --count` process", target: 2, millis, limit: median(runs.limit) };
}

export function run(rows = 10_000_000) {
  return inScratchFolder(async (folder) => [
    ...(await contest(import.meta.url, folder, [writeTape(folder, rows)])),
    await timeProcesses(folder, rows),
  ]);
}
