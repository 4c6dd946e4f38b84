import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { imported } from "./helpers.js";

const folder = process.env.SPLAYED_DATA;
if (!folder) throw new Error("Set SPLAYED_DATA to the folder of outside test data.");
const read = (...path) => readFileSync(join(folder, ...path));

const FLAGS = {
  "binance_klines_ADABTC-1m-2021-11-27.csv": {
    columns: "open_time open high low close volume close_time quote trades base_bought quote_bought unused".split(" "),
  },
  "histdata_eurusd_ticks.csv": { columns: ["time", "bid", "ask", "volume"] },
  "betfair_stream.jsonl": { types: { pt: "instant:ms" } },
};
const nanosOf = (text) =>
  BigInt(Date.parse(`${text.slice(0, 10)}${text.slice(10, 19) || "T00:00"}Z`)) * 10n ** 6n + BigInt(text.slice(20, 29));
const ascending = (a, b) => Number(a > b) - Number(a < b);

test.each(JSON.parse(read("real-expected.json")))(
  "$file gives the figures that were computed independently",
  async (want) => {
    const options = FLAGS[want.file];
    const { rows, types, warnings } = await imported(read("real", want.file), options, want.file);
    const names = Object.keys(types);
    const values = (column) => rows.map((row) => row[names[column] ?? column]).filter((value) => value !== null);
    expect([rows.length, names, warnings]).toEqual([want.rows, want.columns ?? options.columns, []]);

    const times = values(want.timeColumn).map((time) => (typeof time === "string" ? nanosOf(time) : time));
    times.sort(ascending);
    expect([times[0], times.at(-1)]).toEqual([want.minTimeUtc, want.maxTimeUtc].map(nanosOf));
    expect(new Set(times).size).toBe(want.distinctTimes);
    for (const { name, nonNull, sum, min, max } of want.numeric) {
      const numbers = values(name).map((value) => Number(types[name] === "instant" ? value / 10n ** 6n : value));
      numbers.sort(ascending);
      expect([numbers.length, numbers[0], numbers.at(-1)]).toEqual([nonNull, Number(min), Number(max)]);
      expect(numbers.reduce((total, value) => total + value) / Number(sum)).toBeCloseTo(1, 11);
    }
    if (want.text) expect(new Set(values(want.text.name)).size).toBe(want.text.distinct);
  },
);

const SPECIMENS = readdirSync(join(folder, "csv-spec")).filter((name) => name.endsWith(".csv"));

test.each(SPECIMENS)("the specimen %s gives its cells", async (name) => {
  const want = JSON.parse(read("csv-spec", name.replace(/csv$/, "json")));
  const types = Object.fromEntries(Object.keys(want[0]).map((column) => [column, "string"]));
  expect((await imported(read("csv-spec", name), { types })).rows).toEqual(want);
});
