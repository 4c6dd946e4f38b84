import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { failureOf, scratch, startProgram, until } from "../helpers.js";
import {
  COLUMNS,
  DAY,
  database,
  Flat,
  idsIn,
  locationOf,
  MANUAL,
  MONDAY,
  range,
  rowsIn,
  TRADES_SOURCE,
  TRADES_SPEC,
  Trades,
  trade,
  write,
} from "../tables.js";

const partitionsOf = async (db) => (await db.info())[0].locations.map(({ partition }) => partition);

test("rows come back ordered by partition, then stream, then row", async () => {
  const db = await database();
  await write(db, Trades, [trade(1, 1), trade(2, 0), trade(3, 1)], { stream: "b" });
  await write(db, Trades, [trade(4, 1), trade(5, 0), { Id: 6 }], { stream: "a" });
  expect((await rowsIn(db.path)).map(({ Date: date, Id }) => [date, Id])).toEqual([
    [null, 6],
    ["2024-03-04", 5],
    ["2024-03-04", 2],
    ["2024-03-05", 4],
    ["2024-03-05", 1],
    ["2024-03-05", 3],
  ]);
});

test.each([
  ["hour", "Asia/Tokyo", ["2024-03-03T23", "2024-03-04T00"]],
  ["day", "UTC", ["2024-03-03", "2024-03-04"]],
  ["day", "America/New_York", ["2024-03-03"]],
  ["month", "UTC", ["2024-03"]],
  ["year", "UTC", ["2024"]],
])("partitions by %s in %s are cut where the calendar says", async (unit, zone, labels) => {
  const db = await database();
  const table = defineTable({ ...TRADES_SPEC, zone, partitionBy: { ...TRADES_SPEC.partitionBy, unit } });
  await write(db, table, [{ Timestamp: MONDAY - 1n }, { Timestamp: MONDAY }]);
  expect(await partitionsOf(db)).toEqual(labels);
});

test("any text is a safe partition value, even where case is ignored", async () => {
  const db = await database();
  const table = defineTable({ name: "T", columns: COLUMNS, partitionBy: { column: "Sym" } });
  const values = [
    null,
    "",
    "..",
    "/",
    "BCPC",
    "BCpC",
    "CON",
    "__HIVE_DEFAULT_PARTITION__",
    "a=b%20",
    "я".repeat(200),
    "😀",
  ];
  await write(db, table, values.map((Sym) => ({ Sym })).reverse());
  expect((await rowsIn(db.path, table)).map(({ Sym }) => Sym)).toEqual(values);
  const folders = readdirSync(join(db.path, "Main/Partitions/default"));
  expect(new Set(folders.map((name) => name.toLowerCase())).size).toBe(values.length);
});

test("numeric partitions are ordered as numbers", async () => {
  const db = await database();
  const table = defineTable({ name: "T", columns: COLUMNS, partitionBy: { column: "Id" } });
  await write(
    db,
    table,
    [10, -1, 9].map((Id) => ({ Id })),
  );
  expect(await idsIn(db.path, table)).toEqual([-1, 9, 10]);
});

test("any text is a safe column name", async () => {
  const db = await database();
  const names = ["../x", "NUL", "a.2", "a", "table.size", "__proto__", "é".repeat(300)];
  const table = defineTable({ name: "/up/../T", columns: Object.fromEntries(names.map((name) => [name, "int32"])) });
  const row = Object.fromEntries(names.map((name, index) => [name, index]));
  await write(db, table, [row]);
  expect((await rowsIn(db.path, table)).map(Object.entries)).toEqual([Object.entries(row)]);
  expect(readdirSync(join(db.path, ".."))).toEqual(["db"]);
});

test("names that differ only in case are refused", async () => {
  const db = await database();
  await write(db, Trades, [trade(1)], { stream: "feed" });
  const twins = [
    () => db.writer(Trades, { stream: "Feed" }),
    () => db.writer(defineTable({ ...TRADES_SPEC, name: "Market.trades" })),
    () => db.writer(defineTable({ ...TRADES_SPEC, name: "market.Quotes" })),
    () => defineTable({ name: "T", columns: { a: "int32", A: "int32" } }),
  ];
  for (const twin of twins) expect((await failureOf(twin)).message).toMatch(/macOS and Windows/);
});

test("appendColumns takes typed and plain arrays, routes them, and keeps their order among single rows", async () => {
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  writer.append(trade(0));
  const ids = range(1, 50_000);
  const rows = ids.map((id) => trade(id, id % 3));
  const column = (name) => rows.map((row) => row[name]);
  const Timestamp = BigInt64Array.from(column("Timestamp"));
  writer.appendColumns({
    Timestamp,
    Sym: column("Sym"),
    Price: column("Price"),
    Id: Int32Array.from(ids),
    Note: column("Note"),
  });
  await writer.close();
  const wanted = [trade(0), ...rows].sort((a, b) => Number(a.Timestamp - b.Timestamp));
  expect(await rowsIn(db.path)).toMatchObject(wanted);
});

test("a bad row or batch throws, appends nothing and leaves the writer usable", async () => {
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  const refusals = [
    [() => writer.append({ ...trade(1, 5), Prise: 1 }), "UNKNOWN_COLUMN"],
    [() => writer.append({ ...trade(1, 5), Id: 1.5 }), "BAD_VALUE"],
    [() => writer.append({ ...trade(1, 5), Date: "1999-01-01" }), "BAD_VALUE"],
    [() => writer.append([trade(1)]), "BAD_ARGUMENT"],
    [() => writer.appendColumns({ Id: [1, 2], Price: [1] }), "BAD_ARGUMENT"],
    [() => writer.appendColumns({ Id: [1, 2], Price: [1, "2"] }), "BAD_VALUE"],
    [() => writer.appendColumns({ Timestamp: [MONDAY], Date: ["2024-03-05"] }), "BAD_VALUE"],
    [() => writer.appendColumns({ Sym: "AB" }), "BAD_ARGUMENT"],
  ];
  for (const [refused, code] of refusals) expect((await failureOf(refused)).code).toBe(code);
  writer.append({ ...trade(2), Date: "2024-03-04" });
  await writer.close();
  expect([await idsIn(db.path), await partitionsOf(db)]).toEqual([[2], ["2024-03-04"]]);
});

test("a transaction that throws, nests or returns a promise leaves nothing", async () => {
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  const appendMany = () => {
    for (const id of range(100, 10_000)) writer.append(trade(id, id % 2));
    writer.flush();
  };
  writer.append(trade(1));
  const endings = [
    [() => JSON.parse("{"), /JSON/],
    [() => writer.transaction(() => {}), /do not nest/],
    [() => Promise.resolve(), /synchronous/],
  ];
  for (const [ending, message] of endings)
    expect(() => writer.transaction(() => appendMany() ?? ending())).toThrow(message);
  expect(() => writer.transaction(async () => appendMany())).toThrow(/synchronous/);
  expect(writer.transaction(() => writer.append(trade(2)) ?? "done")).toBe("done");
  await writer.close();
  expect(await idsIn(db.path)).toEqual([1, 2]);
});

test.each([Trades, Flat])("an empty transaction records a starting point once it is forced", async (table) => {
  const db = await database();
  const first = await db.writer(table, MANUAL);
  first.transaction(() => {}, { position: 41n });
  expect(first.position).toBeNull();
  await first.force();
  expect(first.position).toBe(41n);
  await first.close();
  expect((await db.writer(table, MANUAL)).position).toBe(41n);
  expect(await idsIn(db.path, table)).toEqual([]);
});

test.each([Trades, Flat])("transactions replayed from a position that lags land exactly once", async (table) => {
  const db = await database();
  const send = (writer, position) => {
    const id = 2 * Number(position);
    writer.transaction(() => [trade(id, 0), trade(id + 1, 1)].map((row) => writer.append(row)), { position });
  };
  const first = await db.writer(table, MANUAL);
  expect(first.position).toBeNull();
  for (const position of [0n, 1n, 1n, 2n]) send(first, position);
  await first.close();
  const resumed = await db.writer(table, MANUAL);
  expect(resumed.position).toBe(2n);
  await resumed.close();

  rmSync(join(db.path, table.namespace, "Streams"), { recursive: true });
  const lagging = await db.writer(table, MANUAL);
  for (const position of [0n, 1n, 2n, 3n]) send(lagging, position);
  await lagging.close();
  expect((await idsIn(db.path, table)).sort()).toEqual(range(0, 8));
});

test("rows are flushed on a timer, and by appends themselves when no timer can fire", async () => {
  const db = await database();
  const writer = await db.writer(Trades, { flushEvery: 5, forceEvery: 0 });
  writer.append(trade(1));
  await until(async () => (await idsIn(db.path)).length === 1);
  const sizeNow = () => nodeDisk.stat(fd).size;
  const fd = nodeDisk.open(join(locationOf(db.path), "Id.dat"), "read");
  onTestFinished(() => nodeDisk.close(fd));
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  writer.append(trade(2));
  expect(sizeNow()).toBe(4);
  clock.mockReturnValue(6);
  writer.append(trade(3));
  clock.mockRestore();
  expect(sizeNow()).toBe(12);
});

test("forces that wait together share their syncs", async () => {
  const sync = vi.fn(nodeDisk.sync);
  const db = await database({ disk: { ...nodeDisk, sync } });
  const writer = await db.writer(Flat, MANUAL);
  await Promise.all(range(0, 100).map((id) => writer.append(trade(id)) ?? writer.force()));
  expect(sync.mock.calls.length).toBeLessThan(25);
  expect(await idsIn(db.path, Flat)).toEqual(range(0, 100));
});

test("a sync that fails in the background is thrown by the next call, and never retried", async () => {
  const sync = vi.fn(nodeDisk.sync).mockRejectedValueOnce(Object.assign(new Error("disk"), { code: "EIO" }));
  const db = await database({ disk: { ...nodeDisk, sync } });
  const writer = await db.writer(Flat, { flushEvery: 0, forceEvery: 1 });
  writer.append(trade(1));
  const nextCall = () => failureOf(() => writer.flush()).catch(() => undefined);
  expect(await until(nextCall)).toMatchObject({ code: "IO", file: expect.stringContaining("Flat") });
  const syncs = sync.mock.calls.length;
  await expect(writer.close()).rejects.toMatchObject({ code: "IO" });
  expect(sync.mock.calls.length).toBe(syncs);
  await write(db, Flat, [trade(2)]);
  expect(await idsIn(db.path, Flat)).toEqual([1, 2]);
});

test("a writer lets go of an idle location, and takes it again for a late row", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
  onTestFinished(() => vi.useRealTimers());
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  const locked = () => nodeDisk.lockedNames(join(db.path, "Market/Locks/Trades")).sort();
  for (const day of [0, 1, 1]) {
    writer.append(trade(day, day));
    await writer.force();
    vi.advanceTimersByTime(2000);
  }
  expect(locked()).toEqual(["default.2024-03-05.at", "stream.default"]);
  writer.append(trade(9, 0));
  await writer.close();
  expect([locked(), await idsIn(db.path)]).toEqual([[], [0, 9, 1, 1]]);
});

test("a location whose last rows were aborted can go idle, and the writer carries on", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
  onTestFinished(() => vi.useRealTimers());
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  writer.append(trade(0));
  await writer.force();
  const aborted = () => {
    writer.appendColumns({ Timestamp: [trade(1).Timestamp] });
    throw new Error("abort");
  };
  expect(() => writer.transaction(aborted)).toThrow("abort");
  vi.advanceTimersByTime(6000);
  await writer.close();
  expect(await idsIn(db.path)).toEqual([0]);
});

test.each([
  ["runs out of work", "", 0],
  ["calls process.exit", "process.exit(0)", 0],
  ["throws", "throw new Error('bug')", 1],
])("a program that %s without closing loses nothing", async (_, ending, status) => {
  const { path } = await database();
  const program = `${TRADES_SOURCE}
    const writer = await (await splayed.openDatabase(args[0])).writer(Trades);
    for (let id = 0; id < 10; id++) writer.append(trade(id));
    ${ending}`;
  expect(await startProgram(program, path).exited).toBe(status);
  expect(await idsIn(path)).toEqual(range(0, 10));
});

test("a force fails if the location has been deleted under the writer", async () => {
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  writer.append(trade(1));
  await writer.force();
  writer.append(trade(2));
  rmSync(locationOf(db.path), { recursive: true });
  await expect(writer.force()).rejects.toMatchObject({ code: "DAMAGED" });
});

test("misuse of a database is named", async () => {
  const db = await database();
  await write(db, Trades, [{ Timestamp: MONDAY + DAY }]);
  const readOnly = await openDatabase(db.path, { readOnly: true });
  const closed = await db.writer(Trades);
  await closed.close();
  const mistakes = [
    [() => readOnly.writer(Trades), "READ_ONLY"],
    [() => openDatabase(join(scratch(), "nowhere"), { readOnly: true }), "NOT_FOUND"],
    [() => openDatabase(db.path, { readonly: true }), "BAD_ARGUMENT", /Did you mean "readOnly"/],
    [() => db.table("Trades"), "UNKNOWN_TABLE", /Did you mean "Market.Trades"/],
    [() => db.table(defineTable({ ...TRADES_SPEC, zone: "ET" })), "DEFINITION_MISMATCH"],
    [() => db.writer(Trades, { flushEvery: -1 }), "BAD_ARGUMENT"],
    [() => closed.append(trade(1)), "CLOSED"],
  ];
  for (const [mistake, code, message = /./] of mistakes) {
    expect(await failureOf(mistake)).toMatchObject({
      name: "SplayedError",
      code,
      message: expect.stringMatching(message),
    });
  }
});
