// Builds an index, lets a writer seal a block under it, and cuts the power at every step of both.
import assert from "node:assert/strict";
import { tableOver } from "../../build/database/table.js";
import { Writer } from "../../build/database/writer.js";
import { defineTable } from "../../build/index.js";
import { PollingTableLocationProvider } from "../../build/locations/polling-provider.js";
import { LocalStore } from "../../build/locations/store.js";
import { addIndex } from "../../build/maintenance/add-index.js";
import { verify } from "../../build/maintenance/verify.js";
import { Machine } from "./machine.mjs";
import { randomFrom } from "./random.mjs";
import { ROOT } from "./schema.mjs";

const BLOCK = 16_384;
const definition = defineTable({ name: "T", columns: { Key: "int8" } });
const storeOn = (machine) => new LocalStore(ROOT, { disk: machine.process() });

async function grow(machine, from, to) {
  const writer = new Writer(storeOn(machine), definition, { flushEvery: 0, forceEvery: 0 }, () => {});
  writer.appendColumns({ Key: Int8Array.from({ length: to - from }, (_, row) => (from + row) % 100) });
  writer.flush();
  await machine.finish(writer.close());
}

async function check(machine, least, seed) {
  const table = tableOver(new PollingTableLocationProvider(storeOn(machine), definition));
  const rows = await table.count();
  assert.ok(rows >= least, `Seed ${seed}: forced rows were lost`);
  assert.equal(await table.where("Key == 0").count(), Math.ceil(rows / 100), `Seed ${seed}: the index is wrong`);
  return rows;
}

/** Returns how many power cuts it checked. */
export async function runIndexing(seed) {
  const random = randomFrom(seed);
  const machine = new Machine(random);
  let forced = 2 * BLOCK - 3;
  await grow(machine, 0, forced);
  const cuts = [];
  machine.onStep = () => cuts.push([machine.afterPowerCut(random), forced]);
  await machine.finish(addIndex(storeOn(machine), "T", ["Key"]));
  await grow(machine, forced, forced + 200);
  forced += 200;
  for (let again = 0; again < 5; again++) machine.onStep();

  for (const [cut, least] of cuts) {
    const rows = await check(cut, least, seed);
    await cut.finish(addIndex(storeOn(cut), "T", ["Key"]));
    await grow(cut, rows, rows + 10);
    await check(cut, rows + 10, seed);
    assert.deepEqual((await verify(storeOn(cut))).problems, [], `Seed ${seed}: it is not whole`);
  }
  return cuts.length;
}
