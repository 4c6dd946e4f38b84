import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { failureOf, scratch } from "../helpers.js";
import { database, filesUnder, range, rowsIn, TRADES_SPEC, Trades, trade, write } from "../tables.js";

const NAME = Trades.name;

test("columns are added, widened and dropped over history and live rows, with no file rewritten", async () => {
  const db = await database();
  await write(db, Trades, [trade(1), trade(2, 1)]);
  await db.merge(NAME, { before: "2024-03-05" });
  const contents = () =>
    filesUnder(db.path)
      .filter((path) => !path.includes("Definitions"))
      .map((path) => readFileSync(path));
  const before = contents();
  await db.alter(NAME, { drop: ["Note", "Price"], widen: { Id: "int64", Sym: "string" }, add: { Venue: "symbol" } });
  expect(contents()).toEqual(before);

  const { Timestamp } = trade(3);
  await write(db, NAME, [{ Timestamp, Sym: "new", Id: 2n ** 40n, Venue: "X" }]);
  const wanted = [
    { Timestamp: trade(1).Timestamp, Sym: "S1", Id: 1n, Venue: null, Date: "2024-03-04" },
    { Timestamp, Sym: "new", Id: 2n ** 40n, Venue: "X", Date: "2024-03-04" },
    { Timestamp: trade(2, 1).Timestamp, Sym: "S2", Id: 2n, Venue: null, Date: "2024-03-05" },
  ];
  expect(await rowsIn(db.path, NAME)).toEqual(wanted);
  expect(await (await db.table(NAME)).where("Id < 2").count()).toBe(1);
  await db.merge(NAME);
  expect(await rowsIn(db.path, NAME)).toEqual(wanted);
});

test("a column that is dropped and added again starts empty, whatever was indexed or sorted by it", async () => {
  const db = await database();
  await write(
    db,
    defineTable({ ...TRADES_SPEC, indexes: [["Sym"]] }),
    range(0, 34_000).map((id) => trade(id, id % 2)),
  );
  await db.merge(NAME, { before: "2024-03-05", sortBy: ["Sym"] });
  await db.alter(NAME, { drop: ["Sym"] });
  await db.alter(NAME, { add: { Sym: "symbol" } });
  const countOf = async (condition) => (await db.table(NAME)).where(condition).count();
  expect([await countOf("Sym == 'S1'"), await countOf("Sym == null")]).toEqual([0, 34_000]);
  await write(db, NAME, [trade(1), trade(1, 1)]);
  await db.merge(NAME);
  expect([await countOf("Sym == 'S1'"), await countOf("Sym == null")]).toEqual([2, 34_000]);
});

test("the id of the last column is not used again", async () => {
  const db = await database();
  await write(db, defineTable({ name: "T", columns: { Id: "int32", Secret: "int32" } }), [{ Id: 1, Secret: 7 }]);
  await db.alter("T", { drop: ["Secret"] });
  await db.alter("T", { add: { Secret: "int32" } });
  expect(await rowsIn(db.path, "T")).toEqual([{ Id: 1, Secret: null }]);
});

test("nor is it by an import", async () => {
  const db = await database();
  const file = join(scratch(), "rows.csv");
  writeFileSync(file, "Id,Secret\n1,old\n");
  await db.import("T", file);
  await db.alter("T", { drop: ["Secret"] });
  writeFileSync(file, "Id,Secret\n2,5\n");
  await db.import("T", file);
  expect((await rowsIn(db.path, "T")).map(({ Secret }) => Secret)).toEqual([null, 5]);
});

test.each([
  [{ drop: ["Timestamp"] }, /decides the partitions/],
  [{ drop: ["Prise"] }, /Price/],
  [{ widen: { Id: "int8" } }, /widens only to int64, float64/],
  [{ widen: { Big: "float64" } }, /9007199254740993/],
  [{ add: { Id: "int32" } }, /there already/],
  [{ add: { id: "int32" }, drop: ["Note"] }, /would share files/],
  [{ add: { Other: "text" } }, /not a column type/],
])("%j is refused, and changes nothing", async (changes, message) => {
  const db = await database();
  await write(db, defineTable({ ...TRADES_SPEC, columns: { ...TRADES_SPEC.columns, Big: "int64" } }), [
    { ...trade(1), Big: 2n ** 53n + 1n },
  ]);
  await db.merge(NAME);
  const before = await db.info();
  expect((await failureOf(() => db.alter(NAME, changes))).message).toMatch(message);
  expect(await db.info()).toEqual(before);
});

test("it is refused while a writer is open", async () => {
  const db = await database();
  const writer = await db.writer(Trades);
  expect(await failureOf(() => db.alter(NAME, { drop: ["Note"] }))).toMatchObject({ code: "LOCKED", pid: process.pid });
  await writer.close();
  await db.alter(NAME, { drop: ["Note"] });
});
