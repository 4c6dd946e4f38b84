// Runs the real engine through a random history on a simulated machine, cutting the power at every step.
import assert from "node:assert/strict";
import { LocalAppendableTable } from "../../build/append/appendable-table.js";
import { StreamAppender } from "../../build/append/stream-appender.js";
import { TableStream } from "../../build/append/table-stream.js";
import { Writer } from "../../build/database/writer.js";
import { SplayedError } from "../../build/errors.js";
import { TableLayout } from "../../build/format/layout.js";
import { decodeSlots, newestOf } from "../../build/format/slots.js";
import { LocalStore } from "../../build/locations/store.js";
import { verify } from "../../build/maintenance/verify.js";
import { toColumnData } from "../../build/rows/column-data.js";
import { FAULTS, Machine } from "./machine.mjs";
import { Model } from "./model.mjs";
import { randomFrom } from "./random.mjs";
import { DAYS, evolved, idOf, NAME, observe, ROOT, schemaFor } from "./schema.mjs";

const STEPS = 22;
/** One power cut in this many is followed by cuts at every step of the recovery from it. */
const RECUT_EVERY = 60;

/** The processes that write on one machine, one after another, and the model of what they have done. */
class History {
  writer;
  disk;
  /** The partitions that this writer has appended to. Only those does its force cover. */
  touched = new Set();
  forces = [];
  day = 0;

  constructor(machine, model, serial) {
    Object.assign(this, { machine, model, serial, random: machine.random, schema: model.schema });
  }

  newIds(count, mayBeLate = true) {
    const dayOf = () => (mayBeLate && this.random.chance(0.25) ? this.random.below(DAYS) : this.day);
    return Array.from({ length: count }, () => idOf(++this.serial, dayOf()));
  }

  columnsOf(ids) {
    const rows = ids.map(this.schema.rowOf);
    return Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
  }

  batchOf(definition, ids) {
    const values = this.columnsOf(ids);
    const data = (column) => toColumnData(column, values[column.name] ?? { length: ids.length });
    return {
      length: ids.length,
      columns: new Map(definition.inputColumns.map((column) => [column.name, data(column)])),
    };
  }

  newProcess() {
    this.disk?.kill();
    this.disk = this.machine.process(this.random.pick([4, 64]));
    return new LocalStore(ROOT, { disk: this.disk });
  }

  /** Starts a writer, which sees what the last one left and resumes from its position. */
  open() {
    const store = this.newProcess();
    const definition = store.catalog.find(NAME)?.definition ?? this.schema.definition;
    this.writer = new Writer(store, definition, { flushEvery: 0, forceEvery: 0 }, () => {});
    this.touched = new Set();
    this.model = this.model.check(this.unfaulted(observe), "flushed").with({ isDefined: true });
    this.checkLastImport();

    const { position } = this.writer;
    assert.ok((position ?? -1n) >= (this.model.forcedPosition ?? -1n), "a forced position was lost");
    for (const { ids, position: at } of this.model.log) {
      if (position === null || at > position) this.commit(ids, at);
      else
        assert.ok(
          ids.every((id) => this.model.has(id)),
          "the position is past rows that were lost",
        );
    }
  }

  checkLastImport() {
    const { lastImport } = this.model;
    if (!lastImport) return;
    const recorded = importsOn(this.machine) === lastImport.number;
    assert.ok(recorded || !lastImport.isCommitted, "the record of a finished import was lost");
    assert.ok(
      lastImport.ids.every((id) => this.model.has(id) === recorded),
      "an import is partial, or its record untrue",
    );
    if (recorded) this.model = this.model.reached("forced", this.model, lastImport.ids.map(this.schema.partitionOf));
    this.model = this.model.with({ lastImport: undefined });
  }

  unfaulted(work) {
    const { fault } = this.machine;
    this.machine.fault = undefined;
    const result = work(this.machine);
    this.machine.fault = fault;
    return result;
  }

  note(ids, options) {
    this.model = this.model.append(ids, options);
    for (const id of ids) this.touched.add(this.schema.partitionOf(id));
  }

  commit(ids, position) {
    this.note(ids, { details: position === undefined ? {} : { "position:default": String(position) } });
    this.writer.transaction(() => this.appendInParts(ids), { position });
  }

  appendInParts(ids) {
    for (const id of ids.slice(0, 2)) this.writer.append(this.schema.rowOf(id));
    if (this.random.chance(0.3)) this.writer.flush();
    if (ids.length > 2) this.writer.appendColumns(this.columnsOf(ids.slice(2)));
  }

  soFar() {
    return { earlier: this.model, touched: [...this.touched] };
  }

  /** Notes what a force or a close promises, once it has kept the promise. */
  async promising(start, { earlier, touched } = this.soFar()) {
    await start();
    const forcedPosition = earlier.log.at(-1)?.position ?? this.model.forcedPosition;
    this.model = this.model.reached("forced", earlier, touched).with({ forcedPosition });
    this.machine.onStep();
  }

  async close() {
    const { writer } = this;
    this.writer = undefined;
    const closing = this.promising(() => writer.close());
    await this.machine.finish(Promise.allSettled([closing, ...this.forces.splice(0)]));
    await closing;
    assert.equal(this.disk.descriptors.size, 0, "a descriptor was left open");
    this.model = this.model.with({ log: [] });
  }

  /** Ends the writer's process. Closing it then changes nothing on disk, and only stops its timers. */
  async kill() {
    this.disk?.kill();
    await this.machine.finish(Promise.allSettled([this.writer?.close(), ...this.forces.splice(0)]));
    this.writer = undefined;
  }
}

function importsOn(machine) {
  const file = machine.find(`${ROOT}/Main/Streams/T/default.stream`);
  return file && JSON.parse(newestOf(decodeSlots(file.cached)).payload).imports;
}

/** No checkpoint comes of it, so only the file itself shows that it worked. */
async function forceOneColumn({ machine }, table) {
  await machine.finish(table.column("At").force());
  const { entries } = machine.find(new TableLayout(ROOT, NAME).locationFolder(table.key));
  const [, newest] = [...entries].findLast(([name]) => /^At\..*dat$/.test(name));
  assert.deepEqual(newest.unsynced, [], "a forced column is not on permanent storage");
}

/** Each takes a history whose writer is open. */
const ACTIONS = {
  append(h) {
    const [id] = h.newIds(1);
    h.note([id]);
    h.writer.append(h.schema.rowOf(id));
  },
  appendColumns(h) {
    const ids = h.isLarge && h.random.chance(0.5) ? h.newIds(9000, false) : h.newIds(1 + h.random.below(5));
    h.note(ids);
    h.writer.appendColumns(h.columnsOf(ids));
  },
  transaction(h) {
    const ids = h.newIds(1 + h.random.below(5));
    const position = BigInt(h.serial);
    h.model = h.model.with({ log: [...h.model.log, { ids, position }] });
    h.commit(ids, position);
  },
  abort(h) {
    const ids = h.newIds(h.isLarge ? 3000 : 4);
    const abort = new Error("abort");
    try {
      h.writer.transaction(() => {
        h.appendInParts(ids);
        throw abort;
      });
    } catch (error) {
      if (error !== abort) throw error;
    }
  },
  flush(h) {
    h.writer.flush();
    h.model = h.model.reached("flushed", h.model, h.touched);
  },
  force: (h) => h.machine.finish(h.promising(() => h.writer.force())),
  async startForce(h) {
    const force = h.promising(() => h.writer.force());
    force.catch(() => {});
    h.forces.push(force);
    for (let syncs = h.random.below(4); syncs > 0; syncs--) await h.machine.advance();
  },
  rollOver(h) {
    h.day = (h.day + 1) % DAYS;
  },
  close: (h) => h.close(),
  kill: (h) => h.kill(),

  /** A batch import: across locations, perhaps replacing them, perhaps under a later definition. */
  async import(h) {
    const stored = h.writer.definition;
    await h.close();
    const definition = h.random.chance(0.3) ? evolved(stored) : stored;
    const replace = h.random.chance(0.4);
    const ids = h.newIds(6);
    const lastImport = { number: h.serial, ids };
    const stream = new TableStream(h.newProcess(), NAME, "default");
    const appender = new StreamAppender(stream, definition, { writeThrough: false, replace });
    appender.append(h.batchOf(definition, ids));
    if (h.random.chance(0.2)) {
      appender.release();
    } else {
      h.model = h.model.append(ids, { replace }).with({ lastImport });
      // A commit is short, and what matters most is a death between one of its renames and that rename's sync.
      if (h.random.chance(0.5)) h.machine.fault ??= { kind: "kill at a folder's sync", after: h.random.below(8) };
      await h.machine.finish(
        appender.commit(lastImport.number, () => stream.store.catalog.update(definition, () => ({ definition }))),
      );
      const partitions = ids.map(h.schema.partitionOf);
      h.model = h.model
        .reached("forced", h.model, partitions)
        .with({ lastImport: { ...lastImport, isCommitted: true } });
      h.machine.onStep();
    }
    stream.release();
  },

  /** One location through the engine's own class, with an import state that may outgrow its slot. */
  async direct(h) {
    const { definition } = h.writer;
    await h.close();
    const partition = h.schema.partitionOf(idOf(0, h.day));
    const options = { mode: h.random.pick(["append", "replace"]), writeThrough: h.random.chance(0.6), evolve: true };
    if (options.mode === "replace") h.model = h.model.emptied(partition);
    const table = new LocalAppendableTable(definition, { store: h.newProcess(), partition }, options);
    for (const isLast of [false, true]) {
      const ids = h.newIds(2, false);
      const details = { note: "n".repeat(h.random.pick([10, 700, 5000])) };
      h.model = h.model.append(ids, { details });
      table.startTransaction();
      table.append(h.batchOf(definition, ids));
      table.setImportDetails({ ...table.importState.details, ...details });
      table.finishTransaction();
      table.flush();
      if (options.writeThrough && h.random.chance(0.3)) await forceOneColumn(h, table);
      table.prepareCheckpoint();
      await h.machine.finish(isLast ? table.close() : table.force());
      h.model = h.model.reached("forced", h.model, [partition]);
      h.machine.onStep();
    }
  },
};

const WEIGHTS = {
  append: 3,
  appendColumns: 3,
  transaction: 6,
  abort: 2,
  flush: 5,
  force: 3,
  startForce: 3,
  rollOver: 1,
};
const DECK = Object.keys(ACTIONS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name));

/** Keeps a machine as a power cut would leave it after each step, with the model of that moment. */
function cutAtEveryStep(history, random, share = 1) {
  const cuts = [];
  history.machine.onStep = () => {
    if (random.chance(share)) cuts.push({ machine: history.machine.afterPowerCut(random), model: history.model });
  };
  return cuts;
}

/** A reader sees a right table at once, and a new writer carries on. Returns how many cuts that came to. */
async function checkCut({ machine, model }, serial, mayCutAgain) {
  const observed = observe(machine);
  assert.ok(!model.isDefined || machine.find(`${ROOT}/Main/Definitions/T.json`), "the definition was lost");
  const seen = model.check(observed, "forced");
  // What a reader has seen after a power cut is on permanent storage. An import may yet be completed on top of it.
  const settled = seen.reached("forced", seen, seen.locations.keys());
  const locations = new Map(
    [...settled.locations].map(([partition, history]) => {
      const states = model.lastImport ? (model.locations.get(partition)?.states ?? history.states) : history.states;
      return [partition, { ...history, states }];
    }),
  );
  const history = new History(machine, settled.with({ locations }), serial);
  const cuts = mayCutAgain ? cutAtEveryStep(history, machine.random) : [];
  try {
    history.open();
    for (history.day = 0; history.day < DAYS; history.day += 1 + machine.random.below(DAYS)) ACTIONS.append(history);
    await history.close();
  } finally {
    await history.kill();
  }
  history.model.check(observe(machine), "forced");
  if (mayCutAgain) await checkWhole(machine);
  for (const cut of cuts) await checkCut(cut, history.serial, false);
  return 1 + cuts.length;
}

/** A torn slot loses nothing, and stays until its location is next written. */
async function checkWhole(machine) {
  const { problems } = await verify(new LocalStore(ROOT, { readOnly: true, disk: machine.process() }));
  assert.deepEqual(
    problems.filter(({ rows }) => rows.length > 0),
    [],
  );
}

/**
 * Runs the history that a seed stands for. Returns how many power cuts it checked, and how many faults struck.
 * With `share` below 1 it checks only some of the cuts, and so gets through more histories.
 */
export async function runHistory(seed, share = 1) {
  const random = randomFrom(seed);
  const cutRandom = randomFrom(seed + 2 ** 30);
  const history = new History(new Machine(random), new Model(schemaFor(seed)), 0);
  const { machine } = history;
  const cuts = cutAtEveryStep(history, cutRandom, share);
  const totals = { cuts: 0, faults: 0 };
  const trail = [];
  history.isLarge = seed % 32 === 9;
  try {
    for (let step = 0; step < STEPS; step++) {
      if (seed % 3 > 0 && !machine.fault && random.chance(step === 0 ? 0.5 : 0.3)) {
        const kind = random.pick([...FAULTS, "kill", "kill at a folder's sync", "failed sync"]);
        machine.fault = { kind, after: random.below(kind.endsWith("sync") ? 10 : 30), lasts: random.chance(0.3) };
      }
      const action = random.pick(DECK);
      trail.push(action);
      const { kind } = machine.fault ?? {};
      let beforeAction;
      try {
        if (!history.writer) history.open();
        beforeAction = history.soFar();
        await ACTIONS[action](history);
      } catch (error) {
        if (!(error instanceof SplayedError && ["IO", "DISK_FULL"].includes(error.code) && error.cause)) throw error;
        assert.equal(error.code === "DISK_FULL", error.cause.code === "ENOSPC", "a full disk must say so");
        trail.push(`(${kind})`);
        totals.faults++;
        // A program that meets an error may try to close. If that succeeds, all before the error must be safe.
        if (history.writer && beforeAction) {
          const closing = machine.finish(history.promising(() => history.writer.close(), beforeAction));
          await closing.catch((failure) => assert.ok(failure instanceof SplayedError, failure));
        }
        await history.kill();
        machine.fault = undefined;
      }
      history.unfaulted(() => history.model.check(observe(machine), "flushed"));
      for (const cut of cuts.splice(0)) totals.cuts += await checkCut(cut, 1e6, cutRandom.below(RECUT_EVERY) === 0);
    }
  } catch (error) {
    throw new Error(`Seed ${seed}, after ${trail.join(", ")}: ${error.message}`, { cause: error });
  } finally {
    await history.kill();
  }
  return totals;
}
