import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { duckDb } from "../query/random/data.js";
import { inPlace } from "./support.js";

const folder = join(process.env.SPLAYED_DATA ?? "", "parquet");
const files = process.env.SPLAYED_DATA ? readdirSync(folder).filter((name) => name.endsWith(".parquet")) : [];

/** The columns that no type of ours holds: lists of lists, and a year past 2262. */
const REFUSED = { "nested_lists.snappy.parquet": ["a"], "int96_from_spark.parquet": ["a"] };

const textOf = (value) => {
  if (value === null) return null;
  if (value.bytes || value instanceof Uint8Array) return Buffer.from(value.bytes ?? value).toString("hex");
  if (value.items || Array.isArray(value)) return `[${(value.items ?? value).map(textOf)}]`;
  if (typeof value.micros === "bigint") return String(1000n * value.micros);
  return Object.is(value, -0) ? "-0" : String(value);
};

/** DuckDB cannot read these two, so their values are given here by how they were made. */
const BY_HAND = {
  "hadoop_lz4_compressed.parquet": "SELECT * FROM '$/lz4_raw_compressed.parquet'",
  "byte_stream_split_extended.gzip.parquet": `SELECT ${["float16", "float", "double", "int32", "int64", "flba5", "decimal"].map((name) => `${name}_plain, ${name}_plain`)} FROM '$/byte_stream_split_extended.gzip.parquet'`,
};

test.each(files)("%s reads with the values that DuckDB gives, or that are listed beside it", async (name) => {
  const path = join(folder, name);
  const listed = path.replace(".parquet", "_expect.csv");
  const source = existsSync(listed)
    ? `read_csv('${listed}', all_varchar = true, allow_quoted_nulls = false)`
    : `'${path}'`;
  const sql = BY_HAND[name]?.replace("$", folder) ?? `SELECT * FROM ${source}`;
  const wanted = (await (await duckDb()).runAndReadAll(sql)).getColumns();
  const table = inPlace(path);
  const refused = [];
  expect(table.query.columns.size).toBe(wanted.length);
  for (const [index, column] of [...table.query.columns.keys()].entries()) {
    try {
      const found = (await table.select(column).toRows()).map((row) => textOf(row[column]));
      expect(found, column).toEqual(wanted[index].map(textOf));
    } catch (error) {
      if (error.code !== "BAD_VALUE" || error.column !== column) throw error;
      refused.push(column);
    }
  }
  expect(refused).toEqual(REFUSED[name] ?? []);
});
