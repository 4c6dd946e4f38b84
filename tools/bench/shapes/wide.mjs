// 500,000 readings of 200 columns.
import { join } from "node:path";
import { randomFrom, timeAt, writeCsv } from "../generate.mjs";

const VALUES = Array.from({ length: 199 }, (_, index) => `v${index}`);

export const LOAD = { work: "200 columns: import", target: 0.5 };

export const QUERIES = {
  "200 columns: the mean of each": {
    target: 0.5,
    splayed: (t) => t.aggregate({ columns: Object.fromEntries(VALUES.map((name) => [name, `avg(${name})`])) }),
    duckdb: `SELECT ${VALUES.map((name) => `avg(${name})`)} FROM readings`,
  },
  "200 columns: 5,000 scattered rows": {
    target: 0.5,
    splayed: (t) => t.where("v0 < 10").select(...VALUES),
    duckdb: `SELECT ${VALUES} FROM readings WHERE v0 < 10`,
  },
};

export function tableIn(folder) {
  const random = randomFrom(1);
  const columns = { Stamp: "instant", ...Object.fromEntries(VALUES.map((name) => [name, "float64"])) };
  const table = { name: "readings", csv: join(folder, "wide.csv"), columns, time: "Stamp" };
  return writeCsv(table, 500_000, (row) => [
    timeAt(row * 500),
    ...VALUES.map(() => (random(100_000) / 100).toFixed(2)),
  ]);
}
