// A job for cron: compresses finished days, deletes old ones and brings a backup up to date. The feed may go on.
// usage: node examples/nightly.mjs [DB] [BACKUP] [DAYS_KEPT]
import { openDatabase } from "splayed";
import { parseLocalDate, today } from "splayed/time";
import { Trades } from "./trades.mjs";

const [path = "example-db", backup = "example-backup", daysKept = "3650"] = process.argv.slice(2);
if (!/^\d+$/.test(daysKept)) throw new Error(`DAYS_KEPT is a whole number, not "${daysKept}".`);
// Partitions are the days of the table's zone, which need not be the machine's.
const day = today(Trades.zone);
const oldestKept = parseLocalDate(day).minusDays(Number(daysKept)).toString();

const db = await openDatabase(path);
const { merged, skipped } = await db.merge(Trades, { before: day });
for (const { partition, rows } of merged) console.log(`Merged ${partition}: ${rows} rows.`);
for (const { partition, reason } of skipped) console.warn(`Left ${partition} for the next run: ${reason}.`);

for (const { partition, rows } of await db.drop(Trades, { before: oldestKept })) {
  console.log(`Dropped ${partition}: ${rows} rows.`);
}

// The backup is a mirror, so it loses those days too.
const { rows } = await db.backup(backup);
console.log(`Backed up ${rows} rows.`);

// A backup reads only what is new in the original, so damage to older days takes this to find.
const { problems } = await db.verify();
for (const { message } of problems) console.error(message);
if (problems.length > 0) process.exitCode = 1;
await db.close();
