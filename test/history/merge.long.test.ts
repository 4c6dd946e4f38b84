import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { CLI, scratch, start, startProgram, until } from "../helpers.js";
import { duckRows } from "../parquet/support.js";
import { database, expectWhole, idsIn, range, rowsIn, TRADES_SOURCE, Trades, trade, write } from "../tables.js";

const NOW = { grace: "PT0S" };
const ascending = (ids) => [...ids].sort((a, b) => a - b);

test("a column may change its encoding from one page to the next", async () => {
  const db = await database();
  const columns = { Id: "int32", Long: "int64", Float: "float64", Text: "string", Sym: "symbol", Late: "int16" };
  const Mixed = defineTable({ name: "Mixed", columns });
  const rows = range(0, 60_000).map((Id) => {
    const value = Id < 20_000 ? Id % 3 : Id;
    const isNull = Id >= 16_384 && Id < 2 * 16_384;
    const Long = BigInt.asIntN(64, BigInt(value) * 0x9e3779b97f4a7c15n);
    const row = {
      Long,
      Float: value / 7,
      Text: `${value}`.repeat(40),
      Sym: `${value}`.repeat(40),
      Late: Id < 16_384 ? null : Id % 5,
    };
    return { Id, ...(isNull ? Object.fromEntries(Object.keys(row).map((name) => [name, null])) : row) };
  });
  await write(db, Mixed, rows);
  await db.merge("Mixed", NOW);
  const text = (list) => list.map((row) => Object.values(row).join()).join("\n");
  expect(text(await rowsIn(db.path, Mixed)) === text(rows)).toBe(true);
  expect(text(await duckRows(`FROM '${db.path}/Main/History/Mixed/*.parquet'`)) === text(rows)).toBe(true);
});

test("while merges run, writers never fail, and queries, followers, watchers and backups have each row once", async () => {
  const db = await database();
  await write(db, Trades, [trade(0)]);
  const [stop, copy] = [join(scratch(), "stop"), join(scratch(), "copy")];
  const feed = startProgram(
    `${TRADES_SOURCE}
    const db = await splayed.openDatabase(args[0]);
    const { existsSync } = await import("node:fs");
    let id = 1;
    for (; !existsSync(args[1]); id++) {
      const writer = await db.writer(Trades, { stream: "s" + (id % 2) });
      writer.append(trade(id));
      await writer.close();
      await new Promise((resolve) => setTimeout(resolve, 5 * (id % 40)));
    }
    console.log(id);`,
    db.path,
    stop,
  );
  const follow = (...flags) => start([CLI, "query", db.path, Trades.name, "--follow", "--format", "jsonl", ...flags]);
  const followers = [follow(), follow("--poll")];
  const total = follow("--agg", "Sum=sum(Id)");
  const watcher = start([CLI, "watch", db.path, "--json"]);
  const checker = startProgram(
    `const db = await splayed.openDatabase(args[0], { readOnly: true });
    const table = await db.table("Market.Trades");
    const { existsSync } = await import("node:fs");
    const check = async (from) => {
      const { Id } = await from.toColumns();
      if (new Set(Id).size !== Id.length || Id.length < Math.max(...Id) - 2) throw new Error("Wrong ids: " + Id);
    };
    while (!existsSync(args[1])) {
      await check(table);
      const { problems } = await db.verify();
      if (problems.length > 0) throw new Error(JSON.stringify(problems));
      await db.backup(args[2]);
      await check(await (await splayed.openDatabase(args[2])).table("Market.Trades"));
    }`,
    db.path,
    stop,
    copy,
  );
  await until(() => [...followers, total, watcher].every(({ lines }) => lines.length > 0));
  for (let merges = 0; merges < 25 && feed.child.exitCode === null; await nextTurn()) {
    merges += (await db.merge(Trades.name)).merged.length;
  }
  writeFileSync(stop, "");
  for (const run of [feed, checker]) expect([await run.exited, run.stderr]).toEqual([0, ""]);

  const ids = range(0, Number(feed.lines[0]));
  expect(ascending(await idsIn(db.path))).toEqual(ids);
  for (const { lines } of followers) {
    await until(() => lines.length >= ids.length);
    expect(ascending(lines.map((line) => JSON.parse(line).Id))).toEqual(ids);
  }
  await until(() => JSON.parse(total.lines.at(-1)).Sum === ids.reduce((sum, id) => sum + id));
  const watched = () => {
    const rows = new Map();
    for (const event of watcher.lines.map(JSON.parse))
      rows.set(event.stream, event.event === "removed" ? 0 : (event.rows ?? 0));
    return [...rows.values()].reduce((sum, count) => sum + count);
  };
  await until(() => watched() === ids.length);
  await expectWhole(copy);
}, 120_000);
