// Damages a table on a simulated machine, repairs it, and cuts the power at every step of the repair.
import assert from "node:assert/strict";
import { join } from "node:path";
import { Writer } from "../../build/database/writer.js";
import { LocalStore } from "../../build/locations/store.js";
import { repair } from "../../build/maintenance/repair.js";
import { verify } from "../../build/maintenance/verify.js";
import { Machine } from "./machine.mjs";
import { randomFrom } from "./random.mjs";
import { idOf, observe, ROOT, schemaFor } from "./schema.mjs";

const TARGETS = [/Id\.dat$/, /table\.size$/, /T\.json$/, /\.stream$/];

function filesUnder(node, path) {
  return node.entries
    ? [...node.entries].flatMap(([name, child]) => filesUnder(child, join(path, name)))
    : [{ path, node }];
}

const storeOn = (machine) => new LocalStore(ROOT, { disk: machine.process() });

/** Returns how many power cuts it checked. */
export async function runRepair(seed) {
  const random = randomFrom(seed);
  const { definition, rowOf } = schemaFor(4 * seed);
  const machine = new Machine(random);
  const writer = new Writer(storeOn(machine), definition, { flushEvery: 0, forceEvery: 0 }, () => {});
  writer.transaction(() => [1, 2, 3, 4].map((serial) => writer.append(rowOf(idOf(serial, serial % 2)))), {
    position: 1n,
  });
  await machine.finish(writer.close());

  const target = filesUnder(machine.find(ROOT), ROOT).find(({ path }) => TARGETS[seed % TARGETS.length].test(path));
  const damaged = Buffer.alloc(target.node.cached.length, 0x5a);
  target.node.durable = target.node.cached = damaged;
  const cuts = [];
  machine.onStep = () => cuts.push(machine.afterPowerCut(random));
  await machine.finish(repair(storeOn(machine), "T"));
  const repaired = observe(machine);

  const afterwards = Array.from({ length: 10 }, () => machine.afterPowerCut(random));
  for (const cut of afterwards)
    assert.deepEqual((await verify(storeOn(cut))).problems, [], "a finished repair was undone");
  for (const cut of [...cuts, ...afterwards]) {
    const isKept = filesUnder(cut.find(ROOT), ROOT).some(({ node }) => node.cached.equals(damaged));
    assert.ok(isKept, `Seed ${seed}: ${target.path} was lost, not moved aside`);
    await cut.finish(repair(storeOn(cut), "T"));
    assert.deepEqual(observe(cut), repaired, `Seed ${seed}: repairing again gave other rows`);
  }
  return cuts.length + afterwards.length;
}
