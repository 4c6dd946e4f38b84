import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { failureOf, scratch } from "../helpers.js";
import { database, filesUnder, idsIn, MANUAL, TRADES_SPEC, Trades, trade, write } from "../tables.js";

const NAME = Trades.name;

async function threeDays() {
  const db = await database();
  await write(db, Trades, [trade(0), trade(1, 1), trade(2, 2), { ...trade(3), Timestamp: null }]);
  await db.merge(NAME, { before: "2024-03-05" });
  await write(db, Trades, [trade(4)]);
  return db;
}

test("partitions before a value go, merged or not, and a dry run only lists them", async () => {
  const db = await threeDays();
  const listed = await db.drop(NAME, { before: "2024-03-06", dryRun: true });
  expect(listed.map(({ partition, format }) => `${partition} ${format}`)).toEqual([
    "2024-03-04 parquet",
    "2024-03-04 splayed",
    "2024-03-05 splayed",
  ]);
  expect(await idsIn(db.path)).toEqual([3, 0, 4, 1, 2]);
  expect(await db.drop(NAME, { before: "2024-03-06" })).toEqual(listed);
  expect(await idsIn(db.path)).toEqual([3, 2]);
  expect(filesUnder(db.path).filter((path) => /2024-03-0[45]/.test(path))).toEqual([]);
});

test("a month is not before one of its own days, and numbers are compared as numbers", async () => {
  const db = await database();
  await write(db, defineTable({ ...TRADES_SPEC, partitionBy: { ...TRADES_SPEC.partitionBy, unit: "month" } }), [
    trade(0, -10),
    trade(1),
  ]);
  await db.drop(NAME, { before: "2024-03-20" });
  expect(await idsIn(db.path, NAME)).toEqual([1]);
  await write(db, defineTable({ name: "N", columns: { Id: "int32", X: "int8" }, partitionBy: { column: "Id" } }), [
    { Id: 9 },
    { Id: 10 },
  ]);
  await db.drop("N", { before: "10" });
  expect(await idsIn(db.path, "N")).toEqual([10]);
});

test("a whole table goes without a trace, and leaves its neighbour", async () => {
  const db = await threeDays();
  await write(db, defineTable({ ...TRADES_SPEC, name: "Market.Trades2" }), [trade(7)]);
  await db.drop(NAME);
  expect(await idsIn(db.path, "Market.Trades2")).toEqual([7]);
  await db.drop("Market.Trades2");
  expect(readdirSync(db.path)).toEqual([]);
});

test("nothing goes if a writer holds any of it, or if the choice is undefined", async () => {
  const db = await threeDays();
  const writer = await db.writer(Trades, MANUAL);
  writer.append(trade(5, 1));
  writer.flush();
  for (const options of [{}, { before: "2024-03-06" }])
    expect((await failureOf(() => db.drop(NAME, options))).code).toBe("LOCKED");
  expect((await failureOf(() => db.drop(NAME, { before: undefined }))).code).toBe("BAD_ARGUMENT");
  expect(await idsIn(db.path)).toHaveLength(6);
  await db.drop(NAME, { before: "2024-03-05" });
  expect(await idsIn(db.path)).toEqual([3, 1, 5, 2]);
});

test("a file's rows in a dropped partition can be imported again, and only those", async () => {
  const db = await database();
  const file = join(scratch(), "days.csv");
  writeFileSync(file, "At,Id\n2024-03-04T10:00Z,1\n2024-03-05T10:00Z,2\n");
  await db.import("T", file, { partitionBy: "At" });
  await db.merge("T");
  await db.drop("T", { partition: "2024-03-04" });
  await db.import("T", file);
  expect(await idsIn(db.path, "T")).toEqual([1, 2]);
});
