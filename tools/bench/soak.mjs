// Four writers and eight followers for minutes on end, with a roll-over every few seconds. Every follower must get
// every row once and in order, and memory and descriptors must stay flat.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { defineTable, openDatabase } from "../../dist/index.js";
import { inProcess, inScratchFolder, round } from "./measure.mjs";

const WRITERS = 4;
const FOLLOWERS = 8;
const ROWS_PER_FLUSH = 20;
const PAUSE_MILLIS = 40;
const SECONDS_PER_DAY = 10;
const Feed = defineTable({
  name: "Feed",
  columns: { At: "instant", Writer: "int32", Id: "int32", Sym: "symbol", IsLast: "boolean" },
  partitionBy: { column: "Date", from: "At" },
});

/** Samples this process at a fifth of the run, when it has warmed up, at three fifths and at the end. */
function sampleUse(minutes) {
  const sample = () => {
    globalThis.gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    return { heap: (heapUsed + external) / 1e6, rss: rss / 1e6, descriptors: readdirSync("/dev/fd").length };
  };
  return Promise.all([0.2, 0.6, 0.99].map((share) => sleep(share * minutes * 60_000).then(sample)));
}

export async function write(path, number, startMillis, minutes) {
  const db = await openDatabase(path);
  const writer = await db.writer(Feed, { stream: `w${number}` });
  const use = sampleUse(minutes);
  let rows = 0;
  const append = (IsLast) => {
    const At = BigInt(Date.now() - startMillis) * BigInt((86_400 / SECONDS_PER_DAY) * 1e6);
    writer.append({ At, Writer: number, Id: rows++, Sym: `S${rows % 500}`, IsLast });
  };
  while (Date.now() < startMillis + minutes * 60_000) {
    for (let row = 0; row < ROWS_PER_FLUSH; row++) append(false);
    writer.flush();
    await sleep(PAUSE_MILLIS);
  }
  append(true);
  await use;
  await db.close();
  return { rows, use: await use };
}

export async function follow(path, poll, minutes) {
  const db = await openDatabase(path, { readOnly: true, poll });
  const use = sampleUse(minutes);
  const rows = Array(WRITERS).fill(0);
  let ended = 0;
  for await (const { added } of (await db.table(Feed)).follow()) {
    for (const { Writer, Id, IsLast } of await added.toRows()) {
      assert.equal(Id, rows[Writer]++);
      ended += Number(IsLast);
    }
    if (ended === WRITERS) break;
  }
  return { rows, use: await use };
}

export function run(minutes = 10) {
  return inScratchFolder(async (path) => {
    const db = await openDatabase(path);
    await (await db.writer(Feed)).close();
    const start = Date.now();
    const all = (count, begin) => Promise.all(Array.from({ length: count }, (_, number) => begin(number).result));
    const [writers, followers] = await Promise.all([
      all(WRITERS, (number) => inProcess(import.meta.url, "write", path, number, start, minutes)),
      all(FOLLOWERS, (number) => inProcess(import.meta.url, "follow", path, number >= 6, minutes)),
    ]);
    const written = writers.map(({ rows }) => rows);
    for (const { rows } of followers) assert.deepEqual(rows, written);
    const { problems, rows, locations } = await db.verify();
    assert.deepEqual(problems, []);

    const most = (processes, field) =>
      [0, 1, 2].map((at) => round(Math.max(...processes.map(({ use }) => use[at][field])))).join(" > ");
    const summary = (processes) => ({
      "live heap MB": most(processes, "heap"),
      "resident MB": most(processes, "rss"),
      descriptors: most(processes, "descriptors"),
    });
    console.log(`${minutes} minutes: each follower got each of ${rows} rows in ${locations} locations once, in order.`);
    console.log("The most that any process used, at 20%, 60% and 99% of the run:");
    console.table({ writers: summary(writers), followers: summary(followers) });
  });
}
