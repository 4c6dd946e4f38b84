// Writing from a program: rows one at a time, and small durable commits, beside DuckDB's appender.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { bareWrite } from "./machine.mjs";
import { inProcess, inScratchFolder, median, peakMegabytes, RUNS, timed } from "./measure.mjs";
import { COLUMNS } from "./tape.mjs";

const ROW_BYTES = 37;
const START = 1_709_562_600_000_000_000n;
const SYMS = Array.from({ length: 500 }, (_, index) => `S${index}`);
const tick = (id) => ({
  Timestamp: START + BigInt(id) * 1000n,
  Sym: SYMS[(id * 7) % 500],
  Venue: id % 3 === 0 ? "XNYS" : "XNAS",
  Price: 100 + (id % 1000) / 8,
  Size: 1 + (id % 900),
  IsBuy: id % 2 === 0,
  TradeId: BigInt(id),
});

/** Each of `callers` appends `rows` rows and waits until they are durable, `commits` times over. */
const WORK = {
  "2 million `append(row)`, then `close`": { callers: 1, commits: 1, rows: 2_000_000, target: 2 },
  "200 durable commits of 100 rows, in turn": { callers: 1, commits: 200, rows: 100, target: 0.5 },
  "the same from 100 callers at once": { callers: 100, commits: 2, rows: 100 },
};

const SIDES = {
  async splayed(path) {
    const { defineTable, openDatabase } = await import("../../dist/index.js");
    const db = await openDatabase(path);
    const partitionBy = { column: "Date", from: "Timestamp" };
    const writer = await db.writer(defineTable({ name: "trades", columns: COLUMNS, partitionBy }));
    return {
      caller: async () => ({ append: (row) => writer.append(row), commit: () => writer.force() }),
      close: () => writer.close(),
      async totals() {
        const columns = { n: "count()", ids: "sum(TradeId)" };
        return Object.values((await (await db.table("trades")).aggregate({ columns }).toRows())[0]);
      },
    };
  },
  async duckdb(path) {
    const { DuckDBInstance, DuckDBTimestampNanosecondsValue } = await import("@duckdb/node-api");
    const { columnsSql } = await import("./engines/duckdb.mjs");
    const instance = await DuckDBInstance.create(path);
    const first = await instance.connect();
    await first.run(`CREATE TABLE trades (${columnsSql(COLUMNS)})`);
    return {
      async caller() {
        const appender = await (await instance.connect()).createAppender("trades");
        const append = (row) => {
          appender.appendTimestampNanoseconds(new DuckDBTimestampNanosecondsValue(row.Timestamp));
          appender.appendVarchar(row.Sym);
          appender.appendVarchar(row.Venue);
          appender.appendDouble(row.Price);
          appender.appendInteger(row.Size);
          appender.appendBoolean(row.IsBuy);
          appender.appendBigInt(row.TradeId);
          appender.endRow();
        };
        return { append, commit: () => appender.flushSync() };
      },
      close() {},
      totals: async () => (await first.runAndReadAll("SELECT count(*), sum(TradeId) FROM trades")).getRows()[0],
    };
  },
};

export async function write(engine, path, { callers, commits, rows }) {
  const side = await SIDES[engine](path);
  const ready = await Promise.all(Array.from({ length: callers }, side.caller));
  let next = 0;
  const work = async ({ append, commit }) => {
    for (let done = 0; done < commits; done++) {
      for (let row = 0; row < rows; row++) append(tick(next++));
      await commit();
    }
  };
  const { millis } = await timed(async () => {
    await Promise.all(ready.map(work));
    await side.close();
  });
  assert.deepEqual((await side.totals()).map(Number), [next, (next * (next - 1)) / 2]);
  return { millis, megabytes: peakMegabytes() };
}

export function run() {
  return inScratchFolder(async (folder) => {
    const results = [];
    for (const [work, plan] of Object.entries(WORK)) {
      const runs = { splayed: [], duckdb: [] };
      for (let turn = 0; turn < RUNS; turn++) {
        for (const engine of Object.keys(runs)) {
          const path = join(folder, `${engine}-${results.length}-${turn}`);
          runs[engine].push(await inProcess(import.meta.url, "write", engine, path, plan).result);
          rmSync(path, { recursive: true });
        }
      }
      const [splayed, duckdb] = Object.values(runs).map((each) => median(each.map(({ millis }) => millis)));
      const limit = bareWrite(folder, plan.callers * plan.rows * ROW_BYTES, plan.commits);
      results.push({
        work,
        target: plan.target,
        millis: { splayed, duckdb },
        limit,
        megabytes: runs.splayed[0].megabytes,
      });
    }
    return results;
  });
}
