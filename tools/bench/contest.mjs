// Loads the same files into each engine and asks each the same questions, in processes of their own, taking turns.
// A suite is a module with `QUERIES`, and perhaps `LOAD` to have the load timed, and `prepare(path)` for our database.
import assert from "node:assert/strict";
import { on, once } from "node:events";
import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { installChdb } from "./chdb.mjs";
import { bareRead, bareWrite } from "./machine.mjs";
import { inProcess, median, peakMegabytes, RUNS, timed } from "./measure.mjs";

const engineNamed = (name) => import(`./engines/${name}.mjs`);

export async function load(engine, path, tables) {
  const { load } = await engineNamed(engine);
  const { millis } = await timed(() => load(path, tables));
  return { millis, megabytes: peakMegabytes() };
}

export const settle = async (engine, path, tables) => (await engineNamed(engine)).settle?.(path, tables);

/** Answers the queries that it is sent by name, until it is sent null. */
export async function serve(engine, path, tables, suiteUrl) {
  const { QUERIES } = await import(suiteUrl);
  const { open } = await engineNamed(engine);
  const session = await open(path, tables);
  const requests = on(process, "message");
  process.send({});
  for await (const [{ name, wantsAnswer }] of requests) {
    if (name === null) break;
    const query = QUERIES[name];
    const { millis, result } = await timed(() => session.answer(query));
    const megabytes = peakMegabytes();
    const checks = wantsAnswer && {
      answer: session.comparable(result, query),
      bytes: await session.bytesRead?.(query),
    };
    process.send({ millis, megabytes, ...checks });
  }
  await session.close();
}

async function start(...args) {
  const { child, ready, result } = inProcess(import.meta.url, "serve", ...args);
  const ended = result.then(() => []);
  await Promise.race([ready, ended]);
  return {
    async ask(name, wantsAnswer = false) {
      child.send({ name, wantsAnswer });
      return (await Promise.race([once(child, "message"), ended]))[0];
    },
    stop: () => child.send({ name: null }) && result,
  };
}

/** Sums of floats depend on the order of adding, so they need agree only to nine digits. */
function assertSame(ours, theirs, what) {
  assert.ok(ours.length > 0, `${what}: there are no rows`);
  assert.equal(ours.length, theirs.length, what);
  if (ours instanceof Float64Array) return assert.deepEqual(theirs.toSorted(), ours.toSorted(), what);
  for (const [row, values] of ours.entries()) {
    assert.equal(values.length, theirs[row].length, what);
    for (const [column, value] of values.entries()) {
      const other = theirs[row][column];
      const isClose = typeof other === "number" && Math.abs(Number(value) - other) <= 1e-9 * Math.abs(other);
      assert.ok(
        isClose || String(value) === String(other),
        `${what}: row ${row} has ${value} here, and ${other} there`,
      );
    }
  }
}

function bytesUnder(path) {
  const stats = statSync(path);
  return stats.isFile() ? stats.size : readdirSync(path).reduce((sum, name) => sum + bytesUnder(join(path, name)), 0);
}

const byEngine = (engines, make) => Object.fromEntries(engines.map((engine) => [engine, make(engine)]));

async function timeLoads(engines, folder, tables, turns) {
  const runs = byEngine(engines, () => []);
  for (let turn = 0; turn < turns; turn++) {
    for (const engine of engines) {
      rmSync(join(folder, engine), { recursive: true, force: true });
      runs[engine].push(await inProcess(import.meta.url, "load", engine, join(folder, engine), tables).result);
    }
  }
  const diskBytes = byEngine(engines, (engine) => bytesUnder(join(folder, engine)));
  for (const engine of engines) await inProcess(import.meta.url, "settle", engine, join(folder, engine), tables).result;
  return {
    millis: byEngine(engines, (engine) => median(runs[engine].map(({ millis }) => millis))),
    limit: bareWrite(folder, diskBytes.splayed),
    megabytes: Math.max(...runs.splayed.map(({ megabytes }) => megabytes)),
    diskBytes,
  };
}

async function timeQuery(engines, name, startEngine, folder) {
  const firsts = byEngine(engines, () => []);
  for (let turn = 1; turn < RUNS; turn++) {
    for (const engine of engines) {
      const server = await startEngine(engine);
      firsts[engine].push(await server.ask(name));
      await server.stop();
    }
  }
  const servers = {};
  const answers = {};
  for (const engine of engines) {
    servers[engine] = await startEngine(engine);
    answers[engine] = await servers[engine].ask(name, true);
    firsts[engine].push(answers[engine]);
    assertSame(answers.splayed.answer, answers[engine].answer, `${name}, from ${engine}`);
  }
  const warm = byEngine(engines, () => []);
  for (let turn = 0; turn < 2 * RUNS - 1; turn++) {
    for (const engine of engines) warm[engine].push(await servers[engine].ask(name));
  }
  for (const engine of engines) await servers[engine].stop();
  const medians = (runs) => byEngine(engines, (engine) => median(runs[engine].map(({ millis }) => millis)));
  const { megabytes } = firsts.splayed[0];
  return { millis: medians(warm), first: medians(firsts), limit: bareRead(folder, answers.splayed.bytes), megabytes };
}

/** A row of figures for the load, if the suite names it, and one for each query. */
export async function contest(suiteUrl, folder, tables, engines = ["splayed", "duckdb", "clickhouse"]) {
  const { LOAD, QUERIES, prepare } = await import(suiteUrl);
  if (engines.includes("clickhouse")) installChdb();
  const loaded = await timeLoads(engines, folder, tables, LOAD ? RUNS : 1);
  const rows = LOAD ? [{ ...LOAD, ...loaded }] : [];
  for (const [work, { target, isPrepared }] of Object.entries(QUERIES)) {
    if (isPrepared) await prepare(join(folder, "splayed"));
    const startEngine = (engine) => start(engine, join(folder, engine), tables, String(suiteUrl));
    rows.push({ work, target, ...(await timeQuery(engines, work, startEngine, folder)) });
  }
  return rows;
}
