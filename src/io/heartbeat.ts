import { createRequire } from "node:module";
import type * as ProperLockfile from "proper-lockfile";
import { removeTree } from "./remove-tree.js";

/** An owner on another host that has been silent for this long is taken for dead. */
const STALE_MILLIS = 30_000;
const BEAT_MILLIS = 5000;

let lockfile: typeof ProperLockfile | undefined;

/**
 * Loads proper-lockfile without the signal handlers that it brings. They run on the event loop, so with them a program
 * that appends in a tight loop could not be stopped with Ctrl-C or SIGTERM.
 */
function load(): typeof ProperLockfile {
  if (lockfile) return lockfile;
  const require = createRequire(import.meta.url);
  const handlersBefore = process.listenerCount("SIGTERM");
  lockfile = require("proper-lockfile") as typeof ProperLockfile;
  if (process.listenerCount("SIGTERM") > handlersBefore) {
    // Node ignores SIGXFSZ, but a signal that has had handlers and loses them all goes back to killing.
    if (process.platform !== "win32") process.on("SIGXFSZ", () => {});
    createRequire(require.resolve("proper-lockfile"))("signal-exit").unload();
  }
  return lockfile;
}

const optionsFor = (path: string) => ({ lockfilePath: path, realpath: false, stale: STALE_MILLIS });

/** Keeps the modification time of `path` fresh. Returns the function that stops that and removes it. */
export function startHeartbeat(path: string): () => void {
  // If the beat is lost, the locks that rest on it find out for themselves when they are next checked.
  const release = load().lockSync(path, { ...optionsFor(path), update: BEAT_MILLIS, onCompromised: () => {} });
  return () => {
    try {
      release();
    } catch {
      removeTree(path);
    }
  };
}

/** Whether someone has kept `path` fresh lately. */
export function hasHeartbeat(path: string): boolean {
  return load().checkSync(path, optionsFor(path));
}
