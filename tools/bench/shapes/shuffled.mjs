// 5 million trades of five days, in no order at all.
import { join } from "node:path";
import { randomFrom, timeAt, writeCsv } from "../generate.mjs";

const ROWS = 5_000_000;

export const LOAD = { work: "out of order: import", target: 0.5 };

export const QUERIES = {
  "out of order: a one-minute window": {
    target: 0.5,
    splayed: (t) => t.where("Stamp >= '2024-03-06T15:00Z' && Stamp < '2024-03-06T15:01Z'").select("Sym", "Price"),
    duckdb: `SELECT Sym, Price FROM trades
      WHERE Stamp >= TIMESTAMP_NS '2024-03-06 15:00:00' AND Stamp < TIMESTAMP_NS '2024-03-06 15:01:00'`,
  },
  "out of order: one-minute bars": {
    target: 0.5,
    splayed: (t) =>
      t.aggregate({ bin: { Stamp: "PT1M" }, columns: { o: "first(Price)", h: "max(Price)", c: "last(Price)" } }),
    duckdb: `SELECT epoch_ns(Stamp) // 60000000000 * 60000000000 AS bin, arg_min(Price, Stamp), max(Price),
      arg_max(Price, Stamp) FROM trades GROUP BY bin ORDER BY bin`,
  },
  "out of order: last row by `Sym`": {
    target: 0.5,
    splayed: (t) => t.lastBy("Sym").select("Sym", "Price"),
    duckdb: "SELECT Sym, arg_max(Price, Stamp) FROM trades GROUP BY Sym ORDER BY Sym",
  },
  "out of order: as-of join, 1 to 4 million": {
    target: 0.5,
    splayed: (t) =>
      t
        .where("Price < 100")
        .asOf(t.where("Price >= 100").derive({ Quote: "Price" }), { by: ["Sym"] })
        .aggregate({ columns: { n: "count(Quote)", quote: "avg(Quote)" } }),
    duckdb: `SELECT count(r.Price), avg(r.Price) FROM (FROM trades WHERE Price < 100) l
      ASOF LEFT JOIN (FROM trades WHERE Price >= 100) r ON l.Sym = r.Sym AND l.Stamp >= r.Stamp`,
  },
};

export function tableIn(folder) {
  const random = randomFrom(3);
  const columns = { Stamp: "instant", Sym: "symbol", Price: "float64" };
  const table = { name: "trades", csv: join(folder, "shuffled.csv"), columns, time: "Stamp" };
  // The multiplier shares no factor with the number of rows, so every time comes once.
  const cellsOf = (row) => [
    timeAt(((row * 3_090_169) % ROWS) * 86),
    `S${random(500)}`,
    (random(50_000) / 100).toFixed(2),
  ];
  return writeCsv(table, ROWS, cellsOf);
}
