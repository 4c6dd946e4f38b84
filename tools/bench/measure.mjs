// What the benchmarks share.
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Each figure is the median of at least this many runs. */
export const RUNS = Number(process.env.SPLAYED_BENCH_RUNS ?? 5);

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
export const median = (values) => percentile(values, 0.5);
export const peakMegabytes = () => Math.round(process.resourceUsage().maxRSS / 1024);
export const round = (value) => Number(value.toPrecision(value >= 1000 ? 4 : 3));

export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { millis: performance.now() - start, result };
}

/** Runs `work` with a folder that is removed afterwards. */
export async function inScratchFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "splayed-bench-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Calls a function that a module exports, in a process of its own. `result` is what it returns. */
export function inProcess(moduleUrl, name, ...args) {
  const child = fork(fileURLToPath(new URL("./child.mjs", import.meta.url)), {
    serialization: "advanced",
    execArgv: ["--expose-gc"],
  });
  child.send({ moduleUrl: String(moduleUrl), name, args });
  let returned;
  child.on("message", (message) => {
    returned = message.returned ?? returned;
  });
  const result = once(child, "close").then(([status]) => {
    if (status !== 0) throw new Error(`${name} ended with status ${status}.`);
    return returned;
  });
  return { child, result, ready: once(child, "message") };
}
