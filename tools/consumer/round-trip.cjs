// Uses each part of the library that loads a file or a package of its own. It is given the package's entry points.
const assert = require("node:assert/strict");
const { mkdtempSync } = require("node:fs");

module.exports = async function roundTrip({ defineTable, openDatabase, SplayedError }, time, engine) {
  const Trades = defineTable({
    name: "Trades",
    columns: { Timestamp: "instant", Sym: "symbol", Size: "int32" },
    partitionBy: { column: "Date", from: "Timestamp" },
    zone: "America/New_York",
  });
  const db = await openDatabase(mkdtempSync("db-"));
  const writer = await db.writer(Trades);
  const updates = (await db.table(Trades)).follow();
  writer.append({ Timestamp: time.parseInstant("2024-03-04T09:30 ET"), Sym: "A", Size: 5 });
  writer.append({ Timestamp: time.parseInstant("2024-03-05T09:30 ET"), Sym: "A", Size: 7 });
  await writer.close();
  assert.ok((await (await updates.next()).value.added.count()) > 0);
  await updates.return();

  assert.equal((await db.merge(Trades, { before: "2024-03-05" })).merged.length, 1);
  const volumes = (await db.table(Trades)).aggregate({ by: ["Sym"], columns: { Volume: "sum(Size)" } });
  assert.deepEqual(await volumes.toRows(), [{ Sym: "A", Volume: 12n }]);
  assert.ok((await volumes.toArrow()).length > 0);
  assert.deepEqual((await db.verify()).problems, []);
  await assert.rejects(db.table("Missing"), SplayedError);
  assert.equal(engine.RowSet.range(0, 3).size, 3);
  await db.close();
};
