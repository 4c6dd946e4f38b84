import { expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../../src/index.js";
import { failureOf } from "../helpers.js";
import { database, range, Trades, trade, write } from "../tables.js";

const NAME = Trades.name;

async function following(db, query = (table) => table) {
  const reader = await openDatabase(db.path, { readOnly: true });
  onTestFinished(() => reader.close());
  const table = await reader.table(Trades);
  const updates = query(table).follow();
  return {
    /** The next update. A count first makes the reader look, so that it covers all that has happened. */
    async next() {
      await table.count();
      const { added, modified, removed } = (await updates.next()).value;
      return { added: await added.toRows(), modified: await modified.toRows(), removed: await removed.count() };
    },
  };
}

const ids = (...list) => ({ added: list.map((Id) => ({ Id })), modified: [], removed: 0 });

test("a follower is not sent merged rows again, and gets those that were merged before it saw them", async () => {
  const db = await database();
  await write(db, Trades, [trade(0), trade(1)]);
  const follower = await following(db, (table) => table.select("Id"));
  expect(await follower.next()).toEqual(ids(0, 1));

  await db.merge(NAME, { grace: "PT0S" });
  await write(db, Trades, [trade(2)]);
  expect(await follower.next()).toEqual(ids(2));

  await write(db, Trades, [trade(3)]);
  await write(db, Trades, [trade(4)], { stream: "other" });
  await db.merge(NAME);
  await write(db, Trades, [trade(5)]);
  await db.merge(NAME, { sortBy: ["-Id"] });
  await write(db, Trades, [trade(6), trade(7, 1)]);
  await db.merge(NAME, { before: "2024-03-09" });
  const { added, removed } = await follower.next();
  expect([added.map(({ Id }) => Id).sort(), removed]).toEqual([[3, 4, 5, 6, 7], 0]);

  await db.drop(NAME, { partition: "2024-03-04" });
  expect(await follower.next()).toEqual({ added: [], modified: [], removed: 7 });
});

test("live aggregates and windows stay right once the files that they started from have gone", async () => {
  const db = await database();
  await write(db, Trades, [...range(0, 4).map((id) => trade(id)), trade(10, 1)]);
  const totals = await following(db, (table) =>
    table.where("Id != 1").aggregate({ columns: { Sum: "sum(Id)", Last: "last(Id)" } }),
  );
  const least = await following(db, (table) =>
    table
      .sort("Id")
      .head(2)
      .aggregate({ columns: { Sum: "sum(Id)" } }),
  );
  expect((await totals.next()).added).toEqual([{ Sum: 15n, Last: 10 }]);
  expect((await least.next()).added).toEqual([{ Sum: 1n }]);

  await db.merge(NAME, { sortBy: ["-Id"], grace: "PT0S" });
  await write(db, Trades, [trade(-5)]);
  expect(await totals.next()).toEqual({ added: [], modified: [{ Sum: 10n, Last: 10 }], removed: 0 });
  expect((await least.next()).modified).toEqual([{ Sum: -5n }]);
  await db.drop(NAME, { partition: "2024-03-05" });
  expect((await totals.next()).modified).toEqual([{ Sum: 0n, Last: 3 }]);
});

test("a follower that is still behind when the grace is over is told so", async () => {
  const db = await database();
  await write(db, Trades, [trade(0)]);
  const follower = await following(db, (table) => table.select("Id"));
  await follower.next();
  await write(db, Trades, [trade(1)]);
  await db.merge(NAME, { grace: "PT0S" });
  expect(await failureOf(() => follower.next())).toMatchObject({ code: "LOCATION_REMOVED", message: /grace/ });
});

test("a live window does not go back to the files that a merge has deleted", async () => {
  const db = await database();
  await write(db, Trades, [trade(0), trade(1)]);
  const last = await following(db, (table) => table.tail(4).aggregate({ columns: { Sum: "sum(Id)" } }));
  await last.next();
  await db.merge(NAME, { grace: "PT0S" });
  for (const [id, Sum] of [
    [2, 3n],
    [3, 6n],
    [4, 10n],
  ]) {
    await write(db, Trades, [trade(id)]);
    expect((await last.next()).modified).toEqual([{ Sum }]);
  }
});
