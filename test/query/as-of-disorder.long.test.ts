import { expect, onTestFinished, test, vi } from "vitest";
import { defineTable } from "../../src/index.js";
import { randomFrom } from "../simulation/random.mjs";
import { DAY, database, MANUAL, MONDAY, range } from "../tables.js";
import { bytesReadBy } from "./random/agreement.js";
import { modelJoin } from "./random/joins.js";

const BLOCK = 16_384;
const NO_TIME = -(2n ** 63n);
/** Few enough that times tie, and far enough apart that their low halves wrap. */
const [TICKS, TICK] = [3000, 3_000_000_007n];

const ORDERS = {
  time: (a, b) => a.tick - b.tick,
  symbol: (a, b) => a.key - b.key || a.tick - b.tick,
  none: () => 0,
};

/** Key 0 is null. Tick -1 is a null time. The right side never has key 1, and has key 2 on the first day alone. */
async function tableOf(db, name, { days, blocksADay, order, partitionBy }, { below, chance }) {
  const keyOn = (day) => {
    const key = below(40);
    return name === "R" && (key === 1 || (key === 2 && day > 0)) ? 3 : key;
  };
  const drawn = range(0, days).flatMap((day) =>
    range(0, blocksADay * BLOCK)
      .map(() => ({ day, tick: !partitionBy && chance(0.01) ? -1 : below(TICKS), key: keyOn(day) }))
      .sort(ORDERS[order]),
  );
  const rows = drawn.map(({ day, tick, key }, Id) => ({
    Id,
    Timestamp: tick < 0 ? null : MONDAY + BigInt(day) * DAY + BigInt(tick) * TICK,
    Sym: key === 0 ? null : `S${key}`,
  }));
  const columns = { At: "instant", Sym: "symbol", Id: "int32", Note: "string", Shift: "int64" };
  const writer = await db.writer(defineTable({ name, columns, partitionBy }), MANUAL);
  writer.appendColumns({
    At: BigInt64Array.from(rows, ({ Timestamp }) => Timestamp ?? NO_TIME),
    Sym: rows.map(({ Sym }) => Sym),
    Id: Int32Array.from(rows, (_, id) => id),
    Shift: BigInt64Array.from(rows, ({ Sym }) => (Sym === null ? 2n ** 63n - 1n : 0n)),
    Note: rows.map((_, id) => `n${id % 1000}`),
  });
  await writer.close();
  return { rows, table: await db.table(name) };
}

/** For each left row, the id of its right row, or null. */
const modelIds = (left, right, tolerance) => modelJoin(left, right, ["Sym"], tolerance).map((row) => row?.Id ?? null);

function expectSame(found, wanted) {
  const row = wanted.findIndex((value, row) => found[row] !== value);
  expect({ size: found.length, row, value: found[row] }).toEqual({ size: wanted.length, row: -1, value: wanted[row] });
}

const idsOf = async (table) => (await table.select("R_Id").toRows()).map(({ R_Id }) => R_Id);

test.each([
  ["none", "none", 1],
  ["time", "none", 2],
  ["none", "time", 2],
  ["symbol", "time", 1],
  ["none", "symbol", 2],
])("a join of rows in %s order to %s order, over %i days, agrees with a plain array", async (left, right, days) => {
  const [db, random] = [await database(), randomFrom(5)];
  const partitionBy = days > 1 ? { column: "Date", from: "At" } : undefined;
  const l = await tableOf(db, "L", { days, blocksADay: 12, order: left, partitionBy }, random);
  const r = await tableOf(db, "R", { days, blocksADay: 11, order: right, partitionBy }, random);
  const joined = l.table.asOf(r.table, { by: ["Sym"] });
  const wanted = modelIds(l.rows, r.rows);
  expectSame(await idsOf(joined), wanted);
  expectSame(
    (await joined.where("Id % 3 != 0").select("R_Note").toColumns()).R_Note,
    wanted.filter((_, id) => id % 3 !== 0).map((id) => (id === null ? null : `n${id % 1000}`)),
  );
  expectSame(
    await idsOf(joined.where("R_Id % 2 == 1").tail(10 * BLOCK)),
    wanted.filter((id) => id % 2 === 1).slice(-10 * BLOCK),
  );
  expectSame(
    await idsOf(l.table.asOf(r.table.where("Id % 5 == 0"), { by: ["Sym"], tolerance: 2n * TICK })),
    modelIds(
      l.rows,
      r.rows.filter(({ Id }) => Id % 5 === 0),
      2n * TICK,
    ),
  );
});

test.each(["time", "none"])("more shuffled left rows read no more of a right side in %s order", async (order) => {
  const [db, random] = [await database(), randomFrom(6)];
  const l = await tableOf(db, "L", { days: 1, blocksADay: 30, order: "none" }, random);
  const r = await tableOf(db, "R", { days: 1, blocksADay: 20, order }, random);
  const bytesFor = (blocks) =>
    bytesReadBy(
      l.table
        .head(blocks * BLOCK)
        .asOf(r.table, { by: ["Sym"] })
        .select("R_Id"),
    );
  expect((await bytesFor(30)) - (await bytesFor(15))).toBe(15 * BLOCK * (8 + 4));
});

test("a computed column that overflows only in rows that match nothing does not fail the join", async () => {
  const [db, random] = [await database(), randomFrom(7)];
  const l = await tableOf(db, "L", { days: 1, blocksADay: 5, order: "none" }, random);
  const r = await tableOf(db, "R", { days: 1, blocksADay: 10, order: "none" }, random);
  const wanted = modelIds(l.rows, r.rows);
  const right = r.table.derive({ Big: "Id + Shift" });
  await expect(right.select("Big").toColumns()).rejects.toThrow(/overflow/);
  expectSame(
    (
      await l.table
        .asOf(right, { by: ["Sym"] })
        .select("Big")
        .toRows()
    ).map(({ Big }) => Big),
    wanted.map((id) => (id === null ? null : BigInt(id))),
  );
});

test("a join can pause after each right block, however its rows are asked for", async () => {
  const [db, random] = [await database(), randomFrom(8)];
  const l = await tableOf(db, "L", { days: 1, blocksADay: 1, order: "time" }, random);
  const r = await tableOf(db, "R", { days: 1, blocksADay: 40, order: "time" }, random);
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
  onTestFinished(() => clock.mockRestore());
  const pausesIn = async (ask) => {
    let pauses = 0;
    let timer = setImmediate(function count() {
      pauses++;
      timer = setImmediate(count);
    });
    await ask();
    clearImmediate(timer);
    return pauses;
  };
  const joined = l.table.asOf(r.table, { by: ["Sym"] }).derive({ Next: "R_Id + 1" });
  for (const ask of [
    () => joined.select("Next").toRows(),
    () => joined.where("Id > 5").select("Next").toColumns(),
    () => joined.where("Next > 5").count(),
    () => joined.aggregate({ columns: { n: "sum(Next)" } }).toRows(),
  ]) {
    // Listing the blocks accounts for 40.
    expect(await pausesIn(ask)).toBeGreaterThan(75);
  }
});
