import { test } from "vitest";
import { expectAgreement } from "./random/agreement.js";

const PATIENCE = 300_000;

test(
  "a thousand random queries agree with DuckDB",
  () => expectAgreement({ seed: 2, queries: 1000, rows: 25_000 }),
  PATIENCE,
);

test(
  "a thousand more agree on a table with indexes, declared and added",
  () =>
    expectAgreement({
      seed: 3,
      queries: 1000,
      rows: 25_000,
      definition: { indexes: [["Sym"], ["Level", "Sym"]] },
      async rearrange(db, name) {
        for (const columns of [["Size"], ["Note"], ["Venue"], ["Big"]]) await db.index(name, columns);
      },
    }),
  PATIENCE,
);
