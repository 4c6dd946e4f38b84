import { expect } from "vitest";
import { database } from "../../tables.js";
import { copyToDuckDb, duckDb, MINUTE, randomRows, randomTable, writeInStreams } from "./data.js";
import { conditionOf } from "./queries.js";

/** The orders in which a table's rows may be appended. */
const ORDERS = {
  arrival: (rows) => rows,
  time: (rows) => rows.toSorted((a, b) => Number(a.Timestamp) - Number(b.Timestamp)),
  symbol: (rows) => rows.toSorted((a, b) => String(a.Sym).localeCompare(String(b.Sym))),
  none: (rows) => rows.toSorted((a, b) => ((a.Id * 7919) % 1009) - ((b.Id * 7919) % 1009)),
};

/** For each left row, the right row that stood at its time, or undefined. */
export function modelJoin(left, right, by, tolerance) {
  const keyOf = (row) =>
    row.Timestamp === null || by.some((name) => row[name] === null) ? null : by.map((name) => row[name]).join("|");
  const byKey = new Map();
  for (const row of right)
    if (keyOf(row) !== null) (byKey.get(keyOf(row)) ?? byKey.set(keyOf(row), []).get(keyOf(row))).push(row);
  for (const rows of byKey.values()) rows.sort((a, b) => Number(a.Timestamp - b.Timestamp));
  return left.map((row) => {
    const rows = byKey.get(keyOf(row)) ?? [];
    let count = 0;
    for (let step = 2 ** 20; step >= 1; step /= 2)
      if (rows[count + step - 1]?.Timestamp <= row.Timestamp) count += step;
    const match = rows[count - 1];
    return match && (tolerance === undefined || row.Timestamp - match.Timestamp <= tolerance) ? match : undefined;
  });
}

/** The time of each left row's match. Which row of a tie DuckDB takes is not defined. */
async function timesFromDuckDb(duck, [leftFilter, rightFilter], by, tolerance) {
  const matches = ["l.Timestamp >= r.Timestamp", ...by.map((name) => `l.${name} = r.${name}`)].join(" AND ");
  // With several keys, DuckDB would match a null among them.
  const kept = [rightFilter.sql, ...by.map((name) => `${name} IS NOT NULL`)].join(" AND ");
  const sql = `SELECT CASE WHEN l.Timestamp - r.Timestamp <= ${tolerance ?? 2n ** 62n} THEN r.Timestamp END
    FROM (FROM l WHERE ${leftFilter.sql}) l ASOF LEFT JOIN (FROM r WHERE ${kept}) r ON ${matches} ORDER BY l.place`;
  return (await duck.runAndReadAll(sql)).getRows().map(([time]) => time);
}

/** Makes two tables, each given as its rows and their order, lets `rearrange(db, name)` merge them, and checks random joins. */
export async function expectJoinsAgree(random, { left: l, right: r, joins, rearrange }) {
  const { below, chance, pick } = random;
  const [db, duck] = [await database(), await duckDb()];
  const sides = [];
  for (const [name, [count, order]] of Object.entries({ l, r })) {
    const rows = randomRows(random, count);
    await writeInStreams(db, randomTable(name), ORDERS[order](rows), random);
    await rearrange?.(db, name);
    const table = await db.table(name);
    const rowsOf = async (some) => Array.from((await some.select("Id").toColumns()).Id, (id) => rows[id]);
    await copyToDuckDb(duck, name, await rowsOf(table));
    sides.push({ table, rowsOf });
  }

  for (let number = 0; number < joins; number++) {
    const by = pick([["Sym"], ["Sym"], ["Sym", "Level"], ["Venue"], ["Note", "IsBuy"], ["Ratio"], ["Big", "Size"], []]);
    const tolerance = chance(0.4) ? BigInt(pick([0, 1, 30, 2000])) * MINUTE : undefined;
    const filters = sides.map(() => (chance(0.4) ? conditionOf(random, 1) : { ours: "true", sql: "true" }));
    const [left, right] = sides.map(({ table }, side) => table.where(filters[side].ours));
    const lefts = await sides[0].rowsOf(left);
    const matches = modelJoin(lefts, await sides[1].rowsOf(right), by, tolerance);
    const message = JSON.stringify({
      number,
      by,
      tolerance: String(tolerance),
      filters: filters.map(({ ours }) => ours),
    });
    const times = matches.map((match) => match?.Timestamp ?? null);
    expect((await timesFromDuckDb(duck, filters, by, tolerance)).join(), message).toBe(times.join());

    const options = { by, tolerance };
    const joined = chance(0.5) ? left.asOf(right, options) : sides[0].table.asOf(right, options).where(filters[0].ours);
    const wanted = lefts.map(({ Id }, row) => ({
      Id,
      r_Id: matches[row]?.Id ?? null,
      r_Price: matches[row]?.Price ?? null,
    }));
    const [count, least] = [below(300), below(r[0])];
    const latest = (await sides[0].rowsOf(left.lastBy("Sym"))).map(({ Id }) => wanted.find((row) => row.Id === Id));
    for (const [table, rows] of [
      [joined, wanted],
      pick([
        [joined.tail(count), wanted.slice(Math.max(0, wanted.length - count))],
        [joined.where("r_Id >= $least", { least }), wanted.filter(({ r_Id }) => r_Id !== null && r_Id >= least)],
        [joined.sort("-r_Id").head(count), wanted.toSorted((a, b) => (b.r_Id ?? -1) - (a.r_Id ?? -1)).slice(0, count)],
        [joined.lastBy("Sym"), latest],
      ]),
    ]) {
      const found = await table.select("Id", "r_Id", "r_Price").toRows();
      if (found.map(Object.values).join(";") !== rows.map(Object.values).join(";"))
        expect(found, message).toEqual(rows);
    }
  }
}
