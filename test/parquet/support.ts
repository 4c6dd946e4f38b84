import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { openPath } from "../../src/database/open-path.js";
import { scratch } from "../helpers.js";
import { duckDb } from "../query/random/data.js";

/** A Parquet file or a folder of them as a table, until the test ends. */
export function inPlace(path) {
  const { table, close } = openPath(path);
  onTestFinished(close);
  return table;
}

/** The rows of a DuckDB query, as lists of plain values. */
export async function duckRows(sql) {
  return (await (await duckDb()).runAndReadAll(sql)).getRowsJson();
}

/** Has DuckDB write a query's rows as Parquet, and returns where. */
export async function duckFile(sql, options = "") {
  const path = join(scratch(), "duck.parquet");
  await duckRows(`COPY (${sql}) TO '${path}' (FORMAT parquet${options && `, ${options}`})`);
  return path;
}

/** A new file with these bytes. */
export function fileOf(bytes) {
  const path = join(scratch(), "made.parquet");
  writeFileSync(path, bytes);
  return path;
}
