import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "splayed";
import { expect, test } from "vitest";
import { Trades } from "../../examples/trades.mjs";
import { ROOT, scratch, start, until } from "../helpers.js";
import { DAY, expectWhole, reading, rowsIn } from "../tables.js";

const example = (name, ...args) => start([join(ROOT, "examples", `${name}.mjs`), ...args]);

async function outputOf(name, ...args) {
  const run = example(name, ...args);
  expect([await run.exited, run.stderr]).toEqual([0, ""]);
  return run.lines;
}

test("a vendor's files become one-minute bars on both sides of a clock change, and go in once", async () => {
  const db = join(scratch(), "db");
  const bars = [
    "2024-03-08 09:30 ACME O 171.2 H 171.45 L 171.05 C 171.3 V 700",
    "2024-03-08 09:30 BOLT O 43.85 H 43.85 L 43.85 C 43.85 V 400",
    "2024-03-08 09:31 ACME O 171.35 H 171.35 L 171.35 C 171.35 V 500",
    "2024-03-11 09:30 ACME O 172 H 172.25 L 172 C 172.25 V 300",
    "2024-03-11 09:30 BOLT O 44.1 H 44.1 L 44.02 C 44.02 V 1300",
  ];
  expect(await outputOf("csv-to-bars", db)).toEqual(["Imported 10 rows.", ...bars]);
  expect(await outputOf("csv-to-bars", db)).toEqual(["Imported 0 rows.", ...bars]);
});

test("a feed that is killed and restarted stores each message once, and its dashboard keeps up", async () => {
  const db = join(scratch(), "db");
  const dashboard = example("dashboard", db);
  await until(() => dashboard.lines.length > 0);
  const stored = async () => (await rowsIn(db, Trades.name)).length;

  // The first kill comes before any row has been forced, and the second after some have.
  for (const shownLines of [1, 50]) {
    const feed = example("feed", db);
    await until(() => dashboard.lines.filter((line) => line.includes("volume")).length >= shownLines);
    feed.child.kill("SIGKILL");
    await feed.exited;
    await sleep(300);
  }
  const before = await stored();
  const last = example("feed", db);
  await until(async () => (await stored()) > before + 3);
  last.child.kill("SIGINT");
  expect([await last.exited, last.stderr]).toEqual([0, ""]);

  const rows = await rowsIn(db, Trades.name);
  const gaps = rows.slice(1).map(({ Timestamp }, index) => Timestamp - rows[index].Timestamp);
  expect(new Set(gaps)).toEqual(new Set([100_000_000n]));
  const volumeOf = (symbol) => rows.reduce((sum, { Sym, Size }) => sum + (Sym === symbol ? Size : 0), 0);
  const shown = () => dashboard.lines.slice(-3).map((line) => line.split(" ").at(-1));
  await until(() => shown().join() === ["ACME", "BOLT", "CRUX"].map(volumeOf).join());
  expect(dashboard.stderr).toBe("");
});

test("the nightly job merges finished days, drops old ones and backs up the rest, under an open writer", async () => {
  const [path, backup] = ["db", "backup"].map((name) => join(scratch(), name));
  const db = await openDatabase(path);
  const tradeOf = (daysAgo) => ({ Timestamp: BigInt(Date.now()) * 1_000_000n - BigInt(daysAgo) * DAY, Size: daysAgo });
  const earlier = await db.writer(Trades);
  for (const daysAgo of [40, 3]) earlier.append(tradeOf(daysAgo));
  await earlier.close();
  const live = await db.writer(Trades, { stream: "live" });
  // Tomorrow's, so that midnight cannot make it a finished day.
  live.append(tradeOf(-1));
  await live.force();
  const [old, recent] = (await rowsIn(path, Trades.name)).map((row) => row.Date);

  expect(await outputOf("nightly", path, backup, "30")).toEqual([
    `Merged ${old}: 1 rows.`,
    `Merged ${recent}: 1 rows.`,
    `Dropped ${old}: 1 rows.`,
    "Backed up 2 rows.",
  ]);
  await db.close();
  const [{ locations }] = await reading(backup, (copy) => copy.info());
  expect(locations.map(({ format }) => format)).toEqual(["parquet", "splayed"]);
  expect((await rowsIn(backup, Trades.name)).map(({ Size }) => Size)).toEqual([3, -1]);
  await expectWhole(backup);
});
