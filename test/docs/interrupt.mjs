// Runs a command that would go on for good, and presses Ctrl-C once it has printed something or imported a row.
// usage: interrupt.mjs ARGUMENT...
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { openDatabase } from "splayed";

const args = process.argv.slice(2);
const db = args[0] === "import" ? await openDatabase(args[1]) : undefined;
const rowCount = async () => (await db.info()).reduce((sum, { rows }) => sum + rows, 0);
const rowsBefore = db && (await rowCount());

const main = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const child = spawn(process.execPath, [main, ...args], { stdio: ["inherit", "pipe", "pipe"], timeout: 60_000 });
const closed = once(child, "close");
let hasPrinted = false;
for (const name of ["stdout", "stderr"]) {
  child[name].pipe(process[name]);
  child[name].once("data", () => {
    hasPrinted = true;
  });
}

const isWorking = async () => (db ? (await rowCount()) > rowsBefore : hasPrinted);
while (child.exitCode === null && child.signalCode === null && !(await isWorking())) await sleep(10);
const wasRunning = !child.killed && child.kill("SIGINT");
const [status] = await closed;
await db?.close();
process.exitCode = wasRunning && status === 0 ? 0 : 1;
