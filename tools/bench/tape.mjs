// Imports the tape and queries it, taking turns with DuckDB. Answers are compared before times are.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { closeSync, fsyncSync, openSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inProcess, inScratchFolder, median, peakMegabytes, round, timed } from "./measure.mjs";

const RUNS = 5;
const TABLE = "Market.Trades";
const DUCKDB_TYPES = `{Timestamp: 'TIMESTAMP_NS', Sym: 'VARCHAR', Venue: 'VARCHAR', Price: 'DOUBLE', Size: 'INTEGER',
  IsBuy: 'BOOLEAN', TradeId: 'BIGINT'}`;

const openOurs = async (path) => (await import("../../dist/index.js")).openDatabase(path);

async function openDuckDb(path) {
  const instance = await (await import("@duckdb/node-api")).DuckDBInstance.create(path);
  return { instance, connection: await instance.connect() };
}

export async function importOurs(path, csv) {
  const db = await openOurs(path);
  await db.import(TABLE, csv, { partitionBy: "Timestamp" });
  await db.close();
  return peakMegabytes();
}

export async function importDuckDb(path, csv) {
  const { instance, connection } = await openDuckDb(path);
  await connection.run(`CREATE TABLE trades AS FROM read_csv($1, header = true, columns = ${DUCKDB_TYPES})`, [csv]);
  await connection.run("CHECKPOINT");
  connection.closeSync();
  instance.closeSync();
  return peakMegabytes();
}

const rowsOf = async (table) => (await table.toRows()).map(Object.values);

/** By name: our query and DuckDB's. The first is not timed, and shows that both imports stored the same. */
const QUERIES = {
  totals: [
    (t) =>
      rowsOf(
        t.aggregate({
          by: ["Venue", "IsBuy"],
          columns: { n: "count()", ids: "sum(TradeId)", size: "sum(Size)", last: "max(Timestamp)" },
        }),
      ),
    "SELECT Venue, IsBuy, count(*), sum(TradeId), sum(Size), epoch_ns(max(Timestamp)) FROM trades GROUP BY ALL ORDER BY 1, 2",
  ],
  "sum(Price)": [(t) => rowsOf(t.aggregate({ columns: { sum: "sum(Price)" } })), "SELECT sum(Price) FROM trades"],
  "count of Price > 400 && Size >= 500": [
    async (t) => [[await t.where("Price > 400 && Size >= 500").count()]],
    "SELECT count(*) FROM trades WHERE Price > 400 AND Size >= 500",
  ],
  "count, sum, min and wavg by Sym": [
    (t) =>
      rowsOf(
        t.aggregate({
          by: ["Sym"],
          columns: { n: "count()", size: "sum(Size)", low: "min(Price)", vwap: "wavg(Price, Size)" },
        }),
      ),
    "SELECT Sym, count(*), sum(Size), min(Price), sum(Price * Size) / sum(Size) FROM trades GROUP BY Sym ORDER BY Sym",
  ],
  "last row by Sym": [
    (t) => rowsOf(t.lastBy("Sym").select("Sym", "Price", "TradeId")),
    "SELECT Sym, arg_max(Price, Timestamp), arg_max(TradeId, Timestamp) FROM trades GROUP BY Sym ORDER BY Sym",
  ],
  "a one-minute window, all columns": [
    (t) =>
      rowsOf(
        t
          .where("Timestamp >= '2024-03-06T15:00Z' && Timestamp < '2024-03-06T15:01Z'")
          .select("Timestamp", "Sym", "Venue", "Price", "Size", "IsBuy", "TradeId"),
      ),
    `SELECT epoch_ns(Timestamp), * EXCLUDE (Timestamp) FROM trades
      WHERE Timestamp >= TIMESTAMP_NS '2024-03-06 15:00:00' AND Timestamp < TIMESTAMP_NS '2024-03-06 15:01:00'`,
  ],
};

/** Sums of floats depend on the order of adding, so they need agree only to nine digits. */
function assertSameRows(ours, theirs, name) {
  assert.equal(ours.length, theirs.length, name);
  for (const [row, values] of ours.entries()) {
    for (const [column, value] of values.entries()) {
      const other = theirs[row][column];
      const isClose = typeof other === "number" && Math.abs(value - other) <= 1e-9 * Math.abs(other);
      assert.ok(isClose || String(value) === String(other), `${name}: ${value} here, and ${other} from DuckDB`);
    }
  }
}

function writeAndSync(path, bytes) {
  const piece = Buffer.alloc(2 ** 20, 1);
  const fd = openSync(path, "w");
  for (let done = 0; done < bytes; done += piece.length) writeSync(fd, piece);
  fsyncSync(fd);
  closeSync(fd);
}

const compared = (ours, theirs) => ({
  "splayed ms": round(ours),
  "DuckDB ms": round(theirs),
  ratio: round(theirs / ours),
});

export function run(rows = 10_000_000) {
  return inScratchFolder(async (folder) => {
    const [csv, ourPath, theirPath] = ["tape.csv", "db", "tape.duckdb"].map((name) => join(folder, name));
    execFileSync(process.execPath, [fileURLToPath(new URL("../ticks.mjs", import.meta.url)), String(rows), csv]);
    const imports = { importOurs: [], importDuckDb: [] };
    for (let turn = 0; turn < RUNS; turn++) {
      for (const [name, path] of [
        ["importOurs", ourPath],
        ["importDuckDb", theirPath],
      ]) {
        rmSync(path, { recursive: true, force: true });
        imports[name].push(await timed(() => inProcess(import.meta.url, name, path, csv).result));
      }
    }
    const [ours, theirs] = Object.values(imports).map((runs) => median(runs.map(({ millis }) => millis)));
    const results = { "CSV to a durable table, whole process": compared(ours, theirs) };

    const db = await openOurs(ourPath);
    const table = await db.table(TABLE);
    const { instance, connection } = await openDuckDb(theirPath);
    for (const [name, [ourQuery, sql]] of Object.entries(QUERIES)) {
      const times = [[], []];
      for (let turn = 0; turn <= RUNS; turn++) {
        const answers = [
          await timed(() => ourQuery(table)),
          await timed(async () => (await connection.runAndReadAll(sql)).getRows()),
        ];
        assertSameRows(answers[0].result, answers[1].result, name);
        if (turn > 0) for (const side of [0, 1]) times[side].push(answers[side].millis);
      }
      if (name !== "totals") results[name] = compared(...times.map(median));
    }
    const bytes = (await db.info())[0].locations.reduce((sum, location) => sum + location.bytes, 0);
    instance.closeSync();
    await db.close();

    console.log(`The tape, ${rows.toLocaleString("en-US")} rows. Medians of ${RUNS}; queries are warm.`);
    console.table(results);
    const [ourPeak, theirPeak] = Object.values(imports).map((runs) => Math.max(...runs.map(({ result }) => result)));
    const { millis } = await timed(() => writeAndSync(join(folder, "bare"), bytes));
    console.log(`Peak memory of the import: splayed ${ourPeak} MB, DuckDB ${theirPeak} MB.`);
    console.log(`A bare write and sync of the table's ${round(bytes / 1e6)} MB: ${round(millis)} ms.\n`);
  });
}
