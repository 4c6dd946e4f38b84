import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { startProgram } from "../helpers.js";
import { DAY, database, MANUAL, MONDAY, range } from "../tables.js";
import { bytesReadBy, withoutPushdown } from "./random/agreement.js";

const BLOCK = 16_384;
const ROWS = 24 * BLOCK;
const Tape = defineTable({
  name: "Tape",
  columns: { Timestamp: "instant", Sym: "symbol", Id: "int32" },
  partitionBy: { column: "Date", from: "Timestamp" },
});

/** Three days of eight blocks each. */
async function tape() {
  const db = await database();
  const writer = await db.writer(Tape, MANUAL);
  const Id = Int32Array.from(range(0, ROWS));
  const Timestamp = BigInt64Array.from(Id, (id) => MONDAY + (BigInt(id) * 3n * DAY) / BigInt(ROWS));
  writer.appendColumns({ Timestamp, Sym: Array.from(Id, (id) => (id === 5 ? "Rare" : `S${id % 9}`)), Id });
  await writer.close();
  return { db, table: await db.table(Tape) };
}

test("pushdown, head, tail and lastBy read no more than they need", async () => {
  const { table } = await tape();
  const [whole, block] = [16 * ROWS, 16 * BLOCK];
  const minute = table.where("Timestamp >= '2024-03-05T15:00Z' && Timestamp < '2024-03-05T15:01Z'");
  expect(await bytesReadBy(table)).toBe(whole);
  expect(await bytesReadBy(minute)).toBeLessThan(whole / 100);
  expect(await bytesReadBy(withoutPushdown(minute))).toBeGreaterThan(whole / 2);
  expect(await minute.explain()).toMatch(/partition value +2 +16 +262,144 +4,194,304 /);
  expect(await bytesReadBy(table.where("Sym == 'Absent'"))).toBe(0);
  expect(await bytesReadBy(table.where("Sym == 'Rare'"))).toBeLessThan(whole / 10);
  expect([await bytesReadBy(table.head(3)), await bytesReadBy(table.tail(3))]).toEqual([48, 48]);
  expect(await bytesReadBy(table.where("Id % 2 == 0").tail(3))).toBeLessThan(block);
  expect(await bytesReadBy(table.where("Sym != 'Rare'").lastBy("Sym"))).toBeLessThan(2 * block);
});

test("in a small heap, toRows is refused with advice, and batches, an aggregate and a top ten go through", async () => {
  const { db } = await tape();
  const source = `
    const table = await (await splayed.openDatabase(args[0], { readOnly: true })).table("Tape");
    const wide = table.derive({ A: "Id * 2", B: "formatDate(Timestamp)", C: "Sym", D: "Sym", E: "Sym", F: "Sym" });
    for (const attempt of [() => wide.toRows(), () => wide.sort("-Id").toColumns()]) {
      await attempt().catch((error) => console.log(error.code, error.message));
    }
    let rows = 0;
    for await (const { Id } of wide.batches()) rows += Id.length;
    console.log(rows, await wide.aggregate({ by: ["B", "C"] }).count(), (await wide.sort("-A").head(10).toRows())[0].Id);`;
  process.env.NODE_OPTIONS = "--max-old-space-size=32";
  const run = startProgram(source, db.path);
  delete process.env.NODE_OPTIONS;
  expect([await run.exited, run.stderr]).toEqual([0, ""]);
  expect(run.lines).toEqual([
    expect.stringMatching(/^LIMIT .* batches\(\)/),
    expect.stringMatching(/^LIMIT The rows to sort .* head or tail/),
    `${ROWS} 28 ${ROWS - 1}`,
  ]);
});

test("a group's sum of int32 values is exact beyond what a float64 holds", async () => {
  const db = await database();
  const Sizes = defineTable({ name: "Sizes", columns: { Key: "int32", Size: "int32" } });
  const Key = new Int32Array(5e6).map((_, row) => (row % 50 === 0 ? row % 10_000 : 1));
  const writer = await db.writer(Sizes, MANUAL);
  writer.appendColumns({ Key, Size: new Int32Array(Key.length).fill(2 ** 31 - 1) });
  await writer.close();
  const groups = (await db.table(Sizes)).aggregate({ by: ["Key"], columns: { Total: "sum(Size)" } });
  expect(await groups.where("Key == 1").toRows()).toEqual([{ Key: 1, Total: 4_900_000n * (2n ** 31n - 1n) }]);
});
