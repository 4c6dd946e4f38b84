import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { defineTable, openDatabase } from "../src/index.js";
import { scratch } from "./helpers.js";

export const DAY = 86_400_000_000_000n;
/** 2024-03-04T00:00Z. */
export const MONDAY = 19_786n * DAY;
export const MANUAL = { flushEvery: 0, forceEvery: 0 };

export const COLUMNS = { Timestamp: "instant", Sym: "symbol", Price: "float64", Id: "int32", Note: "string" };
export const TRADES_SPEC = {
  name: "Market.Trades",
  columns: COLUMNS,
  partitionBy: { column: "Date", from: "Timestamp" },
};
export const Trades = defineTable(TRADES_SPEC);
export const Flat = defineTable({ name: "Flat", columns: COLUMNS });

/** A row whose values all follow from its id and day. */
export function trade(id, day = 0) {
  const Timestamp = MONDAY + BigInt(day) * DAY + BigInt(id);
  return { Timestamp, Sym: `S${id % 7}`, Price: id / 4, Id: id, Note: id % 5 === 0 ? null : `n${id}` };
}

export const range = (from, to) => Array.from({ length: to - from }, (_, offset) => from + offset);

/** A new database, which must pass `verify` when the test ends. */
export async function database(options = {}) {
  const db = await openDatabase(join(scratch(), "db"), options);
  onTestFinished(async () => {
    await db.close().catch(() => {});
    await expectWhole(db.path);
  });
  return db;
}

export async function expectWhole(path) {
  expect((await reading(path, (db) => db.verify())).problems).toEqual([]);
}

/** Runs `work` on a database that shares nothing with any other open one, as another process would. */
export async function reading(path, work) {
  const db = await openDatabase(path, { readOnly: true });
  try {
    return await work(db);
  } finally {
    await db.close();
  }
}

export const rowsIn = (path, table = Trades) => reading(path, async (db) => (await db.table(table)).toRows());
export const idsIn = async (path, table = Trades) => (await rowsIn(path, table)).map(({ Id }) => Id);

/** Appends rows through a writer of their own, and closes it. */
export async function write(db, table, rows, options = {}) {
  const writer = await db.writer(table, { ...MANUAL, ...options });
  for (const row of rows) writer.append(row);
  await writer.close();
}

export function filesUnder(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile()).sort();
}

export const locationOf = (path, date = "2024-03-04", stream = "default") =>
  join(path, "Market/Partitions", stream, date, "Trades");

/** The source of `Trades` and `trade`, for a program in another process. */
export const TRADES_SOURCE = `
  const Trades = splayed.defineTable(${JSON.stringify(TRADES_SPEC)});
  const trade = (id, day = 0) => ({
    Timestamp: ${MONDAY}n + BigInt(day) * ${DAY}n + BigInt(id),
    Sym: "S" + (id % 7), Price: id / 4, Id: id, Note: id % 5 === 0 ? null : "n" + id,
  });`;
