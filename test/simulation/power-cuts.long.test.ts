import { expect, test } from "vitest";
import { runHistory } from "./history.mjs";
import { runImport } from "./import.mjs";
import { runRepair } from "./repair.mjs";

async function total(seeds, share) {
  const totals = { cuts: 0, faults: 0 };
  for (const seed of seeds) {
    const { cuts, faults } = await runHistory(seed, share);
    totals.cuts += cuts;
    totals.faults += faults;
  }
  return totals;
}

test("a power cut at any step leaves every forced row, whole transactions, and a table to carry on with", async () => {
  expect((await total([0, 1, 2, 3, 4, 5], 1)).cuts).toBeGreaterThan(2000);
}, 120_000);

test("that holds for every column type, and through full disks, failed calls and killed writers", async () => {
  const seeds = Array.from({ length: 60 }, (_, index) => 6 + index);
  expect((await total(seeds, 0.05)).faults).toBeGreaterThan(50);
}, 120_000);

test("a power cut in a repair loses nothing, and the repair can be run again", async () => {
  for (let seed = 0; seed < 8; seed++) expect(await runRepair(seed)).toBeGreaterThan(10);
});

test("an import that is cut off at any step, and run again, ends with exactly the file's rows", async () => {
  for (let seed = 0; seed < 3; seed++) expect(await runImport(seed)).toBeGreaterThan(30);
});
