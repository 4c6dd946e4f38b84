import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { failureOf, scratch } from "../helpers.js";
import { duckRows, inPlace } from "../parquet/support.js";
import { SAMPLES, SEED } from "../schema/samples.js";
import {
  database,
  Flat,
  filesUnder,
  idsIn,
  locationOf,
  MANUAL,
  range,
  rowsIn,
  TRADES_SPEC,
  Trades,
  trade,
  write,
} from "../tables.js";

const NAME = Trades.name;
const NOW = { grace: "PT0S" };
const trades = (from, to, day = 0) => range(from, to).map((id) => trade(id, day));
const formatsIn = async (db) =>
  (await db.info(NAME))[0].locations.map(({ partition, format }) => `${partition} ${format}`);

test("every type survives a merge exactly, with its edges and its nulls", async () => {
  const db = await database();
  const Every = defineTable({
    name: "Every",
    columns: Object.fromEntries(SAMPLES.map(({ spec }, at) => [`C${at}`, spec])),
  });
  const values = SAMPLES.map(({ edges, any }) => [null, ...edges, ...fc.sample(any, { seed: SEED, numRuns: 200 })]);
  const rows = range(0, 230).map((row) =>
    Object.fromEntries(values.map((column, at) => [`C${at}`, column[row] ?? null])),
  );
  await write(db, Every, rows);
  const before = await rowsIn(db.path, Every);
  await db.merge("Every", { sortBy: [], ...NOW });
  expect((await db.info("Every"))[0].locations).toMatchObject([{ format: "parquet", rows: 230, stream: null }]);
  expect(await rowsIn(db.path, Every)).toStrictEqual(before);
  expect(await duckRows(`SELECT count(COLUMNS(*)) FROM '${db.path}/Main/History/Every/*.parquet'`)).toEqual([
    SAMPLES.map((_, at) => String(before.filter((row) => row[`C${at}`] !== null).length)),
  ]);
});

test("streams are merged in time order, ties keep their order, and DuckDB reads the folder as we do", async () => {
  const db = await database();
  const at = (id, time, day = 0) => ({ ...trade(id, day), Timestamp: trade(time, day).Timestamp });
  await write(db, Trades, [at(1, 5), at(2, 3), at(3, 5), at(7, 1, 1)], { stream: "b" });
  await write(db, Trades, [at(4, 5), at(5, 9), { ...trade(6), Timestamp: null }], { stream: "a" });
  const { merged } = await db.merge(NAME);
  expect(merged.map(({ partition, rows }) => [partition, rows])).toEqual([
    [null, 1],
    ["2024-03-04", 5],
    ["2024-03-05", 1],
  ]);
  expect(await idsIn(db.path)).toEqual([6, 2, 4, 1, 3, 5, 7]);

  const history = join(db.path, "Market/History/Trades");
  const ours = (await rowsIn(db.path)).map(({ Timestamp, Date: day, Note }) => [
    Timestamp && String(Timestamp),
    day,
    Note,
  ]);
  expect(
    await duckRows(`SELECT epoch_ns(Timestamp), Date, Note FROM '${history}/**/*.parquet' ORDER BY Date NULLS FIRST`),
  ).toEqual(ours);
  expect(await inPlace(history).toRows()).toEqual(await rowsIn(db.path));
  expect(await db.merge(NAME)).toEqual({ merged: [], skipped: [] });
});

test("late rows show at once, and the next merge folds them in, in the order and with the indexes of the last", async () => {
  const db = await database();
  await write(db, Trades, trades(0, 20_000));
  await db.merge(NAME, { sortBy: ["Sym", "-Id"], indexes: [["Price"]] });
  await write(db, Trades, trades(20_000, 20_007));
  expect(await formatsIn(db)).toEqual(["2024-03-04 parquet", "2024-03-04 splayed"]);
  expect(await (await db.table(Trades)).count()).toBe(20_007);
  await db.merge(NAME, NOW);
  expect(await idsIn(db.path)).toEqual(range(0, 20_007).sort((a, b) => (a % 7) - (b % 7) || b - a));
  const found = (await db.table(Trades)).where("Price == 100").select("Id");
  expect([await found.toRows(), await found.explain()]).toEqual([
    [{ Id: 400 }],
    expect.stringMatching(/data index .* 16,383/),
  ]);
  expect(filesUnder(join(db.path, "Market")).filter((path) => /\.(?:dat|retired|new)$/.test(path))).toEqual([]);
});

test("an index that is added later reaches history", async () => {
  const db = await database();
  await write(db, Trades, trades(0, 20_000));
  await db.merge(NAME);
  expect(await db.index(NAME, ["Note"])).toEqual({ indexed: 1, skipped: [] });
  const found = (await db.table(Trades)).where("Note == 'n77'").select("Id");
  expect([await found.toRows(), await found.explain()]).toEqual([
    [{ Id: 77 }],
    expect.stringMatching(/data index .* 16,383/),
  ]);
});

test("--before leaves later partitions alone, and one that a writer holds is skipped", async () => {
  const db = await database();
  await write(
    db,
    Trades,
    [0, 1, 2].map((day) => trade(day, day)),
  );
  const writer = await db.writer(Trades, MANUAL);
  writer.append(trade(3, 1));
  writer.flush();
  expect(await db.merge(NAME, { before: "2024-03-06" })).toMatchObject({
    merged: [{ partition: "2024-03-04" }],
    skipped: [{ partition: "2024-03-05", reason: expect.stringContaining(`process ${process.pid}`) }],
  });
  expect(await formatsIn(db)).toEqual(["2024-03-04 parquet", "2024-03-05 splayed", "2024-03-06 splayed"]);
});

test("a writer that comes in the middle of a merge goes ahead, and the merge gives way", async () => {
  const db = await database();
  await write(db, Trades, trades(0, 3));
  const writer = await db.writer(Trades, MANUAL);
  let hasWritten = false;
  const onProgress = () => {
    if (!hasWritten) writer.append(trade(3));
    if (!hasWritten) writer.flush();
    hasWritten = true;
  };
  expect((await db.merge(NAME, { onProgress })).skipped).toHaveLength(1);
  expect(await idsIn(db.path)).toEqual([0, 1, 2, 3]);
  expect(existsSync(join(db.path, "Market/History"))).toBe(false);
});

test("a snapshot reads its rows after they have been merged twice and their folder reused, until the grace is over", async () => {
  const db = await database();
  await write(db, defineTable({ ...TRADES_SPEC, indexes: [["Sym"]] }), trades(0, 17_000));
  const snapshots = [];
  const pin = async () => snapshots.push(await (await (await openDatabase(db.path)).table(Trades)).snapshot());
  await pin();
  await pin();
  await db.merge(NAME);
  await pin();
  await pin();
  await write(db, Trades, trades(17_000, 17_001));
  await db.merge(NAME);
  await write(db, Trades, trades(20_000, 40_000));
  for (const snapshot of [snapshots[0], snapshots[2]]) {
    const wanted = trades(0, 17_000)
      .filter(({ Sym }) => Sym === "S3")
      .map(({ Note }) => ({ Note }));
    expect(await snapshot.where("Sym == 'S3'").select("Note").toRows()).toEqual(wanted);
  }
  await db.merge(NAME, NOW);
  for (const snapshot of [snapshots[1], snapshots[3]])
    expect((await failureOf(() => snapshot.toRows())).code).toBe("LOCATION_REMOVED");
});

test("a replay after a merge adds nothing, even from before the stream's own position", async () => {
  const db = await database();
  const replay = async (last) => {
    const writer = await db.writer(Trades, MANUAL);
    for (const id of range(1, last + 1)) writer.transaction(() => writer.append(trade(id)), { position: BigInt(id) });
    await writer.close();
  };
  await replay(3);
  await db.merge(NAME, NOW);
  // As after a crash between the locations' force and the record's.
  db.store.files.remove(join(db.path, "Market/Streams"));
  await replay(3);
  expect((await db.merge(NAME, NOW)).merged).toEqual([]);
  expect(existsSync(locationOf(db.path))).toBe(false);
  db.store.files.remove(join(db.path, "Market/Streams"));
  await replay(4);
  expect(await idsIn(db.path)).toEqual([1, 2, 3, 4]);
});

test("a file is not imported again after a merge, and cannot replace merged rows by halves", async () => {
  const db = await database();
  const file = join(scratch(), "day.csv");
  writeFileSync(file, "At,Id\n2024-03-04T10:00Z,1\n");
  await db.import("T", file, { partitionBy: "At" });
  await db.merge("T");
  await db.import("T", file);
  expect(await idsIn(db.path, "T")).toEqual([1]);
  writeFileSync(file, "At,Id\n2024-03-04T10:00Z,2\n");
  expect((await failureOf(() => db.import("T", file, { replace: true }))).message).toMatch(/drop --partition/);
  expect(await idsIn(db.path, "T")).toEqual([1]);
});

test("a table that is not partitioned, and any partition value, has a history", async () => {
  const db = await database();
  await write(db, Flat, trades(0, 2));
  await db.merge("Flat");
  await write(db, Flat, trades(2, 3));
  expect(await idsIn(db.path, Flat)).toEqual([0, 1, 2]);

  const Keyed = defineTable({
    name: "Keyed",
    columns: { "a/b": "string", Id: "int32" },
    partitionBy: { column: "a/b" },
  });
  const rows = [null, "", "..", "BCPC", "BCpC", "x".repeat(300)].map((key, Id) => ({ "a/b": key, Id }));
  await write(db, Keyed, rows);
  await db.merge("Keyed", NOW);
  expect(readdirSync(join(db.path, "Main/History/Keyed"))).toHaveLength(6);
  expect(await rowsIn(db.path, Keyed)).toEqual(rows);
});

test.each([
  [{ before: "yesterday" }, /like 2024, 2024-03/],
  [{ grace: "1 hour" }, /such as PT1H/],
  [{ sortBy: ["Prise"] }, /Price/],
  [{ indexes: [["Date"]] }, /partition column/],
])("%j is refused before anything changes", async (options, message) => {
  const db = await database();
  await write(db, Trades, [trade(0)]);
  expect((await failureOf(() => db.merge(NAME, options))).message).toMatch(message);
  expect(await formatsIn(db)).toEqual(["2024-03-04 splayed"]);
});
