import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, scratch, start, until } from "../helpers.js";
import { database, idsIn, range, TRADES_SOURCE, Trades, trade, write } from "../tables.js";

const startUnder = (limit, ...args) =>
  start(["-c", `ulimit ${limit}; exec "$@"`, "sh", process.execPath, ...args], { command: "sh" });

test("a write past the file size limit is a full disk, not a death, and a new writer carries on", async () => {
  const db = await database();
  const program = `import * as splayed from "splayed"; ${TRADES_SOURCE}
    const writer = await (await splayed.openDatabase(process.argv[1])).writer(Trades);
    let flushed = 0;
    try {
      for (let id = 0; ; id++) {
        writer.append(trade(id));
        if (id % 1000 === 999) { writer.flush(); flushed = id + 1; }
      }
    } catch (error) { console.log(JSON.stringify({ flushed, code: error.code, message: error.message })); }
    await writer.close().catch(() => {});`;
  const run = startUnder("-f 400", "--input-type=module", "-e", program, db.path);
  expect(await run.exited).toBe(0);
  const { flushed, code, message } = JSON.parse(run.lines[0]);
  expect([code, flushed > 0, message]).toEqual(["DISK_FULL", true, expect.stringContaining("disk is full")]);

  const kept = await idsIn(db.path);
  expect(kept.length).toBeGreaterThanOrEqual(flushed);
  await write(db, Trades, [trade(kept.length)]);
  expect(await idsIn(db.path)).toEqual(range(0, kept.length + 1));
});

test("500 partitions of 10 columns are imported, queried and followed with 128 descriptors", async () => {
  const { path } = await database();
  const csv = join(scratch(), "wide.csv");
  const header = ["key", ...range(1, 10).map((column) => `c${column}`)];
  const lines = range(0, 1500).map((row) => [`K${row % 500}`, ...range(1, 10).map((column) => row * column)]);
  writeFileSync(csv, [header, ...lines].join("\n"));
  const importing = () => startUnder("-n 128", CLI, "import", path, "Wide", csv, "--partition-by", "key", "--again");
  expect(await importing().exited).toBe(0);

  const query = startUnder("-n 128", CLI, "query", path, "Wide");
  expect([await query.exited, query.lines.length]).toEqual([0, 1501]);
  const follower = startUnder("-n 128", CLI, "query", path, "Wide", "--follow");
  await until(() => follower.lines.length === 1501);
  expect(await importing().exited).toBe(0);
  await until(() => follower.lines.length === 3001);
  expect([follower.lines.slice(1501).sort(), follower.stderr]).toEqual([query.lines.slice(1).sort(), ""]);
}, 120_000);
