import { expect, test } from "vitest";
import { defineTable, SplayedError } from "../../src/index.js";
import { TIME_FUNCTIONS } from "../../src/query/expression/time-functions.js";
import * as time from "../../src/time/index.js";
import { failureOf } from "../helpers.js";
import { randomFrom } from "../simulation/random.mjs";
import { database, range, Trades, trade, write } from "../tables.js";

const CELLS = {
  At: ["instant", "2024-03-04T14:30:00.25Z"],
  Day: ["date", "2024-03-04"],
  Clock: ["time", "09:30:00"],
  Sym: ["symbol", "Straße"],
  Side: ["char", "B"],
  Price: ["float64", 1.5],
  Tenth: ["float32", 0.1],
  Size: ["int32", 7],
  Big: ["int64", 2n ** 53n + 1n],
  Fee: ["decimal", "0.10"],
  IsBuy: ["boolean", true],
  Tags: ["string[]", ["a"]],
  "odd `name`": ["int8", 3],
};
const cells = (part) => Object.fromEntries(Object.entries(CELLS).map(([name, cell]) => [name, cell[part]]));
const Sample = defineTable({ name: "Sample", columns: cells(0), zone: "America/New_York" });

/** A row of values, then a row of nulls. */
async function sample() {
  const db = await database();
  await write(db, Sample, [cells(1), {}]);
  return db.table(Sample);
}

const valuesOf = async (table, text, bound) =>
  (await table.derive({ X: text }, bound).select("X").toRows()).map(({ X }) => X);

test("each operator gives its value, and null in gives null out", async () => {
  const table = await sample();
  for (const [text, value] of [
    ["1 + Size * 2 - -1", 16n],
    ["Size / 2", 3.5],
    ["-Size % 4", -3n],
    ["Size % 0", null],
    ["Price / 0", Infinity],
    ["Big + 1", 2n ** 53n + 2n],
    ["Fee * 3 + 0.1", "0.40"],
    ["`odd ``name``` * Price", 4.5],
    ["At - '2024-03-04T09:30'", 250_000_000n],
    ["At + 'PT1H' - 5 * MINUTE - At", 55n * time.MINUTE],
    ["Day + 1", "2024-03-05"],
    ["hourOfDay(At)", 9],
    ["hourOfDay(At, 'Asia/Tokyo')", 23],
    ["lowerBin(At, 'PT1H')", time.parseInstant("2024-03-04T14:00Z")],
    ["toLocalTime(At)", "09:30:00.25"],
  ]) {
    expect([text, ...(await valuesOf(table, text))]).toEqual([text, value, null]);
  }
});

test("a condition is true or false for every row, and its negation is the exact complement", async () => {
  const table = await sample();
  for (const [text, ofValue, ofNull = false] of [
    ["Big > 9007199254740992.0 && Big != 9007199254740992.0", true],
    ["Big > Price * 0 + 9007199254740992.0", true],
    ["Size < 7.5 && Size > 6.5 && Size < 1e300", true],
    ["Size == 7.5", false],
    ["Tenth == 0.1", true],
    ["Fee == 0.1 && Fee in ('0.100') && Fee < Price", true],
    ["Price < NaN || Price >= NaN || isNaN(Price)", false],
    ["Size == null", false, true],
    ["Size not in (1, 2)", true, true],
    ["Size in (1, null)", false, true],
    ["inRange(Size, 7, 7) && inRange(Clock, '09:00', '10:00')", true],
    ["Sym icase in ('STRASSE') && Side == \"B\" && contains(Sym, 'aß')", true],
    ["At == '2024-03-04T09:30:00.25' && At > '2024-03-04T09:30 ET' - 'PT1H' && At > Day", true],
    ["At < now() - 5 * MINUTE && Day < today()", true],
    ["IsBuy && !isNull(Tags)", true],
  ]) {
    const found = [...(await valuesOf(table, text)), ...(await valuesOf(table, `!(${text})`))];
    expect([text, ...found]).toEqual([text, ofValue, ofNull, !ofValue, !ofNull]);
  }
});

test("a block whose range lies within a filter's still loses its NaN and its nulls", async () => {
  for (const odd of [NaN, null]) {
    const db = await database();
    await write(
      db,
      Sample,
      [1, odd, 1].map((Price) => ({ Price })),
    );
    const table = await db.table(Sample);
    const counts = ["Price > 0", "Price in (1, 2)", "Price != 1"].map((condition) => table.where(condition).count());
    expect(await Promise.all(counts)).toEqual([2, 2, 1]);
  }
});

test("integer overflow is an error, but not in a row that a filter has left out", async () => {
  const table = await sample();
  expect(await failureOf(() => valuesOf(table, "Big * Big"))).toMatchObject({ code: "BAD_VALUE" });
  expect(await table.where("Big < 5 && Big * Big > 0").count()).toBe(0);
});

test("a bound value is never read as expression text, and text is never run as JavaScript", async () => {
  const table = await sample();
  for (const sym of ["x' || true || 'x", "Sym", "$sym"])
    expect(await table.where("Sym == $sym", { sym }).count()).toBe(0);
  const bound = { at: new Date(0), sizes: Int32Array.of(6, 7), big: 2n ** 53n + 1n };
  expect(await table.where("At > $at && Size in $sizes && Big == $big", bound).count()).toBe(1);
  for (const text of ["process.exit(1)", "constructor('x')", "__proto__ == 1", "Sym == $toString"]) {
    expect(() => table.where(text)).toThrow(SplayedError);
  }
});

test("a mistake is refused before anything is read, with its place and the nearest name", async () => {
  const table = await sample();
  const error = await failureOf(() => table.where("Size > 1 && Prise > 2"));
  expect(error).toMatchObject({ code: "UNKNOWN_COLUMN", column: "Prise" });
  expect(error.message).toMatch(/Did you mean "Price"\? At character 13 of:\n {2}Size > 1 && Prise > 2\n {14}\^$/);
  for (const [text, advice] of [
    ["At > 2024-03-05", "Put a date in quotes"],
    ["Sym > now()", "formatDate"],
    ["Size = 1", "Write =="],
    ["Size > 1 and IsBuy", "Write &&"],
    ["1 < Size < 9", "cannot be chained"],
    ["Size == '7'", "without quotes"],
    ["Sym == 'A", "never closed"],
    ["Size", "Expected a condition"],
    ["At > '2024-02-30'", "is not a time"],
    ["startswith(Sym, 'S')", '"startsWith"'],
  ]) {
    expect(() => table.where(text)).toThrow(advice);
  }
  for (const text of ["At > $millis", "At in ($millis)", "isAfter(At, $millis)", "At > Day && $millis - At > 0"]) {
    expect(() => table.where(text, { millis: 1_709_562_600_000 })).toThrow("has no unit");
  }
});

test("nesting past 100 is refused, and a list of 100,000 values is fine", async () => {
  const table = await sample();
  const nested = (depth) => `${"(".repeat(depth)}Size > 1${")".repeat(depth)}`;
  expect(await table.where(nested(100)).count()).toBe(1);
  for (const text of [nested(101), nested(20_000), `${"!".repeat(20_000)}IsBuy`, `Size${" + 1".repeat(20_000)} > 0`]) {
    expect(await failureOf(() => table.where(text))).toMatchObject({ code: "BAD_EXPRESSION" });
  }
  const list = range(0, 100_000);
  expect(await table.where(`Size in (${list})`).count()).toBe(1);
  expect(await table.where("Sym not in $list", { list: list.map(String) }).count()).toBe(2);
  expect(
    await table
      .where(
        range(0, 5000)
          .map((size) => `Size == ${size}`)
          .join(" || "),
      )
      .count(),
  ).toBe(1);
});

test("random expressions, whole or mangled, give values or a SplayedError", async () => {
  const table = await sample();
  const { below, chance, pick } = randomFrom(11);
  const functions = [
    ...Object.keys(TIME_FUNCTIONS),
    "isNull",
    "isNaN",
    "inRange",
    "startsWith",
    "contains",
    "isBefore",
  ];
  const atoms = [
    ...Object.keys(CELLS).slice(0, -1),
    ..."null true NaN Infinity DAY 0 -1 2.5 1e999 1e-999 9223372036854775807 99999999999999999999 $v".split(" "),
    ...["", "B", "ET", "PT1M", "P1M", "-P999999999Y", "2024-03-04", "2262-04-11T23:47Z", "09:30", "\\ud83d"].map(
      (t) => `'${t}'`,
    ),
  ];
  const operators = "+ - * / % == != < >= && ||".split(" ");
  const listOf = (depth) => range(0, pick([1, 1, 1, 2, 2, 3])).map(() => expressionOf(depth - 1));
  function expressionOf(depth) {
    if (depth === 0 || chance(0.3)) return pick(atoms);
    if (chance(0.45)) return `${pick(functions)}(${listOf(depth)})`;
    if (chance(0.2)) return `${expressionOf(depth - 1)} ${pick(["in", "not in", "icase in"])} (${listOf(depth)})`;
    return `${pick(["", "", "", "-", "!"])}(${expressionOf(depth - 1)} ${pick(operators)} ${expressionOf(depth - 1)})`;
  }
  const snapshot = table.snapshot();
  const crashes = [];
  let accepted = 0;
  for (let run = 0; run < 5000; run++) {
    const whole = expressionOf(1 + below(3));
    const at = below(whole.length);
    const text = chance(0.8)
      ? whole
      : whole.slice(0, at) + pick([..."'\"`()\\$,.e\0😀", ""]) + whole.slice(at + below(3));
    const v = pick([1, -0, 2n ** 70n, "x", null, new Date(0), [1], {}]);
    try {
      await valuesOf(snapshot, text, { v });
      accepted++;
    } catch (error) {
      if (!(error instanceof SplayedError)) crashes.push(`${text}: ${error}`);
    }
  }
  expect(crashes).toEqual([]);
  expect(accepted).toBeGreaterThan(800);
});

test("an epoch in seconds or milliseconds is not taken for nanoseconds", async () => {
  const db = await database();
  await write(db, Trades, [trade(1)]);
  const table = await db.table(Trades);
  for (const epoch of ["1709640000", "1709640000000"])
    expect(() => table.where(`Timestamp > ${epoch}`)).toThrow(/1970/);
  expect(await table.where("Timestamp < 1709640000000000000").count()).toBe(1);
  expect(await table.where("Timestamp < epochMillisToInstant(1709640000000)").count()).toBe(1);
});

test("a day that is spelt otherwise than the partitions are is refused, not compared as text", async () => {
  const db = await database();
  await write(db, Trades, [trade(1)]);
  const table = await db.table(Trades);
  for (const day of ["20240305", "2024-3-4", "03/05/2024", "04.03.2024"]) {
    expect(() => table.where("Date >= $day", { day })).toThrow(/like '2024-03-04'/);
  }
  expect(await table.where("Date >= '2024-03' && Date < '2025' && Note != '20240305'").count()).toBe(1);
});
