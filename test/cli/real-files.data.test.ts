import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { splayed } from "../helpers.js";
import { database } from "../tables.js";

const DATA = process.env.SPLAYED_DATA;
const EXPECTED = JSON.parse(readFileSync(join(DATA, "real-expected.json"), "utf8"));

test.each([
  ["tardis_binance_futures_trades.csv", "timestamp", 1],
  ["nycflights13_weather.csv", "time_hour:month", 12],
])("%s, partitioned by %s, gives the expected figures to a second process", async (file, partitionBy, partitions) => {
  const { rows, timeColumn, numeric, text, ...expected } = EXPECTED.find((each) => each.file === file);
  const db = await database();
  expect(splayed("import", db.path, "Real.Data", join(DATA, "real", file), "--partition-by", partitionBy).status).toBe(
    0,
  );
  const figures = (...aggregates) => {
    const flags = aggregates.flatMap((aggregate, index) => ["--agg", `a${index}=${aggregate}`]);
    return Object.values(JSON.parse(splayed("query", db.path, "Real.Data", "--format", "jsonl", ...flags).stdout));
  };

  expect((await db.info())[0].locations).toHaveLength(partitions);
  expect(
    figures(
      "count()",
      `min(${timeColumn})`,
      `max(${timeColumn})`,
      `countDistinct(${timeColumn})`,
      `countDistinct(${text.name})`,
    ),
  ).toEqual([rows, expected.minTimeUtc, expected.maxTimeUtc, expected.distinctTimes, text.distinct]);
  for (const { name, nonNull, sum, min, max } of numeric) {
    const wanted = [nonNull, expect.closeTo(Number(sum), 6), Number(min), Number(max)];
    expect(figures(`count(${name})`, `sum(${name})`, `min(${name})`, `max(${name})`)).toEqual(wanted);
  }
});
