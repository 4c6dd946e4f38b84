// Counting and following a table of thousands of locations: a few rows a day in each of four streams.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../../dist/index.js";
import { inProcess, inScratchFolder, median, peakMegabytes, round, timed } from "./measure.mjs";

const STREAMS = ["a", "b", "c", "d"];
const ROWS_PER_LOCATION = 3;
const IDLE_SECONDS = 20;
const RUNS = 5;

async function build(folder, days) {
  const csv = join(folder, "days.csv");
  const lines = Array.from({ length: days * ROWS_PER_LOCATION }, (_, row) => {
    const time = new Date(Date.UTC(2015, 0, 1 + Math.floor(row / ROWS_PER_LOCATION), 10)).toISOString();
    return `${time},S${row % 3},${row}.5,${row}`;
  });
  writeFileSync(csv, ["Timestamp,Sym,Price,Size", ...lines].join("\n"));
  const db = await openDatabase(join(folder, `db${days}`));
  for (const stream of STREAMS) await db.import("T", csv, { partitionBy: "Timestamp", stream, again: true });
  return db;
}

export async function count(path, where) {
  const { millis, result } = await timed(async () => {
    const table = await (await openDatabase(path, { readOnly: true })).table("T");
    return (where ? table.where(where) : table).count();
  });
  return { millis, rows: result, megabytes: peakMegabytes() };
}

export async function readBare(path) {
  const { millis, result } = await timed(() => {
    let rows = 0;
    for (const stream of STREAMS) {
      const folder = join(path, "Main/Partitions", stream);
      for (const day of readdirSync(folder)) rows += readFileSync(`${folder}/${day}/T/table.size`).readUInt32LE(48);
    }
    return rows;
  });
  return { millis, rows: result };
}

export async function followIdle(path) {
  const db = await openDatabase(path, { readOnly: true });
  const updates = (await db.table("T")).follow({ from: "now" })[Symbol.asyncIterator]();
  const next = updates.next();
  await sleep(3000);
  const before = process.cpuUsage();
  await sleep(1000 * IDLE_SECONDS);
  const { user, system } = process.cpuUsage(before);
  process.send({});
  assert.equal(await (await next).value.added.count(), 1);
  const arrived = process.hrtime.bigint();
  await db.close();
  return { percent: (user + system) / 1e4 / IDLE_SECONDS, arrived, megabytes: peakMegabytes() };
}

async function measure(folder, locations) {
  const db = await build(folder, locations / STREAMS.length);
  const runs = { all: [], bare: [], day: [] };
  for (let turn = 0; turn < RUNS; turn++) {
    runs.all.push(await inProcess(import.meta.url, "count", db.path).result);
    runs.bare.push(await inProcess(import.meta.url, "readBare", db.path).result);
    runs.day.push(await inProcess(import.meta.url, "count", db.path, "Date == '2015-02-02'").result);
  }
  const wanted = [locations, locations, STREAMS.length].map((each) => each * ROWS_PER_LOCATION);
  assert.deepEqual(
    Object.values(runs).map(([{ rows }]) => rows),
    wanted,
  );
  const [all, bare, day] = Object.values(runs).map((each) => median(each.map(({ millis }) => millis)));

  const follower = inProcess(import.meta.url, "followIdle", db.path);
  await follower.ready;
  const writer = await db.writer("T", { stream: "b" });
  const appended = process.hrtime.bigint();
  writer.append({ Timestamp: new Date("2015-01-03T23:00Z") });
  await db.close();
  const { percent, arrived, megabytes } = await follower.result;
  return {
    "count ms": round(all),
    "bare read ms": round(bare),
    "times bare": round(all / bare),
    "one day ms": round(day),
    "count MB": runs.all[0].megabytes,
    "idle % of a core": round(percent),
    "follower MB": megabytes,
    "late row ms": round(Number(arrived - appended) / 1e6),
  };
}

export function run() {
  return inScratchFolder(async (folder) => {
    const results = {
      "1,000 locations": await measure(folder, 1000),
      "10,000 locations": await measure(folder, 10_000),
    };
    console.log(`Many locations. Each count is the first in a fresh process; medians of ${RUNS}.`);
    console.table(results);
    console.log();
  });
}
