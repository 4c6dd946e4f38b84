import { expect } from "vitest";
import { Table } from "../../../src/database/table.js";
import { randomFrom } from "../../simulation/random.mjs";
import { database } from "../../tables.js";
import { copyToDuckDb, duckDb, randomRows, randomTable, writeInStreams } from "./data.js";
import { applied, queryOf } from "./queries.js";

/** A result with more rows is compared by its ids and their order alone. */
const MOST_COMPARED_WHOLE = 200;

/** The same query with every filter a scan. */
export function withoutPushdown({ query }) {
  return new Table(query.with(query.step, { costCeiling: 0 }));
}

/** Floats are summed in different orders, and the engines differ in which zero is the least. */
function isSame(a, b) {
  if (typeof a !== "number" || typeof b !== "number") return a === null ? b === null : String(a) === String(b);
  return Object.is(a + 0, b + 0) || Math.abs(a - b) <= 1e-7 * Math.min(1 + Math.abs(a), 1 + Math.abs(b));
}

/** Whether two lists of rows, each a list of values, agree. */
export function areSameRows(found, wanted) {
  const agrees = (row, index) => row.every((value, column) => isSame(value, wanted[index][column]));
  return found.length === wanted.length && found.every(agrees);
}

/** Fails, with a diff, unless they do. */
export function expectSameRows(found, wanted, message) {
  if (!areSameRows(found, wanted)) expect(found, message).toEqual(wanted);
}

/**
 * Fills a table called `Random` with seeded rows, lets `rearrange(db, name)` merge or index it, and then checks that
 * random queries give the same with pushdown, without it, and from DuckDB. `definition` may add to `defineTable`'s.
 */
export async function expectAgreement({ seed, queries, rows: rowCount = 45_000, definition = {}, rearrange }) {
  const random = randomFrom(seed);
  const [db, duck, rows] = [await database(), await duckDb(), randomRows(random, rowCount)];
  await writeInStreams(db, randomTable("Random", definition), rows, random);
  await rearrange?.(db, "Random");
  const table = await db.table("Random");
  // A merge may change the order of the rows, so that alone is taken from the table.
  const { Id: ids } = await table.select("Id").toColumns();
  expect(ids.toSorted().join()).toBe(rows.map(({ Id }) => Id).join());
  await copyToDuckDb(
    duck,
    "t",
    Array.from(ids, (id) => rows[id]),
  );

  for (let number = 0; number < queries; number++) {
    const { steps, sql, columns } = queryOf(random);
    const query = applied(table, steps);
    const count = await query.count();
    const isWhole = count <= MOST_COMPARED_WHOLE || !columns.includes("Id");
    const theirs = isWhole ? `${columns} FROM (${sql}) ORDER BY line` : `count(*), sum(Id * line) FROM (${sql})`;
    const wanted = (await duck.runAndReadAll(`SELECT ${theirs}`)).getRows();
    const message = `seed ${seed}, query ${number}: ${JSON.stringify(steps)}`;
    expect(count, message).toBe(isWhole ? wanted.length : Number(wanted[0][0]));
    for (const [how, each] of Object.entries({ with: query, without: withoutPushdown(query) })) {
      const found = isWhole ? (await each.toRows()).map(Object.values) : [await digestOf(each)];
      expectSameRows(found, wanted, `${how} pushdown, ${message}`);
    }
  }
}

async function digestOf(table) {
  const { Id } = await table.select("Id").toColumns();
  return [Id.length, Id.reduce((sum, id, index) => sum + id * (index + 1), 0)];
}

/** What `explain` says that a query reads. */
export async function bytesReadBy(table) {
  const reads = [...(await table.explain()).matchAll(/^Read: ([\d,]+) bytes/gm)];
  return reads.map(([, bytes]) => Number(bytes.replaceAll(",", ""))).reduce((sum, bytes) => sum + bytes);
}
