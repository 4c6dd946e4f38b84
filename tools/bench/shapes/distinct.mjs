// 5 million events of a million users.
import { join } from "node:path";
import { randomFrom, timeAt, writeCsv } from "../generate.mjs";

export const LOAD = { work: "a million texts: import", target: 0.5 };

export const QUERIES = {
  "a million texts: find one": {
    target: 0.5,
    as: "count",
    splayed: (t) => t.where("Account == 'user-777777'"),
    duckdb: "SELECT count(*) FROM events WHERE Account = 'user-777777'",
  },
  "a million texts: top 10 groups": {
    target: 0.5,
    splayed: (t) =>
      t
        .aggregate({ by: ["Account"], columns: { Total: "sum(Bytes)" } })
        .sort("-Total")
        .head(10),
    duckdb: "SELECT Account, sum(Bytes) AS total FROM events GROUP BY Account ORDER BY total DESC, Account LIMIT 10",
  },
};

export function tableIn(folder) {
  const random = randomFrom(2);
  const columns = { Stamp: "instant", Account: "string", Bytes: "int32" };
  const table = { name: "events", csv: join(folder, "distinct.csv"), columns, time: "Stamp" };
  return writeCsv(table, 5_000_000, (row) => [timeAt(row * 50), `user-${random(1e6)}`, random(1e5)]);
}
