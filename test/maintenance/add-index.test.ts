import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LocalAppendableTable, PollingTableLocationProvider } from "../../src/engine.js";
import { defineTable } from "../../src/index.js";
import { mapLocations } from "../../src/sources/source-table.js";
import { failureOf, splayed } from "../helpers.js";
import { runIndexing } from "../simulation/indexing.mjs";
import { database, locationOf, MANUAL, range, reading, TRADES_SPEC, Trades, trade, write } from "../tables.js";

const BLOCK = 16_384;
const ODD = [null, Number.NaN, -0, 0, 1.5, Infinity];
const TEXTS = [null, "", "null", 'a","b', "a\nb", "x".repeat(300), `${"x".repeat(300)}y`, "é𝄞"];
const rowOf = (id, day = 0) => ({ ...trade(id, day), Id: id % 1000, Price: ODD[id % 6], Note: TEXTS[id % 8] });
const rowsOf = (from, to, day) => range(from, to).map((id) => rowOf(id, day));

const byIndex = (plan) => Number(/^data index +\d+ +\d+ +([\d,]+)/m.exec(plan)[1].replaceAll(",", ""));
const locationIn = (db, table) => {
  const provider = new PollingTableLocationProvider(db.store, table);
  const location = provider.locationIfPresent(provider.locationKeys()[0]);
  location.refresh();
  return location;
};

test("an index gives the rows that a scan gives, and stays right as its location grows", async () => {
  const Indexed = defineTable({ ...TRADES_SPEC, indexes: [["Sym"], ["Price"], ["Note"], ["Id", "Sym"]] });
  const db = await database();
  const writer = await db.writer(Indexed, MANUAL);
  const table = await db.table(Trades);
  const cases = [
    ["Sym == 'S3'", {}, ({ Sym }) => Sym === "S3"],
    ["Sym not in ('S3', 'S5')", {}, ({ Sym }) => Sym !== "S3" && Sym !== "S5"],
    ["Price == 0", {}, ({ Price }) => Price === 0],
    ["Price == null || Sym == 'S1'", {}, ({ Price, Sym }) => Price === null || Sym === "S1"],
    [
      "Sym in ('S1', 'S2') && Price > 1 && Id in (5, 8)",
      {},
      (r) => /[12]/.test(r.Sym) && r.Price > 1 && [5, 8].includes(r.Id),
    ],
    ...TEXTS.map((text) => ["Note == $text", { text }, ({ Note }) => Note === text]),
  ];
  const model = [];
  for (const count of [BLOCK + 5, BLOCK]) {
    expect(() =>
      writer.transaction(() => {
        for (const row of rowsOf(3, BLOCK + 3)) writer.append(row);
        throw new Error("abort");
      }),
    ).toThrow("abort");
    for (const row of rowsOf(model.length, model.length + count)) writer.append(model[model.push(row) - 1]);
    writer.flush();
    for (const [filter, values, passes] of cases) {
      const found = table.where(filter, values).select("Timestamp");
      expect([...(await found.toColumns()).Timestamp], filter).toEqual(model.filter(passes).map((r) => r.Timestamp));
      expect(byIndex(await found.explain()), filter).toBeGreaterThan(0);
    }
  }
  await writer.close();
  const index = locationIn(db, Indexed).getDataIndex("Id", "Sym");
  expect(index.rowsWith({ Sym: "S2", Id: 771 }).size).toBe(model.filter((r) => r.Sym === "S2" && r.Id === 771).length);
});

test("splayed index covers what is there, skips what a writer holds, and later writers keep it up", async () => {
  const db = await database();
  await write(db, Trades, rowsOf(0, BLOCK));
  const writer = await db.writer(Trades, MANUAL);
  for (const row of rowsOf(0, BLOCK, 1)) writer.append(row);
  writer.flush();
  expect(splayed("index", db.path, "Market.Trades", "Sym,Id")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/Skipped .*2024-03-05.*\nIndexed 1 location\./),
  });
  await writer.close();
  expect(await db.index("Market.Trades", ["Id", "Sym"])).toEqual({ indexed: 1, skipped: [] });
  await write(db, Trades, rowsOf(0, BLOCK, 2));
  const found = (await db.table(Trades)).where("Id == 7 && Sym == 'S0'");
  expect(byIndex(await found.explain())).toBe(3 * BLOCK - (await found.count()));

  await write(db, Trades, rowsOf(0, 10, 2));
  const manager = mapLocations(new PollingTableLocationProvider(db.store, Trades));
  const days = (values) =>
    Array.from(manager.rowsWith(values), (rowKey) => manager.columnSources.get("Date").get(rowKey));
  expect(days({ Id: 7, Sym: "S0" })).toEqual((await found.toColumns()).Date);
  expect([days({ Id: 7, Sym: "S0", Date: "2024-03-06" }).length, days({ Id: 7 }).length]).toEqual([4, 3 * 17 + 1]);
});

test("an index that makes no sense is refused", async () => {
  const db = await database();
  await write(db, Trades, [trade(1)]);
  expect((await failureOf(() => db.index("Market.Trades", ["Sim"]))).message).toMatch(/Did you mean "Sym"/);
  expect((await failureOf(() => db.index("Market.Trades", ["Date"]))).message).toMatch(/needs no index/);
  expect(() => defineTable({ name: "T", columns: { J: "json" }, indexes: [["J"]] })).toThrow(/"J" is json/);
  expect(() => defineTable({ name: "T", columns: { A: "int8" }, indexes: ["A"] })).toThrow(/list of column names/);
});

test.each(["index-2.idx", "index-2.idx.blocks"])("damage to %s is named, and repair loses no row", async (name) => {
  const db = await database();
  await write(db, defineTable({ ...TRADES_SPEC, indexes: [["Sym"]] }), rowsOf(0, BLOCK));
  const file = join(locationOf(db.path), name);
  const count = () => reading(db.path, async (other) => (await other.table(Trades)).where("Sym == 'S3'").count());
  const right = await count();
  for (const damage of [
    () =>
      writeFileSync(
        file,
        readFileSync(file).map((byte) => byte ^ 1),
      ),
    () => rmSync(file),
  ]) {
    damage();
    expect(await failureOf(count)).toMatchObject({ code: "DAMAGED", file });
    expect((await db.verify()).problems).toMatchObject([{ file, rows: [] }]);
  }
  expect(await db.repair("Market.Trades")).toMatchObject([{ lostRows: [] }]);
  expect([await count(), locationIn(db, Trades).hasDataIndexFor("Sym")]).toEqual([right, true]);
});

test("a declared order lasts only as far as the rows keep it", async () => {
  const db = await database();
  const definition = db.store.catalog.register(defineTable({ name: "T", columns: { A: "string", B: "float64" } }));
  const order = [
    { column: "A", order: "ascending" },
    { column: "B", order: "descending" },
  ];
  const open = () => new LocalAppendableTable(definition, { store: db.store }, { mode: "append", writeThrough: true });
  let table = open();
  table.setSortedColumns(order);
  const depthAfter = (...rows) => {
    for (const row of rows) for (const [at, name] of ["A", "B"].entries()) table.column(name).add(row[at]);
    table.updateSize(table.size + rows.length);
    table.flush();
    return locationIn(db, definition).sortedColumns.length;
  };
  expect(depthAfter([null, 1], ["a", Number.NaN], ["a", 2], ["a", null])).toBe(2);
  expect(depthAfter(...range(0, BLOCK).map((id) => ["b", -id]))).toBe(2);
  await table.close();
  table = open();
  expect(depthAfter(["b", 0])).toBe(1);
  expect(depthAfter(["c", 0])).toBe(1);
  expect(depthAfter(["a", 0])).toBe(0);
  table.setSortedColumns(order);
  expect(depthAfter()).toBe(0);
  await table.close();
  expect(await (await db.table("T")).where("A == 'a'").count()).toBe(4);
});

test("a power cut while an index is built or extended leaves it right", async () => {
  expect(await runIndexing(1)).toBeGreaterThan(30);
});
