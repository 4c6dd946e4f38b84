import { rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { CLI, scratch, start, startProgram, until } from "../helpers.js";
import { database, Flat, locationOf, MANUAL, range, TRADES_SPEC, Trades, trade, write } from "../tables.js";

function startWatch(...args) {
  const run = start([CLI, "watch", ...args, "--json"]);
  const events = () => run.lines.map((line) => JSON.parse(line));
  const sees = (wanted) =>
    until(() => events().some((event) => Object.entries(wanted).every(([key, value]) => event[key] === value)));
  return Object.assign(run, { events, sees });
}

test.each([[[]], [["--poll"]]])(
  "watch %j reports what exists, then new locations, growth and removal",
  async (flags) => {
    const db = await database();
    const writer = await db.writer(Trades, MANUAL);
    writer.append(trade(1));
    writer.flush();
    const watch = startWatch(db.path, ...flags);
    await watch.sees({ event: "ready" });
    const monday = { table: "Market.Trades", stream: "default", partition: "2024-03-04" };
    expect(watch.events()).toEqual([{ event: "added", ...monday, rows: 1 }, { event: "ready" }]);

    writer.append(trade(2, 1));
    writer.flush();
    await watch.sees({ event: "added", partition: "2024-03-05" });
    writer.append(trade(3, 1));
    await writer.close();
    await watch.sees({ event: "grew", partition: "2024-03-05", rows: 2 });
    rmSync(locationOf(db.path), { recursive: true });
    await watch.sees({ event: "removed", ...monday, rows: 1 });
    watch.child.kill("SIGINT");
    expect([await watch.exited, watch.stderr]).toEqual([0, ""]);
  },
);

test("watch waits for a database that does not exist yet, and sees its tables come and go", async () => {
  const path = join(scratch(), "not/yet");
  const [all, one] = [startWatch(path), startWatch(path, "Flat")];
  await Promise.all([all.sees({ event: "ready" }), one.sees({ event: "ready" })]);
  const db = await openDatabase(path);
  await write(db, Trades, [trade(1)]);
  await write(db, Flat, [trade(1)]);
  await all.sees({ table: "Market.Trades", rows: 1 });
  await one.sees({ table: "Main.Flat", stream: null, partition: null, rows: 1 });
  expect(one.lines.join()).not.toContain("Trades");
  rmSync(path, { recursive: true });
  await Promise.all([all.sees({ event: "removed", table: "Market.Trades" }), one.sees({ event: "removed" })]);
});

test("watch reports a damaged table, and the others carry on", async () => {
  const db = await openDatabase(scratch());
  const Quotes = defineTable({ ...TRADES_SPEC, name: "Market.Quotes" });
  for (const table of [Trades, Flat, Quotes]) await write(db, table, [trade(1)]);
  truncateSync(join(locationOf(db.path), "table.size"), 10);
  truncateSync(join(db.path, "Main/Definitions/Flat.json"), 10);
  const watch = startWatch(db.path);
  await watch.sees({ event: "error", table: "Market.Trades", partition: "2024-03-04" });
  await watch.sees({ event: "error", table: "Main.Flat" });
  await write(db, Quotes, [trade(2)]);
  await watch.sees({ event: "grew", table: "Market.Quotes", rows: 2 });
  expect(watch.events().filter(({ event }) => event === "error")).toHaveLength(2);
});

test("in a terminal, watch draws its overview over the last one", async () => {
  const db = await database();
  await write(db, Flat, [trade(1)]);
  const asTerminal = "data:text/javascript,Object.assign(process.stdout, { isTTY: true, hasColors: () => false })";
  const watch = start(["--import", asTerminal, CLI, "watch", db.path], { env: { ...process.env, TERM: "xterm" } });
  await until(() => watch.lines.some((line) => /Main\.Flat +No writer +1 /.test(line)));
  await write(db, Flat, [trade(2)]);
  await until(() => watch.lines.some((line) => /Main\.Flat +No writer +2 /.test(line)));
  expect(watch.lines.join("\n")).toContain("\x1b[2A\x1b[2KTable");
  watch.child.kill("SIGINT");
  expect([await watch.exited, watch.stderr]).toEqual([0, ""]);
});

test("query --follow prints each flushed row once, across midnight, and ends cleanly at Ctrl-C", async () => {
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  writer.append(trade(0));
  writer.flush();
  const follower = start([CLI, "query", db.path, "Market.Trades", "--follow", "--where", "Id != 5", "--select", "Id"]);
  await until(() => follower.lines.length === 2);
  for (const id of range(1, 300)) {
    writer.append(trade(id, Math.floor(id / 100)));
    writer.flush();
    if (id % 70 === 0) await until(() => follower.lines.includes(String(id)));
  }
  await until(() => follower.lines.length >= 300);
  follower.child.kill("SIGINT");
  expect([await follower.exited, follower.stderr]).toEqual([0, ""]);
  expect(follower.lines).toEqual([
    "Id",
    ...range(0, 300)
      .filter((id) => id !== 5)
      .map(String),
  ]);
});

test("a follower whose output is blocked still ends at Ctrl-C", async () => {
  const db = await database();
  await write(
    db,
    Trades,
    range(0, 50_000).map((id) => trade(id)),
  );
  const follower = start([CLI, "query", db.path, "Market.Trades", "--follow"]);
  await until(() => follower.lines.length > 0);
  follower.child.stdout.pause();
  follower.child.kill("SIGINT");
  await until(() => follower.child.exitCode !== null);
  follower.child.stdout.resume();
  expect(await follower.exited).toBe(0);
});

test.each([
  ["the database is closed", "await db.close()"],
  ["its signal aborts", "controller.abort()"],
  ["its loop is left", "break"],
])("nothing keeps a follower's process alive once %s", async (_, ending) => {
  const db = await database();
  const writer = await db.writer(Trades, MANUAL);
  const program = `
    const db = await splayed.openDatabase(args[0], { readOnly: true });
    const controller = new AbortController();
    const updates = (await db.table("Market.Trades")).follow({ from: "now", signal: controller.signal });
    console.log("following");
    for await (const update of updates) { ${ending}; }
    console.log("ended");`;
  const follower = startProgram(program, db.path);
  await until(() => follower.lines.length === 1);
  writer.append(trade(1));
  writer.flush();
  expect([await follower.exited, follower.lines]).toEqual([0, ["following", "ended"]]);
});
