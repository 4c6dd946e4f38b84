import { once } from "node:events";
import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { CLI, start } from "../helpers.js";
import { DAY, database, MANUAL, MONDAY } from "../tables.js";
import { bytesReadBy } from "./random/agreement.js";

const PER_DAY = 2_000_000;
const Tape = defineTable({
  name: "Tape",
  columns: { Timestamp: "instant", Size: "int32" },
  partitionBy: { column: "Date", from: "Timestamp" },
});
const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS / 1024))`;

/** Exports to a pipe, and gives the bytes written and the peak megabytes used. */
async function exported(...args) {
  const run = start(["--import", REPORT_PEAK, CLI, "query", ...args]);
  run.child.stdout.removeAllListeners("data");
  let bytes = 0;
  run.child.stdout.on("data", ({ length }) => (bytes += length));
  await once(run.child, "close");
  return { bytes, megabytes: Number(run.stderr) };
}

test("of ten million rows, a minute reads under 1%, and an export takes no more memory than one of a million", async () => {
  const db = await database();
  const writer = await db.writer(Tape, MANUAL);
  for (let day = 0n; day < 5n; day++) {
    const Size = new Int32Array(PER_DAY).map((_, row) => row % 1000);
    // Six and a half hours from 14:30.
    const open = MONDAY + day * DAY + 52_200_000_000_000n;
    writer.appendColumns({
      Size,
      Timestamp: new BigInt64Array(PER_DAY).map((_, row) => open + BigInt(row) * 11_700_000n),
    });
  }
  await writer.close();
  const minute = (await db.table(Tape)).where("Timestamp >= '2024-03-06T15:00Z' && Timestamp < '2024-03-06T15:01Z'");
  expect(await minute.count()).toBe(5128);
  expect(await bytesReadBy(minute)).toBeLessThan(
    (await db.info())[0].locations.reduce((sum, { bytes }) => sum + bytes, 0) / 100,
  );

  for (const format of ["csv", "arrow"]) {
    const args = [db.path, "Tape", "--select", "Size", "--format", format];
    const [some, all] = [await exported(...args, "--head", "1000000"), await exported(...args)];
    expect(all.bytes).toBeGreaterThan(9 * some.bytes);
    expect(all.megabytes).toBeLessThan(some.megabytes + 40);
  }
});
