import { cpSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  LocalAppendableTable,
  LocalStore,
  PollingTableLocationProvider,
  WatchingTableLocationProvider,
} from "../../src/engine.js";
import { defineTable, openDatabase } from "../../src/index.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { scratch, until } from "../helpers.js";
import { database, Flat, idsIn, locationOf, MANUAL, range, TRADES_SPEC, Trades, trade, write } from "../tables.js";

/** Follows a table in the background, gathering the ids that come and counting the rows that go. */
async function follow(path, table, options = {}) {
  const db = await openDatabase(path, { readOnly: true, ...options });
  const seen = { ids: [], removed: 0, error: undefined };
  const updates = (await db.table(table)).follow();
  const following = (async () => {
    for await (const { added, removed } of updates) {
      seen.removed += await removed.count();
      for (const { Id } of await added.toRows()) seen.ids.push(Id);
    }
  })().catch((error) => {
    seen.error = error;
  });
  onTestFinished(() => db.close().then(() => following));
  return seen;
}

async function replace(path, ids) {
  const table = new LocalAppendableTable(
    Trades,
    { store: new LocalStore(path), partition: "2024-03-04" },
    { mode: "replace" },
  );
  for (const [name, column] of table.columns) column.addArray(ids.map((id) => trade(id)[name]));
  table.updateSize(ids.length);
  await table.close();
}

describe.each([
  ["file events", {}],
  ["polling", { poll: true }],
])("a follower on %s", (_, options) => {
  test("sees new rows, partitions and streams, each row once and across midnight in order", async () => {
    const db = await database();
    const writer = await db.writer(Trades, MANUAL);
    const seen = await follow(db.path, Trades, options);
    for (const id of range(0, 60)) {
      writer.append(trade(id, Math.floor(id / 15)));
      if (id % 4 === 0) writer.flush();
      if (id % 20 === 0) await until(() => seen.ids.length > id);
    }
    await writer.close();
    await until(() => seen.ids.length === 60);
    await write(db, Trades, [trade(60)], { stream: "late" });
    await until(() => seen.ids.length === 61);
    expect(seen).toEqual({ ids: range(0, 61), removed: 0, error: undefined });
  });

  test("follows a table with one location", async () => {
    const db = await database();
    const writer = await db.writer(Flat, MANUAL);
    const seen = await follow(db.path, Flat, options);
    for (const id of [1, 2]) {
      writer.append(trade(id));
      writer.flush();
      await until(() => seen.ids.includes(id));
    }
    expect(seen.ids).toEqual([1, 2]);
  });

  test("is told of a location that is replaced, taken back in time or deleted, and goes on", async () => {
    const db = await database();
    const folder = locationOf(db.path);
    await write(db, Trades, [trade(1), trade(2)]);
    const seen = await follow(db.path, Trades, options);
    await until(() => seen.ids.length === 2);
    await replace(db.path, [3]);
    await until(() => seen.ids.length === 3);
    const earlier = readFileSync(join(folder, "table.size"));
    await write(db, Trades, [trade(4)]);
    await until(() => seen.ids.length === 4);
    writeFileSync(join(folder, "table.size"), earlier, { flag: "r+" });
    await until(() => seen.ids.length === 5);
    expect(seen).toEqual({ ids: [1, 2, 3, 4, 3], removed: 4, error: undefined });

    rmSync(folder, { recursive: true });
    await until(() => seen.removed === 5);
    await write(db, Trades, [trade(5)]);
    await until(() => seen.ids.at(-1) === 5);
  });

  test("finds a location that was copied in with no lock taken", async () => {
    const [source, db] = [await database(), await database()];
    await write(source, Trades, [trade(1)]);
    await write(db, Trades, []);
    const seen = await follow(db.path, Trades, options);
    cpSync(join(source.path, "Market/Partitions"), join(db.path, "Market/Partitions"), { recursive: true });
    await until(() => seen.ids.length === 1);
  });

  test("gets a coded error when a location is damaged under it", async () => {
    const db = await openDatabase(scratch());
    await write(db, Trades, [trade(1)]);
    const seen = await follow(db.path, Trades, options);
    truncateSync(join(locationOf(db.path), "table.size"), 10);
    expect(await until(() => seen.error)).toMatchObject({ code: "DAMAGED" });
  });
});

test("file events alone deliver flushes and roll-overs, with no poll to fall back on", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  const updates = (await db.table(Trades)).follow({ from: "now" })[Symbol.asyncIterator]();
  for (const id of range(0, 8)) {
    writer.append(trade(id, id >> 1));
    writer.flush();
    expect(await (await updates.next()).value.added.toRows()).toMatchObject([{ Id: id }]);
  }
});

test("running out of watches falls back to polling, with one warning", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const watch = (_, listener) => {
    const timer = setImmediate(() =>
      listener.failed(new Error("ENOSPC: System limit for number of file watchers reached")),
    );
    return () => clearImmediate(timer);
  };
  const db = await database();
  await write(db, Trades, []);
  const seen = await follow(db.path, Trades, { disk: { ...nodeDisk, watch } });
  await write(db, Trades, [trade(1)]);
  await until(() => seen.ids.length === 1);
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("polled instead"), expect.anything());
});

test("many followers share one watch, on the locks and the open location alone, and it ends with the last", async () => {
  const watched = [];
  const watch = (folder, listener) => {
    const stop = nodeDisk.watch(folder, listener);
    watched.push(folder);
    return () => watched.splice(watched.indexOf(folder), 1) && stop();
  };
  const db = await database({ disk: { ...nodeDisk, watch } });
  await write(
    db,
    Trades,
    range(1, 20).map((day) => trade(day, day)),
  );
  const writer = await db.writer(Trades, MANUAL);
  const followers = await Promise.all(
    range(0, 10).map(async () => (await db.table(Trades)).follow({ from: "now" })[Symbol.asyncIterator]()),
  );
  writer.append(trade(0));
  writer.flush();
  await Promise.all(followers.map((updates) => updates.next()));
  expect(watched).toEqual([join(db.path, "Market/Locks/Trades"), locationOf(db.path)]);
  await Promise.all(followers.map((updates) => updates.return()));
  expect(watched).toEqual([]);
});

test("stray files, other tables' partitions and empty locations are no error", async () => {
  const db = await database();
  await write(db, Trades, [trade(1)]);
  await write(db, defineTable({ ...TRADES_SPEC, name: "Market.Quotes" }), [trade(2, 1)]);
  await new LocalAppendableTable(
    Trades,
    { store: new LocalStore(db.path), partition: "2024-03-09" },
    { mode: "append" },
  ).close();
  for (const folder of [
    "",
    "Market",
    "Market/Definitions",
    "Market/Partitions",
    "Market/Partitions/default",
    "Market/Partitions/default/2024-03-04/Trades",
  ]) {
    for (const name of [".DS_Store", "README", "Thumbs.db"]) writeFileSync(join(db.path, folder, name), "stray");
    mkdirSync(join(db.path, folder, "lost+found"));
  }
  const [, trades] = await db.info();
  expect(trades.locations.map(({ partition, rows }) => [partition, rows])).toEqual([
    ["2024-03-04", 1],
    ["2024-03-09", 0],
  ]);
  expect(await idsIn(db.path)).toEqual([1]);
});

test.each([PollingTableLocationProvider, WatchingTableLocationProvider])(
  "a location on disk describes itself",
  async (Provider) => {
    const db = await database();
    const before = Date.now();
    await write(db, Trades, [trade(1)]);
    const [location] = new Provider(new LocalStore(db.path), Trades).refresh();
    expect(location).toMatchObject({
      key: { stream: "default", partition: "2024-03-04" },
      size: 1,
      format: "splayed",
      formatVersion: 1,
    });
    expect(location.modifiedMillis).toBeGreaterThanOrEqual(before);
    await write(db, Trades, [trade(2)]);
    expect(location.size).toBe(1);
    location.refresh();
    expect(location.size).toBe(2);
  },
);

test("a query on one day opens only that day's locations", async () => {
  const open = vi.fn(nodeDisk.open);
  const db = await database();
  await write(
    db,
    Trades,
    range(0, 10).map((day) => trade(day, day)),
  );
  const reader = await openDatabase(db.path, { readOnly: true, disk: { ...nodeDisk, open } });
  const table = await reader.table(Trades);
  for (const day of ["Date == '2024-03-06'", "Timestamp >= '2024-03-06T00:00Z' && Timestamp < '2024-03-07T00:00Z'"]) {
    open.mockClear();
    expect(await table.where(day).toRows()).toMatchObject([{ Id: 2 }]);
    expect(open.mock.calls.filter(([path]) => path.includes("Partitions") && !path.includes("2024-03-06"))).toEqual([]);
  }
  await reader.close();
});

test("the rows of a replaced location can still be read, and those of a deleted one fail with a code", async () => {
  const db = await database();
  await write(db, Trades, [trade(1), trade(2)]);
  const updates = (await db.table(Trades)).follow({ from: "now" })[Symbol.asyncIterator]();
  await replace(db.path, [3]);
  const { added, removed } = (await updates.next()).value;
  expect(await removed.toRows()).toMatchObject([trade(1), trade(2)]);

  rmSync(locationOf(db.path), { recursive: true });
  await replace(db.path, [8, 9]);
  await replace(db.path, [4]);
  await expect(added.toRows()).rejects.toMatchObject({ code: "LOCATION_REMOVED" });
});

test("over a network mount, a checkpoint that arrives before its bytes waits for them", async () => {
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  writer.append(trade(1));
  writer.flush();
  const [location] = new PollingTableLocationProvider(new LocalStore(db.path), Trades).refresh();
  writer.append(trade(2));
  writer.flush();
  const file = join(locationOf(db.path), "Price.dat");
  const bytes = readFileSync(file);
  truncateSync(file, 8);
  location.refresh();
  expect([location.size, location.error]).toEqual([1, undefined]);
  writeFileSync(file, bytes);
  location.refresh();
  expect(location.size).toBe(2);
});
