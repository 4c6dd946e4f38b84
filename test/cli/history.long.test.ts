import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { scratch, splayed } from "../helpers.js";
import { duckFile, duckRows } from "../parquet/support.js";
import { SAMPLES, SEED } from "../schema/samples.js";
import { database, idsIn, range, rowsIn, Trades, trade, write } from "../tables.js";

const NAME = Trades.name;

test("a table's life at the command line: merge, alter, back up, drop", async () => {
  const db = await database();
  const copy = join(scratch(), "copy");
  await write(db, Trades, [trade(1), trade(2), trade(3, 1)]);
  expect(splayed("merge", db.path, NAME, "--before", "2024-03-05", "--sort-by", "-Id").stderr).toMatch(
    /^Merged 1 partition: 2 rows/,
  );
  expect(splayed("alter", db.path, NAME, "--drop", "Note,Sym", "--widen", "Id=int64").stderr).toContain(
    "Price float64, Id int64, Date",
  );
  expect(splayed("backup", db.path, copy).stderr).toMatch(/holds 3 rows of 1 table/);
  expect(splayed("drop", db.path, NAME)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/3 rows.*\.parquet.*add --yes/s),
  });
  expect(splayed("drop", db.path, NAME, "--before", "2024-03-05", "--yes").status).toBe(0);
  expect([await idsIn(db.path, NAME), await idsIn(copy, NAME)]).toEqual([[3n], [2n, 1n, 3n]]);
});

test("every type comes back exactly from --format parquet, imported in any zone", async () => {
  const db = await database();
  const samples = SAMPLES.filter(({ spec }) => !spec.codec);
  const Every = defineTable({
    name: "Every",
    columns: Object.fromEntries(samples.map(({ spec }, at) => [`C${at}`, spec])),
  });
  const values = samples.map(({ edges, any }) => [null, ...edges, ...fc.sample(any, { seed: SEED, numRuns: 30 })]);
  await write(
    db,
    Every,
    range(0, 40).map((row) => Object.fromEntries(values.map((column, at) => [`C${at}`, column[row] ?? null]))),
  );
  const file = join(scratch(), "every.parquet");
  expect(splayed("query", db.path, "Every", "--output", file).stderr).toBe("");
  await db.import("Again", file, { zone: "Asia/Tokyo" });
  expect(await rowsIn(db.path, "Again")).toStrictEqual(await rowsIn(db.path, "Every"));
});

test("a result with no rows, and a sum of int64, are Parquet that DuckDB reads", async () => {
  const source = await duckFile("SELECT 5000000000 AS n FROM range(2)");
  const file = join(scratch(), "out.parquet");
  splayed("query", source, "--agg", "Total=sum(n)", "--output", file);
  expect(await duckRows(`SELECT Total, typeof(Total) FROM '${file}'`)).toEqual([["10000000000", "BIGINT"]]);
  splayed("query", source, "--where", "n < 0", "--output", file);
  expect(await duckRows(`SELECT count(n) FROM '${file}'`)).toEqual([["0"]]);
});
