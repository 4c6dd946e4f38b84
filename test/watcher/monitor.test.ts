import { once } from "node:events";
import { readdirSync, rmSync, statSync, truncateSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { overviewLines } from "../../src/cli/watch-screen.js";
import { defineTable, openDatabase } from "../../src/index.js";
import { knock } from "../../src/io/life-socket.js";
import { Pulse } from "../../src/watcher/overview/pulse.js";
import { scratch, until } from "../helpers.js";
import { COLUMNS, database, Flat, locationOf, MANUAL, range, Trades, trade, write } from "../tables.js";
import { monitorOf, startWriter } from "./support.js";

const statuses = (monitor, nowMillis) => monitor.overview(nowMillis).tables.map(({ status }) => status);

test("a rate counts only the rows that came since the watch began, across a roll-over", async () => {
  const db = await database();
  await write(db, Trades, [trade(0)], { stream: "old" });
  const writer = await db.writer(Trades, MANUAL);
  const monitor = monitorOf(db.path);
  const start = Date.now();
  await monitor.tick(start);
  for (const id of range(0, 100)) writer.append(trade(id, id < 60 ? 0 : 1));
  writer.flush();
  await until(() => monitor.overview().tables[0].rows === 101);
  await monitor.tick(start + 2000);

  const [table] = monitor.overview(start).tables;
  const [{ locations }] = await db.info();
  expect(table).toMatchObject({ status: "live", rate: 50, rates: [50], locations: 3 });
  expect(table.bytes).toBe(locations.reduce((sum, { bytes }) => sum + bytes, 0));
  expect(table.streams).toMatchObject([
    { name: "default", rows: 100, appendedRows: 100, unforcedRows: 100, writer: { pid: process.pid } },
    { name: "old", rows: 1, appendedRows: 0, unforcedRows: 0, writer: null, status: "idle" },
  ]);
  await writer.force();
  expect(monitor.overview().tables[0].streams[0].unforcedRows).toBe(0);
});

test("a writer that is silent has stalled, and one that closes is not missed", async () => {
  const db = await database();
  const writer = await db.writer(Flat, { ...MANUAL, stream: "any" });
  writer.append(trade(1));
  writer.flush();
  const monitor = monitorOf(db.path);
  await monitor.tick();
  const [{ lastRowMillis }] = monitor.overview().tables;
  expect([9000, 11_000].flatMap((millis) => statuses(monitor, lastRowMillis + millis))).toEqual(["live", "stalled"]);
  await writer.close();
  await monitor.tick();
  expect(statuses(monitor, lastRowMillis + 11_000)).toEqual(["idle"]);
});

test("a slow feed is given three times its usual silence, and one outage does not stretch that", () => {
  const pulseOf = (seconds) => {
    const pulse = new Pulse(0);
    for (const second of seconds) {
      pulse.note(1, 1000 * second);
      pulse.tick(1000 * second);
    }
    return (second) => pulse.isStalled(0, 1000 * second);
  };
  expect([180 + 179, 180 + 181].map(pulseOf([60, 120, 180]))).toEqual([false, true]);
  expect([5009, 5011].map(pulseOf([1, 2, 5000]))).toEqual([false, true]);
});

test("a stopped writer is alive and a killed one is dead, and looking changes nothing on disk", async () => {
  const db = await database();
  const writer = await startWriter(db.path);
  writer.child.kill("SIGSTOP");
  const everything = () =>
    readdirSync(db.path, { recursive: true }).map((name) => [name, statSync(join(db.path, name)).ctimeMs]);
  const monitor = monitorOf(db.path);
  const stream = () => monitor.tick().then(() => monitor.overview(0).tables[0].streams[0]);
  expect(await stream()).toMatchObject({ status: "live", writer: { pid: writer.child.pid } });
  writer.child.kill("SIGKILL");
  await writer.exited;

  const before = everything();
  await until(async () => (await stream()).status === "dead");
  expect(await stream()).toMatchObject({ rows: 1, unforcedRows: 1 });
  expect(everything()).toEqual(before);
  await write(db, Trades, []);
  expect(await stream()).toMatchObject({ status: "idle", writer: null });
});

test("an owner that does not answer is sent one connection, however often it is asked", async () => {
  const folder = scratch();
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket)).listen(join(folder, "a.sock"));
  onTestFinished(() => void server.close());
  await once(server, "listening");
  for (const _ of range(0, 20)) expect(await knock(folder, "a.sock")).toBe(true);
  await until(() => sockets.length > 0);
  expect(sockets).toHaveLength(1);
  sockets[0].destroy();
  server.close();
  await until(async () => !(await knock(folder, "a.sock")));
});

test("damaged tables show as damaged for as long as they are there, and the rest carry on", async () => {
  const db = await openDatabase(scratch());
  const Hostile = defineTable({ name: "Z.\x1b[2Jb", columns: COLUMNS });
  for (const table of [Trades, Flat, Hostile]) await write(db, table, [trade(1), trade(2, 1)]);
  truncateSync(join(locationOf(db.path), "table.size"), 10);
  truncateSync(join(db.path, "Main/Definitions/Flat.json"), 10);
  const monitor = monitorOf(db.path);
  await monitor.tick();
  expect(monitor.overview().tables).toMatchObject([
    { name: "Main.Flat", status: "damaged", damage: expect.stringContaining("Flat.json") },
    { name: "Market.Trades", status: "damaged", damage: expect.stringContaining("table.size"), rows: 1 },
    { status: "idle", damage: null, rows: 2 },
  ]);

  const lines = overviewLines(monitor.overview(), 80).map(({ text }) => text);
  expect(lines[0]).toMatch(/^Main\.Flat:/);
  expect(lines.at(-2)).toMatch(/^Market\.Trades +Damaged +1 /);
  expect(lines.at(-1)).toMatch(/^Z\.\\u001b\[2Jb +No writer +2 /);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);

  rmSync(join(db.path, "Main"), { recursive: true });
  rmSync(locationOf(db.path), { recursive: true });
  await until(() => statuses(monitor).join() === "idle,idle");
});
