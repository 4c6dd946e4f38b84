import { DuckDBInstance } from "@duckdb/node-api";
import { onTestFinished } from "vitest";
import { defineTable } from "../../../src/index.js";
import { MANUAL, range } from "../../tables.js";

export const MINUTE = 60_000_000_000n;
/** 2024-03-09T12:00Z, on the eve of New York's short day. */
export const START = 1_709_985_600_000_000_000n;
export const MINUTES = 3 * 24 * 60;
export const SYMBOLS = [
  "A",
  "AA",
  "AB",
  "B",
  "b",
  "é",
  "\uff21",
  "😀",
  "",
  "it's",
  ...range(0, 20).map((n) => `S${n}`),
];
export const BIG = 2n ** 53n;

/** Each column's type here, and in DuckDB. */
const TYPES = {
  Id: ["int32", "INTEGER"],
  Timestamp: ["instant", "BIGINT"],
  Sym: ["symbol", "VARCHAR"],
  Venue: [{ type: "symbol", maxSymbols: 4 }, "VARCHAR"],
  Note: ["string", "VARCHAR"],
  Price: ["float64", "DOUBLE"],
  Ratio: ["float32", "FLOAT"],
  Size: ["int32", "INTEGER"],
  Level: ["int8", "TINYINT"],
  Big: ["int64", "BIGINT"],
  IsBuy: ["boolean", "BOOLEAN"],
};

export const COLUMN_NAMES = Object.keys(TYPES);

/** The definition of a table of {@link randomRows}. `more` may add indexes, say. */
export function randomTable(name, more = {}) {
  const columns = Object.fromEntries(COLUMN_NAMES.map((column) => [column, TYPES[column][0]]));
  const partitionBy = { column: "Date", from: "Timestamp" };
  return defineTable({ name, columns, partitionBy, zone: "America/New_York", ...more });
}

/**
 * Rows in the order of their arrival, most of them on the second day so that it has several blocks. Stretches that are
 * clean, which pushdown can settle whole, alternate with stretches of nulls, NaN, -0 and late rows.
 */
export function randomRows({ below, chance, pick }, count, firstId = 0) {
  return range(0, count).map((index) => {
    const share = index / count;
    const isMessy = share < 0.1 || share > 0.6;
    // The last day has no nulls, so that NaN alone keeps its blocks from being settled.
    const odd = (value, ...others) =>
      isMessy && chance(0.04) ? pick([share < 0.95 ? null : value, ...others]) : value;
    const minute = Math.floor(share < 0.05 ? share * 19_000 : share < 0.95 ? 1020 + share * 1380 : share * MINUTES);
    const lateness = isMessy && chance(0.02) ? below(chance(0.9) ? 30 : 2000) : 0;
    const time = START + BigInt(minute - lateness) * MINUTE;
    return {
      Id: firstId + index,
      Timestamp: isMessy && chance(0.003) ? null : time,
      Sym: odd(SYMBOLS[below(1 + below(1 + Math.floor(share * SYMBOLS.length)))]),
      Venue: odd(`V${below(share < 0.97 ? 4 : 7)}`),
      Note: odd(`${pick(SYMBOLS)}-${below(9)}`, ""),
      Price: odd((Math.floor(share * 400) + below(40) - 30) / 4, -0, 0, ...(share > 0.9 ? [NaN, Infinity] : [])),
      Ratio: odd(below(16) / 8, NaN, -0),
      Size: odd(below(50) - 5, 2 ** 31 - 1),
      Level: odd(Math.floor(share * 5)),
      Big: odd(BIG + BigInt(below(20) - 10), -BIG, 2n ** 62n),
      IsBuy: odd(chance(0.5)),
    };
  });
}

/** Appends rows, most to one stream and the rest to two others. */
export async function writeInStreams(db, definition, rows, { chance, pick }) {
  const streams = { b: [], a: [], c: [] };
  for (const row of rows) streams[chance(0.9) ? "b" : pick(["a", "c"])].push(row);
  for (const [stream, own] of Object.entries(streams)) {
    const writer = await db.writer(definition, { ...MANUAL, stream });
    for (const row of own) writer.append(row);
    await writer.close();
  }
}

/** A DuckDB in memory, until the test ends. */
export async function duckDb() {
  const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
  onTestFinished(() => instance.closeSync());
  return instance.connect();
}

const APPENDS = {
  INTEGER: "appendInteger",
  BIGINT: "appendBigInt",
  VARCHAR: "appendVarchar",
  DOUBLE: "appendDouble",
  FLOAT: "appendFloat",
  TINYINT: "appendTinyInt",
  BOOLEAN: "appendBoolean",
};
const dateInNewYork = new Intl.DateTimeFormat("sv", { timeZone: "America/New_York" });

/** Copies rows to DuckDB, with their `Date`, their `place` among these rows, and their `rank` by time and then place. */
export async function copyToDuckDb(duck, name, rows) {
  const columns = [
    ...COLUMN_NAMES.map((column) => [column, TYPES[column][1]]),
    ["Date", "VARCHAR"],
    ["place", "INTEGER"],
  ];
  await duck.run(`CREATE OR REPLACE TABLE staged (${columns.map((column) => column.join(" "))})`);
  const appender = await duck.createAppender("staged");
  const dates = new Map([[null, null]]);
  for (const [place, row] of rows.entries()) {
    const { Timestamp } = row;
    if (!dates.has(Timestamp)) dates.set(Timestamp, dateInNewYork.format(Number(Timestamp / 1_000_000n)));
    const values = { ...row, Date: dates.get(Timestamp), place };
    for (const [column, type] of columns)
      appender[values[column] === null ? "appendNull" : APPENDS[type]](values[column]);
    appender.endRow();
  }
  appender.closeSync();
  const rank = "row_number() OVER (ORDER BY Timestamp NULLS FIRST, place)";
  await duck.run(`CREATE OR REPLACE TABLE ${name} AS SELECT *, ${rank} AS rank FROM staged`);
}
