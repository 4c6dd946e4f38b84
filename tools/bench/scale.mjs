// The tape at one size and at ten times that: time per row, peak memory, and how long the event loop is held.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { openDatabase } from "../../dist/index.js";
import { load, open } from "./engines/splayed.mjs";
import { inProcess, inScratchFolder, median, peakMegabytes, RUNS, round, timed } from "./measure.mjs";
import { prepare, QUERIES, writeTape } from "./tape.mjs";

const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const REPORT_PEAK = "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";

export async function importing(path, table) {
  const { millis } = await timed(() => load(path, [table]));
  return { millis, megabytes: peakMegabytes() };
}

export async function querying(path, table, name) {
  const session = await open(path, [table]);
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(5);
  await session.answer(QUERIES[name]);
  const megabytes = peakMegabytes();
  const runs = [];
  for (let turn = 0; turn < RUNS; turn++) {
    await sleep(5);
    runs.push((await timed(() => session.answer(QUERIES[name]))).millis);
  }
  await sleep(5);
  delay.disable();
  return { millis: median(runs), megabytes, held: delay.max / 1e6 };
}

export async function merging(path, { name }) {
  const { millis } = await timed(async () => (await openDatabase(path)).merge(name, { before: "9999" }));
  return { millis, megabytes: peakMegabytes() };
}

async function exporting(path, { name }) {
  const args = ["--import", REPORT_PEAK, CLI, "query", path, name, "--format", "csv", "--output", devNull];
  const { millis, result } = await timed(() => execFileSync(process.execPath, args));
  return { millis, megabytes: Math.round(Number(result) / 1024) };
}

function measure(rows) {
  return inScratchFolder(async (folder) => {
    const [path, table] = [join(folder, "db"), writeTape(folder, rows)];
    const call = (name, ...args) => inProcess(import.meta.url, name, path, table, ...args).result;
    const results = { import: await call("importing") };
    rmSync(table.csv);
    for (const [name, { isPrepared }] of Object.entries(QUERIES)) {
      if (isPrepared) await prepare(path);
      results[name] = await call("querying", name);
    }
    return { ...results, "export as CSV": await exporting(path, table), merge: await call("merging") };
  });
}

export async function run(rows = 100_000_000) {
  const [small, large] = [await measure(rows / 10), await measure(rows)];
  const lines = Object.entries(large).map(([work, { millis, megabytes, held }]) => [
    work,
    {
      "a tenth, ms": round(small[work].millis),
      "all, ms": round(millis),
      "per row, times": round(millis / small[work].millis / 10),
      "peak MB": megabytes,
      ...(held && { "loop held ms": round(held) }),
    },
  ]);
  console.log(`The tape at ${rows.toLocaleString("en-US")} rows, and at a tenth of that. Queries are warm.`);
  console.table(Object.fromEntries(lines));
}
