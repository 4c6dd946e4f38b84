// Imports a real file onto a simulated machine, cuts the power at every step, and runs the same import again.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { importFiles } from "../../build/ingest/import.js";
import { LocalStore } from "../../build/locations/store.js";
import { Machine } from "./machine.mjs";
import { randomFrom } from "./random.mjs";
import { observe, ROOT } from "./schema.mjs";

const FIRST = "At,Id\n2024-03-04T10:00Z,1\n2024-03-05T10:00Z,2\n";
/** Widens a column, adds another, touches an old partition and a new one, and has a row to reject. */
const SECOND = "At,Id,Note\n2024-03-05T11:00Z,2.5,a\nsoon,3,b\n2024-03-06T10:00Z,4,c\n";

/** Returns how many power cuts it checked. */
export async function runImport(seed) {
  const random = randomFrom(seed);
  const folder = mkdtempSync(join(tmpdir(), "splayed-import-"));
  const options = { partitionBy: "At", types: { At: "instant" }, onError: "skip" };
  const run = (machine, name, more) =>
    machine.finish(
      importFiles(new LocalStore(ROOT, { disk: machine.process() }), "T", join(folder, name), { ...options, ...more }),
    );
  try {
    writeFileSync(join(folder, "first.csv"), FIRST);
    writeFileSync(join(folder, "second.csv"), SECOND);
    const machine = new Machine(random);
    if (seed % 3 > 0) await run(machine, "first.csv");
    const replace = seed % 3 === 2;
    const before = machine.afterPowerCut(random);
    const cuts = [];
    machine.onStep = () => cuts.push(machine.afterPowerCut(random));
    const { rejectsFile } = await run(machine, "second.csv", { replace });
    const imported = observe(machine);

    for (let times = 0; times < 10; times++) {
      const cut = machine.afterPowerCut(random);
      assert.deepEqual(observe(cut), imported, `Seed ${seed}: a finished import was undone`);
      assert.match(String(cut.find(rejectsFile)?.cached), /soon/, `Seed ${seed}: a rejected row was lost`);
    }
    for (const cut of cuts) {
      observe(cut);
      await run(cut, "second.csv", { replace });
      assert.deepEqual(observe(cut), imported, `Seed ${seed}: importing again gave other rows`);
    }
    for (let after = 0; ; after++) {
      const failing = before.afterPowerCut(random);
      failing.fault = { kind: "failed sync", after };
      await run(failing, "second.csv", { replace }).catch(() => {});
      if (failing.fault) break;
      await run(failing, "second.csv", { replace });
      const rejects = [...failing.find(ROOT).entries.values()].map(({ cached }) => cached).join();
      assert.match(rejects, /soon/, `Seed ${seed}: a failed commit lost a rejected row`);
      assert.deepEqual(observe(failing), imported, `Seed ${seed}: importing after a failure gave other rows`);
    }
    return cuts.length + 10;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
