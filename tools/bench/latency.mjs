// From the call of flush() to the row in another process's hands, beside a bare fs.watch of the same flushes.
import assert from "node:assert/strict";
import { once } from "node:events";
import { watch } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { defineTable, openDatabase } from "../../dist/index.js";
import { inProcess, inScratchFolder, percentile, round } from "./measure.mjs";

const FLUSHES = 3000;
const PAUSE_MILLIS = 5;
const Ticks = defineTable({
  name: "Ticks",
  columns: {
    Timestamp: "instant",
    Sym: "symbol",
    Venue: "symbol",
    Price: "float64",
    Size: "int32",
    IsBuy: "boolean",
    Id: "int32",
  },
  partitionBy: { column: "Date", from: "Timestamp" },
});
const tick = (Id) => ({
  Timestamp: BigInt(Id),
  Sym: `S${Id % 50}`,
  Venue: "XNYS",
  Price: Id / 8,
  Size: 100,
  IsBuy: true,
  Id,
});

export async function follow(path) {
  const db = await openDatabase(path, { readOnly: true });
  const updates = (await db.table(Ticks)).follow({ from: "now" });
  const arrivals = [];
  process.send({});
  for await (const { added } of updates) {
    const rows = await added.toRows();
    const now = process.hrtime.bigint();
    for (const { Id } of rows) assert.equal(Id, arrivals.push(now));
    if (arrivals.length === FLUSHES) break;
  }
  return arrivals;
}

export async function watchBare(file) {
  const signals = [];
  const watcher = watch(file, () => signals.push(process.hrtime.bigint()));
  process.send({});
  await once(process, "message");
  watcher.close();
  return signals;
}

export function run() {
  return inScratchFolder(async (path) => {
    const db = await openDatabase(path);
    const writer = await db.writer(Ticks);
    writer.append(tick(0));
    writer.flush();
    const follower = inProcess(import.meta.url, "follow", path);
    const bare = inProcess(
      import.meta.url,
      "watchBare",
      join(path, (await db.info())[0].locations[0].path, "table.size"),
    );
    await Promise.all([follower.ready, bare.ready]);
    await sleep(500);

    const calls = [];
    for (let id = 1; id <= FLUSHES; id++) {
      writer.append(tick(id));
      calls.push(process.hrtime.bigint());
      writer.flush();
      await sleep(PAUSE_MILLIS);
    }
    bare.child.send("stop");
    const [arrivals, signals] = await Promise.all([follower.result, bare.result]);
    await db.close();

    const summary = (endOf) => {
      const millis = calls.map((call, index) => Number(endOf(call, index) - call) / 1e6);
      return { "median ms": round(percentile(millis, 0.5)), "p99 ms": round(percentile(millis, 0.99)) };
    };
    console.log(`From flush() to another process: ${FLUSHES} flushes of one row, ${PAUSE_MILLIS} ms apart.`);
    console.table({
      "the row, through follow()": summary((_, index) => arrivals[index]),
      "a bare fs.watch signal": summary((call) => signals.find((signal) => signal > call)),
    });
    console.log();
  });
}
