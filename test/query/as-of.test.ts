import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { failureOf, splayed } from "../helpers.js";
import { randomFrom } from "../simulation/random.mjs";
import { DAY, database, MANUAL, MONDAY, range, write } from "../tables.js";
import { bytesReadBy } from "./random/agreement.js";
import { expectJoinsAgree } from "./random/joins.js";

const partitionBy = { column: "Date", from: "Timestamp" };
const tableOf = (name, columns) => defineTable({ name, columns: { Timestamp: "instant", ...columns }, partitionBy });
const Trades = tableOf("Market.Trades", { Sym: "symbol", Size: "int32" });
const Quotes = tableOf("Market.Quotes", { Sym: "symbol", Bid: "float64", Ask: "float64" });
const SECOND = 1_000_000_000n;
const at = (seconds) => MONDAY + BigInt(seconds) * SECOND;

async function market(trades, quotes) {
  const db = await database();
  await write(db, Trades, trades);
  await write(db, Quotes, quotes);
  return { db, trades: await db.table(Trades), quotes: await db.table(Quotes) };
}

test.each([
  { left: [600, "time"], right: [1500, "time"], joins: 8 },
  { left: [200, "none"], right: [100, "arrival"], joins: 8 },
])("random joins of $left to $right agree with a plain array and with DuckDB", (tables) =>
  expectJoinsAgree(randomFrom(1), tables),
);

test("a match may be days back, the last of a tie wins, and a null time or key matches nothing", async () => {
  const { trades, quotes } = await market(
    [
      { Timestamp: at(9), Sym: "A" },
      { Timestamp: at(10), Sym: "A" },
      { Timestamp: at(11), Sym: null },
      { Timestamp: null, Sym: "A" },
      { Timestamp: at(0) + 30n * DAY, Sym: "A" },
    ],
    [
      { Timestamp: at(10), Sym: "A", Bid: 1 },
      { Timestamp: at(10), Sym: "A", Bid: 2 },
      { Timestamp: at(10), Sym: null, Bid: 3 },
      { Timestamp: null, Sym: "A", Bid: 4 },
    ],
  );
  const bids = async (options) => (await trades.asOf(quotes, options).toRows()).map(({ Bid }) => Bid);
  // The partition of null times comes first.
  expect(await bids({ by: ["Sym"] })).toEqual([null, null, 2, null, 2]);
  expect(await bids({ by: ["Sym"], tolerance: "P1D" })).toEqual([null, null, 2, null, null]);
  expect(await bids({ tolerance: SECOND })).toEqual([null, null, 3, 3, null]);
  expect(await bids({ tolerance: SECOND - 1n })).toEqual([null, null, 3, null, null]);
  const [row] = await trades.asOf(quotes, { by: ["Sym"] }).toRows();
  expect(Object.keys(row).join()).toBe("Timestamp,Sym,Size,Date,Quotes_Timestamp,Bid,Ask,Quotes_Date");
});

test("keys of different types meet by value, and a date stands from its midnight", async () => {
  const db = await database();
  const Fills = defineTable({ name: "Fills", columns: { At: "instant", Desk: "int8", Side: "char" } });
  const columns = { From: "date", Desk: "int64", Side: "string", Limit: "decimal" };
  const Limits = defineTable({ name: "Limits", columns, zone: "ET" });
  await write(
    db,
    Fills,
    [4, 5].map((hour) => ({ At: at(3600 * hour), Desk: 7, Side: "B" })),
  );
  await write(db, Limits, [
    { From: "2024-03-04", Desk: 7n, Side: "B", Limit: "2.50" },
    { From: "2024-03-01", Desk: 7n, Side: "B", Limit: "1.0" },
    { From: "2024-03-02", Desk: 7n + 2n ** 32n, Side: "B", Limit: "9" },
  ]);
  const joined = (await db.table(Fills)).asOf(await db.table(Limits), { by: ["Desk", "Side"] });
  expect(await joined.select("Limit").toRows()).toEqual([{ Limit: "1.0" }, { Limit: "2.50" }]);
});

test("a window of trades reads little more than its own quotes, and the whole join reads them about once", async () => {
  const { db, trades, quotes } = await market([], []);
  const rows = 30 * 16_384;
  const columnsOf = (count, rare) => ({
    Timestamp: BigInt64Array.from({ length: count }, (_, row) => MONDAY + (BigInt(row) * 3n * DAY) / BigInt(count)),
    Sym: range(0, count).map((row) => rare(row) ?? `S${row % 9}`),
  });
  // One symbol is quoted only at the very start, and one never.
  const [tradeWriter, quoteWriter] = [await db.writer(Trades, MANUAL), await db.writer(Quotes, MANUAL)];
  tradeWriter.appendColumns(columnsOf(rows / 2, (row) => ["Early", "Never"][row % 50]));
  quoteWriter.appendColumns({ ...columnsOf(rows, (row) => ["Early"][row]), Bid: new Float64Array(rows).fill(1) });
  await Promise.all([tradeWriter.close(), quoteWriter.close()]);

  const bids = (left, right) => left.asOf(right, { by: ["Sym"] }).select("Timestamp", "Sym", "Bid");
  const once = rows * (8 + 4 + 8);
  const minute = "inRange(Timestamp, '2024-03-06T12:00', '2024-03-06T12:01') && Sym != 'Early'";
  expect(await bids(trades, quotes).where(minute).where("Bid == 1").count()).toBeGreaterThan(50);
  expect(await bytesReadBy(bids(trades, quotes).where(minute))).toBeLessThan(once / 10);
  expect(await bytesReadBy(bids(trades.where(minute), quotes.where("Bid > 0.5 || Ask > 1")))).toBeLessThan(once / 10);
  expect(await bytesReadBy(bids(trades, quotes).select("Bid"))).toBeLessThan(1.8 * once);
  expect(await bytesReadBy(bids(trades, quotes).select("Sym"))).toBe(4 * (rows / 2));
});

test("a join covers the quotes that there were when it was asked for", async () => {
  const { db, trades, quotes } = await market([{ Timestamp: at(5) }], [{ Timestamp: at(1), Bid: 1 }]);
  const writer = await db.writer(Quotes, MANUAL);
  const joined = trades.sort("Size").asOf(quotes).select("Bid");
  const [asked, snapshot] = [joined.toRows(), joined.snapshot()];
  writer.append({ Timestamp: at(2), Bid: 2 });
  writer.flush();
  expect([await asked, await snapshot.toRows(), await joined.toRows()].flat()).toEqual(
    [1, 1, 2].map((Bid) => ({ Bid })),
  );
});

test("mistakes in a join are refused with advice", async () => {
  const { trades, quotes } = await market([], []);
  const twice = () => trades.asOf(quotes).asOf(quotes);
  for (const [attempt, message] of [
    [() => trades.asOf(quotes).follow(), /cannot be followed, since a late row/],
    [() => trades.asOf("Market.Quotes"), /takes a table/],
    [() => trades.asOf(quotes, { by: "Sym" }), /array of column names/],
    [() => trades.asOf(quotes, { by: ["Size"] }), /"Quotes" has no column "Size"/],
    [() => trades.asOf(quotes, { on: ["Sym"] }), /"on"/],
    [() => trades.asOf(quotes.derive({ Sym: "Bid" }), { by: ["Sym"] }), /symbol on the left and float64 on the right/],
    [() => trades.asOf(quotes.aggregate({ by: ["Sym"] })), /"Quotes" has no time column/],
    ...["1s", "-PT1S", "P1M", 1000].map((tolerance) => [() => trades.asOf(quotes, { tolerance }), /not a tolerance/]),
    [twice, /two columns named "Quotes_Timestamp"/],
  ]) {
    expect((await failureOf(attempt)).message).toMatch(message);
  }
});

test("splayed query joins before it derives and filters", async () => {
  const { db } = await market(
    [2, 4, 60].map((second) => ({ Timestamp: at(second), Sym: "A", Size: second })),
    [1, 3].map((second) => ({ Timestamp: at(second), Sym: "A", Bid: 10, Ask: 10 + second })),
  );
  const query = (...flags) => splayed("query", db.path, Trades.name, ...flags);
  const join = ["--as-of", Quotes.name, "--as-of-by", "Sym", "--tolerance", "PT1S"];
  const spreads = query(...join, "--derive", "Spread=Ask - Bid", "--where", "Spread != 1", "--select", "Size,Spread");
  expect(spreads).toEqual({ status: 0, stdout: "Size,Spread\n4,3\n60,\n", stderr: "" });
  expect(query(...join, "--follow")).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/followed/),
  });
  expect(query("--as-of-by", "Sym").status).toBe(2);
});
