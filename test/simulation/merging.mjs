// Merges, drops, repairs and backs up history on a simulated machine, and cuts the power at every step of each.
import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import { tableOver } from "../../build/database/table.js";
import { Writer } from "../../build/database/writer.js";
import { LocalAppendableTable } from "../../build/engine.js";
import { SplayedError } from "../../build/errors.js";
import { PollingTableLocationProvider } from "../../build/locations/polling-provider.js";
import { LocalStore } from "../../build/locations/store.js";
import { addIndex } from "../../build/maintenance/add-index.js";
import { alter } from "../../build/maintenance/alter.js";
import { backup } from "../../build/maintenance/backup/backup.js";
import { drop } from "../../build/maintenance/drop.js";
import { merge } from "../../build/maintenance/merge.js";
import { repair } from "../../build/maintenance/repair.js";
import { verify } from "../../build/maintenance/verify.js";
import { toColumnData } from "../../build/rows/column-data.js";
import { Machine } from "./machine.mjs";
import { randomFrom } from "./random.mjs";
import { DAYS, idOf, NAME, ROOT, schemaFor } from "./schema.mjs";

const COPY = resolve("/data/copy");
const NOW = { grace: "PT0S" };
const storeOn = (machine, root = ROOT) => new LocalStore(root, { disk: machine.process() });
const sorted = (ids) => [...ids].sort((a, b) => a - b);

function filesUnder(node, path) {
  if (!node?.entries) return node ? [{ path, node }] : [];
  return [...node.entries].flatMap(([name, child]) => filesUnder(child, join(path, name)));
}

const parquetFiles = (machine, root = ROOT) =>
  filesUnder(machine.find(root), root).filter(({ path }) => path.endsWith(".parquet"));

/** One table, and what can be done to it on any machine. */
class Story {
  constructor(seed) {
    Object.assign(this, { seed, random: randomFrom(seed), ...schemaFor(seed) });
    this.machine = new Machine(this.random);
    this.cuts = 0;
  }

  /** Each id is a transaction, at its own position, so writing the same ids again is a replay. */
  async write(machine, stream, ids) {
    const writer = new Writer(storeOn(machine), this.definition, { stream, flushEvery: 0, forceEvery: 0 }, () => {});
    for (const id of ids) writer.transaction(() => writer.append(this.rowOf(id)), { position: BigInt(id) });
    await machine.finish(writer.close());
  }

  /** The ids that a reader sees. Their rows must be right, and another engine must see no file's rows twice. */
  async read(machine, root = ROOT) {
    const store = storeOn(machine, root);
    const definition = store.catalog.find(NAME)?.definition;
    const rows = definition ? await tableOver(new PollingTableLocationProvider(store, definition)).toRows() : [];
    for (const row of rows)
      for (const [name, value] of Object.entries(this.rowOf(row.Id))) assert.deepEqual(row[name], value);
    const folders = parquetFiles(machine, root).map(({ path }) => join(path, ".."));
    assert.equal(new Set(folders).size, folders.length, `Seed ${this.seed}: another engine sees rows twice`);
    return sorted(rows.map(({ Id }) => Id));
  }

  async expect(machine, ids, problem, root = ROOT) {
    assert.deepEqual(await this.read(machine, root), sorted(ids), `Seed ${this.seed}: ${problem}`);
  }

  async expectWhole(machine, root = ROOT) {
    const { problems } = await verify(storeOn(machine, root));
    assert.deepEqual(problems, [], `Seed ${this.seed}: it is not whole`);
  }

  /** What power cuts leave at each step of a job, and after it. */
  async cutting(machine, job) {
    const during = [];
    machine.onStep = () => during.push(machine.afterPowerCut(this.random));
    await machine.finish(job());
    machine.onStep = () => {};
    const after = Array.from({ length: 6 }, () => machine.afterPowerCut(this.random));
    this.cuts += during.length + after.length;
    return { during, after, all: [...during, ...after] };
  }

  /** Runs `check` on a machine where the job has been killed, or has met an error, at each call of a kind in turn. */
  async failing(start, kind, job, check) {
    for (let after = 0; ; after++) {
      const machine = start.afterPowerCut(this.random);
      machine.fault = { kind, after };
      await machine.finish(job(machine)).catch((error) => assert.ok(error instanceof SplayedError, error));
      if (machine.fault) return;
      await check(machine);
    }
  }

  /** Two streams, whose first rows are in history already if `isMerged`. Returns their ids. */
  async fill(isMerged) {
    const streams = { a: [idOf(1, 0), idOf(2, 1), idOf(5, 0)], b: [idOf(3, 0), idOf(6, 0)] };
    for (const [stream, ids] of Object.entries(streams)) await this.write(this.machine, stream, ids.slice(0, -1));
    if (isMerged) await this.machine.finish(merge(storeOn(this.machine), "T"));
    for (const [stream, ids] of Object.entries(streams)) await this.write(this.machine, stream, ids);
    return streams;
  }
}

const STORIES = {
  async merge(story) {
    const { machine, seed } = story;
    const streams = await story.fill(seed % 2 === 1);
    const ids = Object.values(streams).flat();
    const late = idOf(9, 0);
    const merging = (on) => merge(storeOn(on), "T", seed % 3 === 0 ? {} : NOW);
    const start = machine.afterPowerCut(story.random);
    const { during, after, all } = await story.cutting(machine, () => merging(machine));
    for (const cut of after)
      assert.deepEqual(
        parquetFiles(cut)
          .map(({ path }) => path)
          .sort(),
        parquetFiles(machine)
          .map(({ path }) => path)
          .sort(),
        "a finished merge is out of sight",
      );
    for (const cut of all) await story.expect(cut, ids, "a merge lost or doubled rows");
    for (const cut of during.filter((_, at) => at % 3 === seed % 3)) {
      // With no record, only the positions in locations and manifests keep a replay out.
      storeOn(cut).files.remove(join(ROOT, "Main/Streams"));
      await story.write(cut, "a", [...streams.a, late]);
      await cut.finish(merge(storeOn(cut), "T", NOW));
      await story.expect(cut, [...ids, late], "a replay and a second merge lost or doubled rows");
      assert.deepEqual(
        filesUnder(cut.find(ROOT), ROOT).filter(({ path }) => /\.(?:dat|retired)$/.test(path)),
        [],
        "a merge left files behind",
      );
    }
    const next = seed % 4 < 2 ? (on) => story.write(on, "a", [late]) : (on) => merge(storeOn(on), "T", NOW);
    await story.failing(
      start,
      story.random.pick(["kill at a folder's sync", "kill at a folder's sync", "failed sync", "ENOSPC"]),
      merging,
      async (failed) => {
        await story.expect(failed, ids, "a failed merge lost or doubled rows");
        for (const cut of (await story.cutting(failed, () => next(failed))).all.filter(() =>
          story.random.chance(0.3),
        )) {
          const found = await story.read(cut);
          assert.deepEqual(
            found.filter((id) => id !== late),
            sorted(ids),
            `Seed ${seed}: a cut after a failed merge lost or doubled rows`,
          );
        }
      },
    );
  },

  /** The generation that a merge takes in has replaced another, and its writer was killed before that was permanent. */
  async mergeReplaced(story) {
    const { machine, definition } = story;
    const [old, fresh] = [idOf(1, 0), idOf(2, 0)];
    await story.write(machine, "default", [old]);
    const replace = async (on) => {
      const table = new LocalAppendableTable(
        definition,
        { store: storeOn(on), partition: story.partitionOf(old) },
        { mode: "replace" },
      );
      const row = story.rowOf(fresh);
      table.append({
        length: 1,
        columns: new Map(
          definition.inputColumns.map((column) => [column.name, toColumnData(column, [row[column.name]])]),
        ),
      });
      await table.close();
    };
    await story.failing(machine, "kill at a folder's sync", replace, async (failed) => {
      for (const cut of (await story.cutting(failed, () => merge(storeOn(failed), "T"))).all) {
        assert.equal((await story.read(cut)).length, 1, `Seed ${story.seed}: a replaced row came back`);
      }
    });
  },

  async drop(story) {
    const { machine, seed, definition } = story;
    const ids = Object.values(await story.fill(true)).flat();
    const isWhole = !definition.partitionBy || seed % 2 === 0;
    const dropping = (on) => drop(storeOn(on), "T", isWhole ? {} : { before: "1970-01-02" });
    const left = isWhole ? [] : ids.filter((id) => id % DAYS > 0);
    const { during, after } = await story.cutting(machine, () => dropping(machine));
    for (const cut of during) {
      const found = await story.read(cut);
      assert.ok(
        left.every((id) => found.includes(id)) && new Set(found).size === found.length,
        `Seed ${seed}: a drop went astray`,
      );
      if (storeOn(cut).catalog.find(NAME)) await cut.finish(dropping(cut));
    }
    for (const cut of [...during, ...after]) {
      await story.expect(cut, left, "dropped rows came back");
      assert.equal(storeOn(cut).catalog.find(NAME) === undefined, isWhole, `Seed ${seed}: a dropped table came back`);
      if (isWhole) await story.write(cut, "a", [idOf(1, 0)]);
      if (isWhole) await story.expect(cut, [idOf(1, 0)], "a new table met what was left of the old one");
    }
  },

  async backup(story) {
    const { machine, seed } = story;
    const ids = Object.values(await story.fill(seed % 2 === 0)).flat();
    const backing = (on) => backup(storeOn(on), COPY);
    let before = [];
    for (const late of [undefined, idOf(9, 0), idOf(10, 0)]) {
      if (late === idOf(10, 0)) await machine.finish(merge(storeOn(machine), "T"));
      if (late) await story.write(machine, "a", [late]);
      if (late) ids.push(late);
      const { during, after } = await story.cutting(machine, () => backing(machine));
      for (const cut of during) {
        const found = await story.read(cut, COPY);
        assert.ok(
          before.every((id) => found.includes(id)) && new Set(found).size === found.length,
          `Seed ${seed}: a backup harmed the one before it`,
        );
        if (!story.random.chance(0.3)) continue;
        await cut.finish(backing(cut));
        await story.expect(cut, ids, "backing up again gave other rows", COPY);
      }
      for (const cut of after) await story.expect(cut, ids, "a finished backup was undone", COPY);
      for (const cut of after) await story.expectWhole(cut, COPY);
      for (const cut of after) assert.ok(cut.find(join(COPY, "Main/Streams/T/a.stream")), "a backup lost a position");
      before = [...ids];
    }
  },

  async repair(story) {
    const { machine } = story;
    const ids = Object.values(await story.fill(true)).flat();
    // This makes the retirement of the absorbed locations permanent, which a manifest must not be lost before.
    await machine.finish(merge(storeOn(machine), "T", NOW));
    const target = filesUnder(machine.find(ROOT), ROOT).find(({ path }) => path.endsWith("_manifest.json")).node;
    target.durable = target.cached = Buffer.from("{}");
    const repairing = (on) => repair(storeOn(on), "T");
    for (const cut of (await story.cutting(machine, () => repairing(machine))).all) {
      await cut.finish(repairing(cut));
      await story.expect(cut, ids, "a repair lost or doubled rows");
    }
  },

  async indexAndAlter(story) {
    const { machine, definition } = story;
    const writer = new Writer(storeOn(machine), definition, { flushEvery: 0, forceEvery: 0 }, () => {});
    writer.appendColumns({ At: new BigInt64Array(16_384), Id: new Int32Array(16_384) });
    await machine.finish(writer.close());
    await machine.finish(merge(storeOn(machine), "T", NOW));
    const { all, after } = await story.cutting(machine, async () => {
      await addIndex(storeOn(machine), "T", ["Id"]);
      alter(storeOn(machine), "T", { drop: ["X0"] });
    });
    for (const cut of all) await story.expectWhole(cut);
    for (const cut of after)
      assert.equal(storeOn(cut).catalog.get(NAME).definition.find("X0"), undefined, "an alter was undone");
  },
};

/** The names that {@link runMerging} takes. */
export const STORY_NAMES = Object.keys(STORIES);

/** Returns how many power cuts it checked. */
export async function runMerging(seed, names = STORY_NAMES) {
  let cuts = 0;
  for (const name of names) {
    const story = new Story(seed);
    await STORIES[name](story);
    cuts += story.cuts;
  }
  return cuts;
}
