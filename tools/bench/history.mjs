// History: merging the tape beside DuckDB's COPY to zstd Parquet, then a query of our files by every engine.
import { cpSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { contest } from "./contest.mjs";
import { bareWrite } from "./machine.mjs";
import { inProcess, inScratchFolder, median, peakMegabytes, RUNS, timed } from "./measure.mjs";
import { QUERIES as TAPE_QUERIES, writeTape } from "./tape.mjs";

const BY_SYM = "count, sum, min and wavg by `Sym`";
const { splayed, duckdb, clickhouse } = TAPE_QUERIES[BY_SYM];
// Every engine runs in a process of its own, which learns from here where the files are.
const files = `'${process.env.SPLAYED_BENCH_HISTORY}/*/*.parquet'`;

export const QUERIES = {
  "the same by `Sym`, on merged history": {
    target: 0.5,
    isPrepared: true,
    splayed,
    duckdb: duckdb.replace("FROM trades", `FROM read_parquet(${files})`),
    clickhouse: clickhouse.replace("FROM trades", `FROM file(${files}, Parquet)`),
  },
};

export async function prepare(path) {
  const db = await (await import("../../dist/index.js")).openDatabase(path);
  const { merged } = await db.merge("trades");
  await db.close();
  return merged.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** Each readies a job that writes Parquet and gives its size. */
const WRITERS = {
  async splayed(from, to) {
    cpSync(from, to, { recursive: true });
    await import("../../dist/index.js");
    return () => prepare(to);
  },
  async duckdb(from, to) {
    const { connection } = await (await import("./engines/duckdb.mjs")).connect(from, { access_mode: "READ_ONLY" });
    return () =>
      connection.run(`COPY trades TO '${to}' (FORMAT parquet, COMPRESSION zstd)`).then(() => statSync(to).size);
  },
};

export async function write(engine, from, to) {
  rmSync(to, { recursive: true, force: true });
  const { millis, result: bytes } = await timed(await WRITERS[engine](from, to));
  return { millis, bytes, megabytes: peakMegabytes() };
}

export function run(rows = 10_000_000) {
  return inScratchFolder(async (folder) => {
    const tables = [writeTape(folder, rows)];
    const engines = Object.keys(WRITERS);
    const [loaded, written] = ["loaded", "written"].map((stage) => (engine) => join(folder, `${engine}-${stage}`));
    const inContest = (...args) => inProcess(new URL("./contest.mjs", import.meta.url), ...args).result;
    for (const engine of engines) await inContest("load", engine, loaded(engine), tables);

    const runs = { splayed: [], duckdb: [] };
    for (let turn = 0; turn < RUNS; turn++) {
      for (const engine of engines) {
        runs[engine].push(await inProcess(import.meta.url, "write", engine, loaded(engine), written(engine)).result);
      }
    }
    const byEngine = (figure) => Object.fromEntries(engines.map((engine) => [engine, figure(engine)]));
    const diskBytes = byEngine((engine) => runs[engine][0].bytes);
    const merge = {
      work: "`merge`, against `COPY` to zstd Parquet",
      target: 0.7,
      millis: byEngine((engine) => median(runs[engine].map(({ millis }) => millis))),
      limit: bareWrite(folder, diskBytes.splayed),
      megabytes: Math.max(...runs.splayed.map(({ megabytes }) => megabytes)),
      diskBytes,
    };

    process.env.SPLAYED_BENCH_HISTORY = join(folder, "splayed/Main/History/trades");
    return [merge, ...(await contest(import.meta.url, folder, tables))];
  });
}
