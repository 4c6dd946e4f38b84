// Joins trades to the quotes that stood at their times, and averages the spread.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { contest } from "./contest.mjs";
import { connect } from "./engines/duckdb.mjs";
import { inScratchFolder } from "./measure.mjs";
import { writeTape } from "./tape.mjs";

const QUOTES_PER_TRADE = 5;
const SQL = `SELECT count(Ask - Bid), avg(Ask - Bid), avg(Price - (Bid + Ask) / 2)
  FROM trades ASOF LEFT JOIN quotes ON trades.Sym = quotes.Sym AND trades.Timestamp >= quotes.Timestamp`;

export const QUERIES = {
  "as-of join, 2 to 10 million rows": {
    target: 3,
    splayed: (trades, quotes) =>
      trades
        .asOf(quotes, { by: ["Sym"] })
        .derive({ Spread: "Ask - Bid" })
        .aggregate({ columns: { n: "count(Spread)", spread: "avg(Spread)", slip: "avg(Price - (Bid + Ask) / 2)" } }),
    duckdb: SQL,
    clickhouse: `${SQL} SETTINGS join_use_nulls = 1`,
  },
};

/** Quotes are made from a tape of their own. */
async function writeQuotes(folder, rows) {
  const [{ csv: tape }, csv] = [writeTape(folder, rows, 2), join(folder, "quotes.csv")];
  const { connection, close } = await connect(":memory:");
  await connection.run(`COPY (SELECT Timestamp, Sym, Price AS Bid, round(Price + (1 + Size % 7) / 100, 2) AS Ask
    FROM read_csv('${tape}', types = {Timestamp: 'VARCHAR'})) TO '${csv}'`);
  close();
  rmSync(tape);
  const columns = { Timestamp: "instant", Sym: "symbol", Bid: "float64", Ask: "float64" };
  return { name: "quotes", csv, columns, time: "Timestamp" };
}

export function run(rows = 10_000_000) {
  return inScratchFolder(async (folder) => {
    const quotes = await writeQuotes(folder, rows);
    return contest(import.meta.url, folder, [writeTape(folder, Math.round(rows / QUOTES_PER_TRADE)), quotes]);
  });
}
