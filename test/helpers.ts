import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const CLI = join(ROOT, "dist/cli/main.js");

/** An empty folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "splayed-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Runs the built command to its end. */
export function splayed(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  return { status, stdout, stderr };
}

/** Waits for a condition, and fails if it does not come. */
export function until(condition, timeout = 20_000) {
  return vi.waitUntil(condition, { timeout, interval: 5 });
}

/** Starts Node with these arguments, gathering its lines of output. It is killed when the test ends. */
export function start(args, options = {}) {
  const child = spawn(options.command ?? process.execPath, args, { cwd: ROOT, ...options });
  const run = { child, lines: [], stderr: "", exited: null };
  createInterface({ input: child.stdout }).on("line", (line) => run.lines.push(line));
  child.stderr.on("data", (text) => {
    run.stderr += text;
  });
  run.exited = new Promise((resolve) => child.on("close", (code, signal) => resolve(signal ?? code)));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await run.exited;
  });
  return run;
}

/** Starts a program that has the built package's exports as `splayed` and its arguments as `args`. */
export function startProgram(source, ...args) {
  const prelude = `import * as splayed from "splayed"; const args = process.argv.slice(1);`;
  return start(["--input-type=module", "-e", prelude + source, ...args]);
}

/** The error that `work` throws or rejects with. */
export async function failureOf(work) {
  try {
    await work();
  } catch (error) {
    return error;
  }
  throw new Error("It did not fail.");
}
