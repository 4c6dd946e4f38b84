import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { openDatabase } from "../../src/index.js";
import { RegionedColumnSource } from "../../src/sources/regioned-source.js";
import { scratch } from "../helpers.js";
import { randomFrom } from "../simulation/random.mjs";
import { database, locationOf, MANUAL, range, Trades, trade, write } from "../tables.js";
import { areSameRows, expectSameRows } from "./random/agreement.js";
import { randomRows, randomTable } from "./random/data.js";
import { applied, queryOf } from "./random/queries.js";

/** The columns that tell one row of a result from another. */
function keysOf(steps) {
  const [method, ...args] = steps.find(([name]) => name === "aggregate" || name === "lastBy") ?? ["", "Id"];
  return method === "aggregate" ? [...Object.keys(args[0].bin), ...args[0].by] : args;
}

/** A copy of a query's rows that is kept up from its updates alone. */
class Replica {
  rows = new Map();

  constructor(table, steps) {
    this.steps = steps;
    this.query = applied(table, steps);
    this.updates = this.query.follow();
    this.keyOf = (row) =>
      keysOf(steps)
        .map((name) => `${row[name] === null} ${row[name]}`)
        .join();
  }

  /** Takes an update if the query's rows have changed, and must then have them. */
  async catchUp() {
    const inOrder = (rows) => rows.sort((a, b) => (this.keyOf(a) < this.keyOf(b) ? -1 : 1)).map(Object.values);
    const wanted = inOrder(await this.query.toRows());
    if (areSameRows(inOrder([...this.rows.values()]), wanted)) return;
    const { added, modified, removed } = (await this.updates.next()).value;
    const message = JSON.stringify(this.steps);
    for (const row of await removed.toRows()) expect(this.rows.delete(this.keyOf(row)), message).toBe(true);
    for (const [rows, isKnown] of [
      [await modified.toRows(), true],
      [await added.toRows(), false],
    ]) {
      expect(
        rows.filter((row) => this.rows.has(this.keyOf(row)) !== isKnown),
        message,
      ).toEqual([]);
      for (const row of rows) this.rows.set(this.keyOf(row), row);
    }
    expectSameRows(inOrder([...this.rows.values()]), wanted, message);
  }
}

test("after every update, a live result equals the same query run from scratch", async () => {
  const random = randomFrom(7);
  const [db, definition, rows] = [await database(), randomTable("Random"), randomRows(random, 300)];
  const writers = [await db.writer(definition, MANUAL), await db.writer(definition, { ...MANUAL, stream: "b" })];
  const table = await db.table(definition);
  const replicas = range(0, 50).map(() => new Replica(table, queryOf(random).steps));
  for (const replica of replicas) await replica.catchUp();
  while (rows.length > 0) {
    for (const row of rows.splice(0, 1 + random.below(90))) random.pick(writers).append(row);
    for (const writer of writers) writer.flush();
    for (const replica of replicas) if (random.chance(0.8) || rows.length === 0) await replica.catchUp();
  }
});

test("a live aggregate and a live lastBy read only the new rows", async () => {
  const db = await database();
  await write(
    db,
    Trades,
    range(0, 1000).map((id) => trade(id)),
  );
  const table = await db.table(Trades);
  const followers = [table.aggregate({ by: ["Sym"], columns: { Id: "max(Id)" } }), table.lastBy("Sym")].map((query) =>
    query.select("Sym", "Id").follow(),
  );
  for (const updates of followers) await updates.next();
  await write(db, Trades, [trade(1001)]);
  const fill = vi.spyOn(RegionedColumnSource.prototype, "fill");
  onTestFinished(() => fill.mockRestore());
  for (const updates of followers) {
    const { added, modified } = (await updates.next()).value;
    expect([await added.count(), await modified.toRows()]).toEqual([0, [{ Sym: "S0", Id: 1001 }]]);
  }
  expect(new Set(fill.mock.calls.map(([, , { first, span }]) => `${span} from ${first}`))).toEqual(
    new Set(["1 from 1000"]),
  );
});

test("groups shrink and go when a partition is deleted", async () => {
  const db = await database();
  await write(db, Trades, [...range(0, 10).map((id) => trade(id, 0)), ...range(10, 13).map((id) => trade(id, 1))]);
  const table = await db.table(Trades);
  const replicas = [
    [
      ["where", "Price > 0"],
      ["aggregate", { bin: {}, by: ["Sym"], columns: { Low: "min(Price)" } }],
    ],
    [["lastBy", "Sym"]],
    [["head", 5]],
  ].map((steps) => new Replica(table, steps));
  for (const replica of replicas) await replica.catchUp();
  rmSync(locationOf(db.path), { recursive: true });
  for (const replica of replicas) await replica.catchUp();
  expect(replicas.map(({ rows }) => rows.size)).toEqual([3, 3, 3]);
});

test("a damaged day does not stop the follower of another", async () => {
  const db = await openDatabase(scratch());
  onTestFinished(() => db.close());
  await write(db, Trades, [trade(1, 0), trade(2, 1)]);
  rmSync(join(locationOf(db.path), "table.size"));
  const updates = (await db.table(Trades)).where("Date == '2024-03-05'").select("Id").follow();
  expect(await (await updates.next()).value.added.toRows()).toEqual([{ Id: 2 }]);
});
