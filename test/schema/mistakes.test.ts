import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { defineTable, openDatabase, RowLogWriter } from "../../src/index.js";
import { failureOf, scratch } from "../helpers.js";

const SPEC = { name: "Trades", columns: { At: "instant", Sym: "symbol" } };

test.each([
  [{ zone: -5 }, "zone must be text"],
  [{ partitionBy: { from: "At" } }, "partitionBy needs a column"],
  [{ name: "Market." }, "is not a table name"],
  [{ colums: {} }, 'Did you mean "columns"?'],
  [{ columns: ["At"] }, "an object of names and types"],
  [{ columns: {} }, "at least one column"],
  [{ columns: { Price: "double" } }, "is not a column type"],
  [{ columns: { Sym: "symbol", sym: "symbol" } }, "would share files"],
  [{ columns: { Sym: { type: "symbol", maxSymbols: 0 } } }, "maxSymbols must be"],
  [{ columns: { At: { codec: "point", encode() {} } } }, "both encode and decode"],
  [{ partitionBy: { column: "Sym", unit: "day" } }, "needs partitionBy.from"],
  [{ partitionBy: { column: "Date", from: "At", unit: "week" } }, "Use hour, day, month or year"],
  [{ partitionBy: { column: "At", from: "At" } }, "a name that no other column has"],
  [{ time: "Sym" }, "needs an instant or date column"],
  [{ indexes: ["Sym"] }, "as a list of column names"],
])("a definition with %j is refused", async (mistake, words) => {
  const error = await failureOf(() => defineTable({ ...SPEC, ...mistake }));
  expect([error.code, error.message]).toEqual(["BAD_DEFINITION", expect.stringContaining(words)]);
});

test("only a name's first dot ends its namespace", () => {
  expect(defineTable({ ...SPEC, name: "US.BRK.B" })).toMatchObject({ namespace: "US", table: "BRK.B" });
});

test("every function that takes options refuses one that it does not know", async () => {
  const [folder, Trades, options] = [scratch(), defineTable(SPEC), { bogus: true }];
  const db = await openDatabase(join(folder, "db"));
  onTestFinished(() => db.close());
  const [writer, trades] = [await db.writer(Trades), await db.table(Trades)];
  for (const call of [
    () => openDatabase(db.path, options),
    () => new RowLogWriter(Trades, join(folder, "log"), options),
    () => db.writer(Trades, options),
    () => db.import(Trades, join(folder, "a.csv"), options),
    () => db.index(Trades, ["Sym"], options),
    () => db.merge(Trades, options),
    () => db.alter(Trades, options),
    () => db.drop(Trades, options),
    () => db.backup(join(folder, "copy"), options),
    () => writer.transaction(() => {}, options),
    () => trades.aggregate(options),
    () => trades.asOf(trades, options),
    () => trades.follow(options),
  ]) {
    const message = expect.stringContaining('"bogus"');
    expect(await failureOf(call), String(call)).toMatchObject({ code: "BAD_ARGUMENT", message });
  }
});
