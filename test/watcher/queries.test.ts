import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { plot } from "../../src/watcher/queries/plot.js";
import { failureOf, scratch } from "../helpers.js";
import { COLUMNS, database, locationOf, MONDAY, range, TRADES_SPEC, Trades, trade, write } from "../tables.js";
import { served } from "./support.js";

const table = "Market.Trades";
const MONDAY_MILLIS = Number(MONDAY / 1_000_000n);
const marks = ({ partitions }) =>
  partitions.map(({ label, kind, rows }) => `${label} ${kind === "live" ? rows : kind}`);

test("a plot's bins are the least, mean and greatest of the values that pass, and there are at most 1,001", async () => {
  const db = await database();
  const millisOf = (id) => MONDAY_MILLIS + 37_003 * id;
  const priceOf = (id) => (id % 11 === 0 ? null : id % 13 === 0 ? Number.NaN : (id * 31) % 97);
  const rows = range(0, 5000).map((id) => ({ ...trade(id), Timestamp: new Date(millisOf(id)), Price: priceOf(id) }));
  await write(db, Trades, rows);
  const { json } = await served(db.path);
  for (const [params, isWanted] of [
    [{}, () => true],
    [{ where: "Sym == 'S3' || Id < 10" }, (id) => id % 7 === 3 || id < 10],
    [{ from: millisOf(100), to: millisOf(200) }, (id) => id >= 100 && id <= 200],
    [{ last: 37_003 * 5 }, (id) => id >= 4994],
    [{ from: millisOf(6000) }, () => false],
  ]) {
    const { bins, binMillis, rows: count } = await json("plot", { table, column: "Price", ...params });
    const ids = range(0, 5000).filter((id) => isWanted(id) && Number.isFinite(priceOf(id)));
    const groups = new Map();
    for (const id of ids) {
      const start = millisOf(id) - (millisOf(id) % binMillis);
      groups.set(start, [...(groups.get(start) ?? []), priceOf(id)]);
    }
    const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
    expect(bins).toEqual([...groups].map(([start, all]) => [start, Math.min(...all), mean(all), Math.max(...all)]));
    expect([count, bins.length <= 1001]).toEqual([ids.length, true]);
  }
});

test("awkward names, dates, decimals and times at both ends of the range are plotted", async () => {
  const db = await database();
  const Days = defineTable({ name: "Days", columns: { "min`": "date", "a b": "decimal" } });
  const Ends = defineTable({ name: "Ends", columns: { At: "instant", count: "int64" } });
  await write(db, Days, [{ "min`": "1969-12-31", "a b": "1.50" }, { "min`": "1970-01-02", "a b": "2" }, {}]);
  await write(
    db,
    Ends,
    [-(2n ** 63n) + 10n ** 17n, 2n ** 63n - 1n].map((At) => ({ At, count: 5n })),
  );
  const { json } = await served(db.path);
  expect((await json("plot", { table: "Main.Days", column: "a b" })).bins).toEqual([
    [-86_400_000, 1.5, 1.5, 1.5],
    [86_400_000, 2, 2, 2],
  ]);
  expect((await json("plot", { table: "Main.Days", column: "a b", from: -1, to: 86_400_000 })).rows).toBe(1);
  expect((await json("plot", { table: "Main.Ends", column: "count" })).rows).toBe(2);
});

test("a plot that cannot be made says why, and one that is aborted stops", async () => {
  const db = await database();
  await write(db, Trades, [trade(1)]);
  const { page, monitor } = await served(db.path);
  for (const [params, reason] of [
    [{ column: "Sym" }, "does not hold numbers"],
    [{ column: "Prize" }, 'Did you mean "Price"'],
    [{ where: "Id = 1" }, "Write =="],
    [{ where: `Id > ${"1".repeat(1000)}` }, "1,000 characters"],
    [{ from: "noon" }, "whole milliseconds"],
  ]) {
    const answer = await page("plot", { table, column: "Price", ...params });
    expect(answer).toMatchObject({ status: 400, body: expect.stringContaining(reason) });
  }
  const [{ watch }] = monitor.watch.tables;
  expect((await failureOf(() => plot(watch, { column: "Price" }, AbortSignal.abort()))).code).toBe("CLOSED");
});

test("the newest rows are the latest by time over all streams, as text, with long values cut", async () => {
  const db = await database();
  const [odd, even] = [1, 0].map((parity) => range(0, 40).filter((id) => id % 2 === parity));
  await write(db, Trades, [...odd.map((id) => trade(id)), { ...trade(40, 1), Note: "x".repeat(500) }], { stream: "a" });
  await write(db, Trades, [...even.map((id) => trade(id)), trade(99, -1)], { stream: "b" });
  const { rows } = await (await served(db.path)).json("rows", { table });
  expect(rows.map((row) => Number(row[3]))).toEqual(range(29, 41).reverse());
  expect(rows[0]).toEqual(["2024-03-05T00:00:00.000000040Z", "S5", "10", "40", `${"x".repeat(200)}…`, "2024-03-05"]);
  expect(rows[5][4]).toBeNull();
});

test("partitions show their holes and their damage, and the plot goes on without it", async () => {
  const db = await openDatabase(scratch());
  await write(
    db,
    Trades,
    [0, 1, 3, 3, 7].map((day) => trade(1, day)),
  );
  await write(db, Trades, [trade(1, 3)], { stream: "b" });
  truncateSync(join(locationOf(db.path), "table.size"), 10);
  const { json } = await served(db.path);
  expect(marks(await json("details", { table })).map((mark) => mark.slice(8))).toEqual([
    ...["04 damaged", "05 1", "06 missing", "07 3", "08 missing"],
    ...["09 weekend", "10 weekend", "11 1"],
  ]);
  expect(await json("plot", { table, column: "Id" })).toMatchObject({ rows: 5, damagedLocations: 1 });
});

test("holes are found in hours and months, never between other values, and only the last 1,000 are listed", async () => {
  const db = await database();
  const by = (name, partitionBy) => defineTable({ name, columns: COLUMNS, partitionBy });
  const at = (...times) => times.map((time) => ({ Timestamp: new Date(time) }));
  await write(db, by("H", { ...TRADES_SPEC.partitionBy, unit: "hour" }), at("1990-01-01", "2024-03-01T00:30Z"));
  await write(db, by("M", { ...TRADES_SPEC.partitionBy, unit: "month" }), at("2023-11-30", "2024-01-31"));
  await write(db, by("V", { column: "Id" }), [{ Id: 2010 }, { Id: 9 }, {}]);
  const { json } = await served(db.path);
  const [hours, months, values] = await Promise.all(
    ["H", "M", "V"].map((name) => json("details", { table: `Main.${name}` })),
  );
  expect(marks(hours).slice(-2)).toEqual(["2024-02-29T23 missing", "2024-03-01T00 1"]);
  expect([hours.partitions.length, hours.earlierPartitions]).toEqual([1000, 1]);
  expect(marks(months)).toEqual(["2023-11 1", "2023-12 missing", "2024-01 1"]);
  expect(marks(values)).toEqual(["null 1", "9 1", "2010 1"]);
});
