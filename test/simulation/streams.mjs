// Imports a real stream onto a simulated machine and cuts the power at every step. The stream then grows, so that its
// batches fall differently, and is imported again.
import assert from "node:assert/strict";
import { appendFileSync, mkdtempSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { defineTable, RowLogWriter } from "../../build/index.js";
import { importFiles } from "../../build/ingest/import.js";
import { LocalStore } from "../../build/locations/store.js";
import { Machine } from "./machine.mjs";
import { randomFrom } from "./random.mjs";
import { observe, ROOT } from "./schema.mjs";

/** Rows come in fours, two for each of two days. From the second four on, `Price` needs a wider type. */
const rowOf = (id) => ({ At: `2024-03-0${1 + (id >> 3) + (id & 1)}T10:00:00Z`, Id: id, Price: id < 4 ? 1 : 1.5 });
const fourFrom = (id) => [0, 1, 2, 3].map((row) => rowOf(id + row));
const TEXT = { partitionBy: "At", onError: "skip" };

/** Each gives what to import and how, and a way to add four rows and a bad one. */
const SOURCES = {
  csv(folder) {
    const [path, last] = ["feed.csv", "last.csv"].map((name) => join(folder, name));
    writeFileSync(path, "At,Id,Price\n");
    // Files are taken oldest first, so a follower has caught up when it refuses this one.
    writeFileSync(last, gzipSync(""));
    utimesSync(last, 2 ** 31, 2 ** 31);
    return {
      sources: [path, last],
      options: { ...TEXT, follow: true },
      isEnd: (error) => error.file === last,
      add: (id) => appendFileSync(path, `${fourFrom(id).map(Object.values).join("\n")}\nbad ${id}\n`),
    };
  },
  rowlog(folder) {
    const path = join(folder, "feed.rowlog");
    const definition = defineTable({ name: "T", columns: { At: "instant", Id: "int32", Price: "float64" } });
    function add(id) {
      const log = new RowLogWriter(definition, path);
      log.transaction(() => fourFrom(id).map((row) => log.append(row)));
      return log.close();
    }
    return { sources: path, options: { partitionBy: "At" }, add };
  },
  nats: (_folder, { address, publish }) => ({
    sources: address,
    options: TEXT,
    add: (id) => Promise.all([publish(JSON.stringify(fourFrom(id))), publish(`bad ${id}`)]),
  }),
};

const idsOf = (machine) => [...observe(machine).values()].map(({ columns }) => columns.Id);

/** Returns how many power cuts it checked. The kind `nats` needs an empty `stream`. */
export async function runStream(seed, kind = ["csv", "rowlog"][seed % 2], stream = undefined) {
  const random = randomFrom(seed);
  const folder = mkdtempSync(join(tmpdir(), "splayed-stream-"));
  const { sources, options, isEnd = () => false, add } = SOURCES[kind](folder, stream);
  const run = (machine, given = sources, more = {}) =>
    machine
      .finish(importFiles(new LocalStore(ROOT, { disk: machine.process() }), "T", given, { ...options, ...more }))
      .catch((error) => assert.ok(isEnd(error), error));
  try {
    const machine = new Machine(random);
    const cuts = [];
    // A server is slow to ask again, so it gets a sample of the steps.
    machine.onStep = () => (!stream || random.chance(0.3)) && cuts.push(machine.afterPowerCut(random));
    for (const id of [0, 4]) {
      await add(id);
      await run(machine);
      const cut = machine.afterPowerCut(random);
      assert.equal(idsOf(cut).flat().length, id + 4, `Seed ${seed}: a finished import was undone`);
      cuts.push(cut);
    }
    machine.onStep = () => {};
    await add(8);
    await run(machine);

    for (const cut of cuts) {
      for (const ids of idsOf(cut)) assert.equal(ids.length % 2, 0, `Seed ${seed}: part of a transaction shows`);
      // What a follower left is also completed by an import that does not follow.
      await (kind === "csv" && random.chance(0.3) ? run(cut, sources[0], { follow: false }) : run(cut));
      assert.deepEqual(idsOf(cut), idsOf(machine), `Seed ${seed}: importing again gave other rows`);
      const rejects = [...cut.find(ROOT).entries.values()].map(({ cached }) => cached).join();
      if (options.onError)
        for (const id of [0, 4]) assert.match(rejects, RegExp(`bad ${id}`), `Seed ${seed}: a reject was lost`);
    }
    assert.deepEqual(idsOf(machine), [
      [0, 2, 4, 6],
      [1, 3, 5, 7, 8, 10],
      [9, 11],
    ]);
    return cuts.length;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
