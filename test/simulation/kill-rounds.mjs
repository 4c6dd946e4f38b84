// Kills a real writer again and again while readers run. It resumes from its position each time.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { defineTable, openDatabase } from "../../dist/index.js";
import { randomFrom } from "./random.mjs";

const Events = defineTable({
  name: "Events",
  columns: { At: "instant", Id: "int32", Tag: "symbol", Text: "string" },
  partitionBy: { column: "Date", from: "At" },
});
const ROWS_PER_TRANSACTION = 4;
const TRANSACTIONS_PER_DAY = 400;

/** Every transaction has rows on both sides of a midnight. */
function rowOf(id) {
  const day = Math.floor(id / ROWS_PER_TRANSACTION / TRANSACTIONS_PER_DAY) + ((id % ROWS_PER_TRANSACTION) >> 1);
  return { At: BigInt(day) * 86_400_000_000_000n + BigInt(id), Id: id, Tag: `t${id % 97}`, Text: `row ${id}` };
}

async function writeUntil(path, lastPosition) {
  const db = await openDatabase(path);
  const writer = await db.writer(Events, { flushEvery: 1, forceEvery: 7 });
  const first = Number(writer.position ?? -1n) + 1;
  process.send("open");
  for (let position = first; position <= lastPosition; position++) {
    const ids = Array.from({ length: ROWS_PER_TRANSACTION }, (_, row) => position * ROWS_PER_TRANSACTION + row);
    writer.transaction(() => ids.map((id) => writer.append(rowOf(id))), { position: BigInt(position) });
    if (position === first + 10) process.send("writing");
    if (position % 5 === 0) await sleep(1);
  }
  await db.close();
}

const startWriter = (path, lastPosition) =>
  fork(fileURLToPath(import.meta.url), [path, lastPosition], { execArgv: [] });

/** The ids that a new reader sees, having checked that none is repeated and no transaction is partial in a location. */
async function readIds(path) {
  const db = await openDatabase(path, { readOnly: true });
  const { Id } = await (await db.table(Events)).select("Id").toColumns();
  await db.close();
  const ids = new Set(Id);
  assert.equal(ids.size, Id.length, "a row is there twice");
  for (const id of ids) assert.ok(ids.has(id ^ 1), `row ${id} is there without the rest of its transaction`);
  return ids;
}

/** Returns the number of rows written. */
export async function runKillRounds(path, rounds, seed = 1) {
  const random = randomFrom(seed);
  const db = await openDatabase(path);
  await (await db.writer(Events)).close();
  const followed = [];
  const following = (async () => {
    for await (const { added, removed } of (await db.table(Events)).follow()) {
      assert.equal(await removed.count(), 0, "a follower was told that rows went away");
      for (const row of await added.toRows()) followed.push(row);
    }
  })();

  let seen = new Set();
  const readAgain = async () => {
    const now = await readIds(path);
    for (const id of seen) assert.ok(now.has(id), `row ${id} was seen and then went away`);
    seen = now;
  };
  for (let round = 0; round < rounds; round++) {
    const writer = startWriter(path, Infinity);
    const exited = once(writer, "exit");
    // Its first rows take locks over and recover two locations. A third of the kills aim at that, and the rest later.
    const stage = round % 3 === 2 ? "open" : "writing";
    await Promise.race([new Promise((reached) => writer.on("message", (said) => said === stage && reached())), exited]);
    const killing = sleep(random.below(40)).then(() => writer.kill("SIGKILL"));
    await readAgain();
    await killing;
    assert.deepEqual(await exited, [null, "SIGKILL"], "the writer failed by itself");
    await readAgain();
  }

  const lastPosition = Math.floor([...seen].reduce((a, b) => Math.max(a, b), 0) / ROWS_PER_TRANSACTION) + 10;
  assert.deepEqual(await once(startWriter(path, lastPosition), "exit"), [0, null]);
  const total = (lastPosition + 1) * ROWS_PER_TRANSACTION;
  await readAgain();
  assert.equal(seen.size, total);
  for (let waits = 0; followed.length < total && waits < 1000; waits++) await Promise.race([sleep(10), following]);
  assert.equal(followed.length, total, "the follower did not get each row once");
  for (const [id, { Date: _, ...row }] of followed.sort((a, b) => a.Id - b.Id).entries())
    assert.deepEqual(row, rowOf(id));
  assert.deepEqual((await db.verify()).problems, []);
  await db.close();
  await following;
  return total;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await writeUntil(process.argv[2], Number(process.argv[3]));
  process.disconnect();
}
