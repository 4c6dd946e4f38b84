// fixtures/format-1 is never regenerated. If one of these tests fails, a user's database would fail too.
import { createHash } from "node:crypto";
import { cpSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { defineTable, openDatabase, RowLogWriter } from "../../src/index.js";
import { ROOT, scratch } from "../helpers.js";
import { expectWhole, filesUnder, MANUAL, range, rowsIn, write } from "../tables.js";
import { FULL_DAY, PARTITIONS, TYPE_COLUMNS, TYPE_ROWS, trade } from "./frozen-values.mjs";

const FIXTURE = join(ROOT, "fixtures/format-1");
const TRADES = "Market.Trades";
const typed = (name) => defineTable({ name, columns: TYPE_COLUMNS });

/** The rows of the last day. The first three were written before Size was widened, and the last three never forced. */
const LAST_DAY = range(0, 9)
  .map((row) => trade(2, row))
  .with(3, { ...trade(2, 3), Size: 1099511627776n, Venue: "XNYS" });

/** Opens a copy, which must pass `verify` when the test ends. */
async function thaw(change = () => {}) {
  const folder = scratch();
  cpSync(FIXTURE, folder, { recursive: true });
  change(folder);
  const db = await openDatabase(join(folder, "db"));
  onTestFinished(() => db.close().then(() => expectWhole(db.path)));
  return { db, folder };
}

const lastDayIn = async (db) => (await db.table(TRADES)).where("Date == '2024-03-06'").toRows();

test("the fixture is what it was, byte for byte", () => {
  const files = filesUnder(FIXTURE).map((path) => [relative(FIXTURE, path).replaceAll(sep, "/"), path]);
  const hash = createHash("sha256");
  for (const [name, path] of files.sort(([a], [b]) => (a < b ? -1 : 1))) hash.update(name).update(readFileSync(path));
  expect(hash.digest("hex")).toBe("162127574c1fd746624f8d7b80be9ef734afb79e624e5c03bbd6b3adb49f4d19");
});

test("it verifies where it lies, read-only", async () => {
  const db = await openDatabase(join(FIXTURE, "db"), { readOnly: true });
  onTestFinished(() => db.close());
  expect(await db.verify()).toEqual({ tables: 5, locations: 15, rows: 32_811, problems: [] });
  const [{ locations }] = await db.info(TRADES);
  expect(locations.map(({ partition, stream, format, rows }) => [partition, stream, format, rows])).toEqual([
    ["2024-03-04", null, "parquet", 16_390],
    ["2024-03-04", "default", "splayed", 1],
    ["2024-03-05", "default", "splayed", 16_390],
    ["2024-03-06", "default", "splayed", 4],
    ["2024-03-06", "feed-2", "splayed", 5],
  ]);
});

// A merge puts rows in the order of their times.
test.each([
  ["Types", [0, 1, 2, 3, 4, 5]],
  ["Merged", [2, 1, 5, 3, 4, 0]],
])("every type in the table %s reads as it was written, and takes more", async (name, order) => {
  const { db } = await thaw();
  const [table, rows] = [typed(name), order.map((row) => TYPE_ROWS[row])];
  expect(await rowsIn(db.path, table)).toEqual(rows);
  await write(db, table, TYPE_ROWS.toReversed());
  expect(await rowsIn(db.path, table)).toEqual([...rows, ...TYPE_ROWS.toReversed()]);
  expect(await db.verify(table)).toMatchObject({ tables: 1, rows: 12, problems: [] });
});

test("partitions with awkward names are found, and new rows join them", async () => {
  const { db } = await thaw();
  const rows = PARTITIONS.map((Key, N) => ({ Key, N }));
  expect(await rowsIn(db.path, "Names")).toEqual(rows);
  await write(db, "Names", rows);
  expect(await rowsIn(db.path, "Names")).toEqual(rows.flatMap((row) => [row, row]));
  expect((await db.info("Names"))[0].locations.length).toBe(PARTITIONS.length + 2);
});

test("history, a late row, sealed blocks and altered columns read as one table, by index too", async () => {
  const { db } = await thaw();
  const days = [range(0, FULL_DAY + 1).map((row) => trade(0, row)), range(0, FULL_DAY).map((row) => trade(1, row))];
  const rows = [...days.flat(), ...LAST_DAY];
  const trades = await db.table(TRADES);
  const columns = await trades.toColumns();
  expect(Object.keys(columns).sort()).toEqual(Object.keys(rows[0]).sort());
  for (const [name, values] of Object.entries(columns)) {
    const firstWrong = rows.findIndex((row, at) => row[name] !== values[at]);
    expect([name, values.length, firstWrong]).toEqual([name, rows.length, -1]);
  }

  const rare = trades.where("Sym == 'RARE'");
  expect(await rare.toRows()).toEqual(rows.filter(({ Sym }) => Sym === "RARE"));
  expect(await rare.explain()).toMatch(/^data index +0 +0 +32,760 /m);
});

test("a writer keeps the unforced tail, drops its replay, and goes on", async () => {
  const { db } = await thaw();
  const writer = await db.writer(TRADES, { ...MANUAL, stream: "feed-2" });
  expect(writer.position).toBe(41n);
  writer.transaction(() => LAST_DAY.slice(6).map((row) => writer.append(row)), { position: 42n });
  writer.transaction(() => writer.append(trade(2, 9)), { position: 43n });
  await writer.close();
  expect(await lastDayIn(db)).toEqual([...LAST_DAY, trade(2, 9)]);
});

test("without the bytes of the unforced tail, the forced rows remain", async () => {
  const sizes = "db/Market/Partitions/feed-2/2024-03-06/Trades/Size.dat";
  const { db } = await thaw((folder) => truncateSync(join(folder, sizes), 2 * 8));
  expect(await lastDayIn(db)).toEqual(LAST_DAY.slice(0, 6));
});

test("a location of narrower columns takes wide values, and old history is merged with new rows", async () => {
  const { db } = await thaw();
  const wide = { ...trade(1, FULL_DAY), Size: -9223372036854775807n, Venue: "XNAS" };
  await write(db, TRADES, [wide]);
  const { merged } = await db.merge(TRADES, { before: "2024-03-05" });
  expect(merged).toMatchObject([{ partition: "2024-03-04", rows: 16_391 }]);
  const trades = await db.table(TRADES);
  expect(await trades.lastBy("Date").head(2).toRows()).toEqual([trade(0, FULL_DAY), wide]);
});

test("the row log is imported, and continued", async () => {
  const { db, folder } = await thaw();
  const [table, file] = [typed("Logged"), join(folder, "types.rowlog")];
  const log = new RowLogWriter(table, file);
  log.append(TYPE_ROWS[4]);
  await log.close();
  await db.import(table, file);
  expect(await rowsIn(db.path, table)).toEqual([...TYPE_ROWS, TYPE_ROWS[4]]);
});

test("an imported table remembers its file, and how to read the next", async () => {
  const { db, folder } = await thaw();
  expect((await db.import("Levels", join(folder, "levels.csv"))).rows).toBe(0);
  writeFileSync(join(folder, "more.csv"), "When;Metres\n01/05/2024 12:00;1,250\n");
  await db.import("Levels", join(folder, "more.csv"));
  expect(await rowsIn(db.path, "Levels")).toEqual([
    { When: 1712131200000000000n, Metres: 1.5, Date: "2024-04" },
    { When: 1712995200000000000n, Metres: 2.25, Date: "2024-04" },
    { When: 1714557600000000000n, Metres: 1.25, Date: "2024-05" },
  ]);
});
