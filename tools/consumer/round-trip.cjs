// Uses each part of the library that loads a file or a package of its own. It is given the package's entry points.
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { mkdtempSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");

const DIES_WITH_THE_LOCK = `require("splayed").openDatabase(process.argv[1])
  .then((db) => db.writer("Trades")).then(() => process.kill(process.pid, "SIGKILL"))`;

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

  // A worker thread finds out that the lock's owner is dead.
  assert.doesNotMatch(spawnSync(process.execPath, ["-e", DIES_WITH_THE_LOCK, db.path]).stderr.toString(), /Error/);
  const file = join(db.path, "more.csv");
  writeFileSync(file, "Timestamp,Sym,Size\n2024-03-06 09:30,A,8\n");
  assert.equal((await db.import(Trades, file)).rows, 1);

  assert.equal((await db.merge(Trades, { before: "2024-03-05" })).merged.length, 1);
  const volumes = (await db.table(Trades)).aggregate({ by: ["Sym"], columns: { Volume: "sum(Size)" } });
  assert.deepEqual(await volumes.toRows(), [{ Sym: "A", Volume: 20n }]);
  assert.ok((await volumes.toArrow()).length > 0);
  assert.deepEqual((await db.verify()).problems, []);
  await assert.rejects(db.table("Missing"), SplayedError);
  assert.equal(engine.RowSet.range(0, 3).size, 3);
  await db.close();
};
