import fs from "node:fs";
import { dirname, sep } from "node:path";
import type { FSWatcher } from "chokidar";
import type { WatchListener } from "./disk.js";
import { isMissing } from "./io-error.js";

/** `folder` if it exists, else the nearest folder above it that does. */
function nearestExisting(folder: string): { path: string; identity: string } {
  for (let path = folder; ; path = dirname(path)) {
    try {
      const { ino, birthtimeMs } = fs.statSync(path);
      return { path, identity: `${path}:${ino}:${birthtimeMs}` };
    } catch (error) {
      if (!isMissing(error) || path === dirname(path)) throw error;
    }
  }
}

/**
 * Sends hints about the entries of `folder`. While it does not exist, the nearest folder above it is watched for its
 * arrival. Each time the watch starts afresh there is a null hint, to cover what happened before.
 */
export function watchFolder(folder: string, listener: WatchListener): () => void {
  let watch: typeof import("chokidar").watch;
  let current: { watcher: FSWatcher; identity: string } | undefined;
  let isStopped = false;

  function stop(): void {
    isStopped = true;
    void current?.watcher.close();
  }

  function fail(error: unknown): void {
    if (isStopped) return;
    stop();
    listener.failed(error);
  }

  function aim(): void {
    if (isStopped) return;
    try {
      const { path, identity } = nearestExisting(folder);
      if (identity === current?.identity) return;
      void current?.watcher.close();
      current = { watcher: start(path), identity };
      // It would poll only the folder's own times, which a write within a file does not change.
      if (current.watcher.options.usePolling) throw new Error("CHOKIDAR_USEPOLLING is set");
    } catch (error) {
      fail(error);
    }
  }

  function start(path: string): FSWatcher {
    if (sep === "/" && path.includes("\\")) throw new Error("chokidar takes the backslash in its path for a separator");
    const isTheFolder = path === folder;
    // The entries are ignored so that chokidar keeps one watch, on the folder. Its raw events still name them, and
    // unlike its others they are not throttled. With `atomic` it would pass over a folder named like an editor's backup.
    const ignored = (entry: string): boolean => entry.length > path.length + 1;
    return watch(path, { depth: 0, ignoreInitial: true, atomic: false, ignored })
      .on("raw", (event, name) => {
        if (event === "rename") aim();
        if (isTheFolder && !isStopped) listener.hint(name ?? null);
      })
      .on("ready", () => {
        aim();
        if (!isStopped) listener.hint(null);
      })
      .on("error", fail);
  }

  import("chokidar").then((chokidar) => {
    watch = chokidar.watch;
    aim();
  }, fail);
  return stop;
}
