import fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { removeTree } from "./remove-tree.js";

const require = createRequire(import.meta.url);

/** Past 104 bytes on macOS and 108 on Linux, a socket's path is cut off or refused, depending on Node's version. */
const LONGEST_SOCKET_PATH = 100;
const PROBE_TIMEOUT_MILLIS = 10_000;
const LISTENING = 1;
const SILENT = 2;
/** Any other failure to connect, such as a full backlog, means that someone is there. */
const NOBODY_THERE = ["ECONNREFUSED", "ENOENT"];

const PROBE = `
  const { address, answer } = require("node:worker_threads").workerData;
  const reply = (value) => { Atomics.store(answer, 0, value); Atomics.notify(answer, 0); socket.destroy(); };
  const socket = require("node:net").connect(address)
    .on("connect", () => reply(${LISTENING}))
    .on("error", ({ code }) => reply(${JSON.stringify(NOBODY_THERE)}.includes(code) ? ${SILENT} : ${LISTENING}));`;

/** Calls `use` with an address for the socket `name` in `folder` that is short enough to bind or connect to. */
function withAddress<T>(folder: string, name: string, use: (address: string) => T): T {
  if (process.platform === "win32") return use(`\\\\.\\pipe\\splayed-${name}`);
  if (Buffer.byteLength(join(folder, name)) <= LONGEST_SOCKET_PATH) return use(join(folder, name));
  if (fs.existsSync("/proc/self/fd")) {
    const fd = fs.openSync(folder, "r");
    try {
      return use(`/proc/self/fd/${fd}/${name}`);
    } finally {
      fs.closeSync(fd);
    }
  }
  const detour = fs.mkdtempSync(join(tmpdir(), "s"));
  try {
    fs.symlinkSync(folder, join(detour, "d"));
    return use(join(detour, "d", name));
  } finally {
    removeTree(detour);
  }
}

/** Listens on a socket for as long as this process lives. Returns the function that stops it, or undefined if it can't. */
export function listen(folder: string, name: string): (() => void) | undefined {
  const { createServer } = require("node:net") as typeof import("node:net");
  const server = createServer((socket) => socket.destroy()).on("error", () => {});
  try {
    // `exclusive` binds here and now, in a cluster worker too. `writableAll` lets other users' processes ask.
    withAddress(folder, name, (path) => server.listen({ path, exclusive: true, writableAll: true }).unref());
  } catch {
    // A failure to bind comes as an event, but one to set the socket's mode is thrown.
  }
  if (!server.listening) return undefined;
  return () => {
    server.close();
    removeTree(join(folder, name));
  };
}

/**
 * Whether a process is listening on a socket. Node connects only asynchronously, and locks are taken inside `append`,
 * so a short-lived thread does it. Only a lock that is found held pays for that.
 */
export function isListening(folder: string, name: string): boolean {
  // The socket of a dead owner goes with the first of its locks to be taken over, which spares asking for the rest.
  if (process.platform !== "win32" && !fs.statSync(join(folder, name), { throwIfNoEntry: false })) return false;
  const { Worker } = require("node:worker_threads") as typeof import("node:worker_threads");
  return withAddress(folder, name, (address) => {
    const answer = new Int32Array(new SharedArrayBuffer(4));
    // With the program's environment, it would first run whatever NODE_OPTIONS preloads.
    const options = { eval: true, execArgv: [], env: {}, workerData: { address, answer } };
    new Worker(PROBE, options).on("error", () => {}).unref();
    Atomics.wait(answer, 0, 0, PROBE_TIMEOUT_MILLIS);
    return answer[0] !== SILENT;
  });
}

/** The sockets that have a connection of ours which their owner has not yet accepted. */
const unanswered = new Set<string>();

/**
 * As {@link isListening}, for an onlooker who asks again and again. A stopped owner accepts nothing, and on macOS one
 * whose backlog is full looks dead. So a connection is kept until the owner ends it, and answers for it meanwhile.
 */
export async function knock(folder: string, name: string): Promise<boolean> {
  const path = join(folder, name);
  if (unanswered.has(path)) return true;
  const { connect } = require("node:net") as typeof import("node:net");
  const socket = withAddress(folder, name, (address) => connect(address));
  return new Promise((resolve) => {
    socket.on("error", ({ code }: NodeJS.ErrnoException) => resolve(!NOBODY_THERE.includes(code ?? "")));
    socket.on("close", () => unanswered.delete(path));
    socket.on("connect", () => {
      unanswered.add(path);
      socket.resume().unref();
      resolve(true);
    });
  });
}
