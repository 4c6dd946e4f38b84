// 200 clients of `/events` for minutes on end, under a feed that flushes every few milliseconds and rolls over every
// few seconds. Some never read, and some keep leaving. The rest must keep up, and the watcher's memory must stay flat.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { get } from "node:http";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { defineTable, openDatabase } from "../../build/index.js";
import { inProcess, inScratchFolder, round } from "./measure.mjs";

const CLIENTS = { steady: 180, stuck: 10, restless: 10 };
const STREAMS = 4;
const PAUSE_MILLIS = 5;
const SECONDS_PER_DAY = 20;
const SAMPLES = 5;
const MOST_GROWTH_MB = 2;
const Feed = defineTable({
  name: "Feed",
  columns: { At: "instant", Id: "int32" },
  partitionBy: { column: "Date", from: "At" },
});

export async function write(path, minutes) {
  const db = await openDatabase(path);
  const open = (_, number) => db.writer(Feed, { stream: `w${number}` });
  const writers = await Promise.all(Array.from({ length: STREAMS }, open));
  let rows = 0;
  for (const start = Date.now(); Date.now() < start + minutes * 60_000; await sleep(PAUSE_MILLIS)) {
    const writer = writers[rows % STREAMS];
    writer.append({ At: BigInt(Date.now() - start) * BigInt((86_400 / SECONDS_PER_DAY) * 1e6), Id: rows++ });
    writer.flush();
  }
  await db.close();
  return rows;
}

/** Runs the watcher, and samples this process until it is told to stop. */
export async function watch(path, minutes) {
  const { LocalStore } = await import("../../build/locations/store.js");
  const { DatabaseWatch } = await import("../../build/watcher/database-watch.js");
  const { serve } = await import("../../build/watcher/http/server.js");
  const { Monitor } = await import("../../build/watcher/overview/monitor.js");
  const stop = new AbortController();
  const monitor = new Monitor(new DatabaseWatch(new LocalStore(path, { readOnly: true })));
  const running = monitor.run(stop.signal);
  const told = once(process, "message");
  process.send({ url: await serve(monitor, { host: "127.0.0.1", port: 0 }, stop.signal) });

  const samples = [];
  for (let sample = 1; sample <= SAMPLES; sample++) {
    const [start, before] = [performance.now(), process.cpuUsage()];
    await sleep((minutes * 60_000) / SAMPLES);
    const { user, system } = process.cpuUsage(before);
    globalThis.gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    samples.push({
      minute: round((sample * minutes) / SAMPLES),
      "live heap MB": round((heapUsed + external) / 1e6),
      "resident MB": round(rss / 1e6),
      descriptors: readdirSync("/dev/fd").length,
      "% of a core": round((user + system) / 10 / (performance.now() - start)),
    });
  }
  await told;
  stop.abort();
  await running;
  monitor.watch.close();
  return samples;
}

/** A client that keeps each location's rows. It reads nothing until `read` is called. */
async function connect(url) {
  const [response] = await once(get(`${url}events`, { agent: false }), "response");
  assert.equal(response.statusCode, 200);
  const sizes = new Map();
  const client = {
    events: 0,
    rows: () => [...sizes.values()].reduce((sum, rows) => sum + rows, 0),
    leave: () => response.destroy(),
    read() {
      createInterface({ input: response }).on("line", (line) => {
        const { stream, partition, rows } = line.startsWith("data: ") ? JSON.parse(line.slice(6)) : {};
        if (rows === undefined) return;
        assert(rows >= (sizes.get(stream + partition) ?? 0));
        sizes.set(stream + partition, rows);
        client.events++;
      });
      return client;
    },
  };
  return client;
}

/** Comes, scrapes the metrics and goes, again and again. */
async function fidget(url, signal) {
  let visits = 0;
  for (; !signal.aborted; visits++) {
    const client = (await connect(url)).read();
    assert.match(await (await fetch(`${url}metrics`)).text(), /splayed_rows/);
    await sleep(1000);
    client.leave();
  }
  return visits;
}

export function run(minutes = 5) {
  return inScratchFolder(async (path) => {
    const watcher = inProcess(import.meta.url, "watch", path, minutes);
    const [{ url }] = await watcher.ready;
    const many = (count, make) => Promise.all(Array.from({ length: count }, make));
    const steady = await many(CLIENTS.steady, async () => (await connect(url)).read());
    const stuck = await many(CLIENTS.stuck, () => connect(url));
    const fed = new AbortController();
    const visits = many(CLIENTS.restless, () => fidget(url, fed.signal));
    const rows = await inProcess(import.meta.url, "write", path, minutes).result;
    fed.abort();

    const clients = [...steady, ...stuck.map((client) => client.read())];
    for (const deadline = Date.now() + 60_000; clients.some((client) => client.rows() !== rows); await sleep(50)) {
      assert(Date.now() < deadline, "A client never heard of the last row.");
    }
    const visited = (await visits).reduce((sum, each) => sum + each);
    for (const client of clients) client.leave();
    watcher.child.send("stop");
    const samples = await watcher.result;

    console.log(
      `${minutes} minutes, ${rows} flushes. All ${clients.length} clients that stayed ended on the last row.`,
    );
    console.log(`One that read had ${steady[0].events} events, and one that was stuck had ${stuck[0].events}.`);
    console.log(`Others came and went ${visited} times. The watcher's process:`);
    console.table(samples);
    const growth = samples.at(-1)["live heap MB"] - samples[0]["live heap MB"];
    assert(growth < MOST_GROWTH_MB, `The watcher's heap grew by ${round(growth)} MB.`);
  });
}
