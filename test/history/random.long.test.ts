import { test } from "vitest";
import { LocalAppendableTable } from "../../src/engine.js";
import { expectAgreement } from "../query/random/agreement.js";

/** Merges under a writer that holds one day, which therefore stays live. */
async function mergeAllButHeld(db, name, options) {
  const { definition } = db.store.catalog.get({ namespace: "Main", table: name });
  const held = new LocalAppendableTable(
    definition,
    { store: db.store, stream: "b", partition: "2024-03-09" },
    { mode: "append" },
  );
  await db.merge(name, options).finally(() => held.release());
}

test.each([
  [11, {}],
  [12, { sortBy: ["-Price", "Venue"], indexes: [["Sym"], ["Level", "IsBuy"]] }],
  [2, { sortBy: ["Sym", "Timestamp"], indexes: [["Size"]] }],
  [13, { sortBy: ["Note"], before: "2024-03-11" }],
])("random queries agree with DuckDB on part history, with seed %i and %j", (seed, options) =>
  expectAgreement({ seed, queries: 70, rearrange: (db, name) => mergeAllButHeld(db, name, options) }),
);
