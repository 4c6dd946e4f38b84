import { dirname } from "node:path";
import { SplayedError } from "../../errors.js";
import { shown } from "../refusal.js";
import { Pipe } from "./pipe.js";
import type { Pipeline } from "./pipeline.js";
import { statsOf } from "./sightings.js";
import { Tails } from "./tails.js";

/** Sources are asked, where events would miss a network mount. Rows that come within one interval share a flush. */
const POLL_MILLIS = 40;
/** Looking for new files takes at most one part in so many of the time, however large a folder is. */
const SCAN_SHARE = 20;

/** Imports from files, folders and pipes until told to stop or, if all are pipes, until they end. */
export async function follow(pipeline: Pipeline, sources: readonly string[]): Promise<void> {
  const paths = sources.filter((source) => !isPipe(pipeline, source));
  const tails = new Tails(pipeline, paths);
  const pipes: Pipe[] = [];
  try {
    for (const source of sources) if (!paths.includes(source)) pipes.push(new Pipe(pipeline, source));
    for (let nextScan = 0; pipeline.isRunning && (paths.length > 0 || pipes.some((pipe) => !pipe.hasEnded)); ) {
      if (performance.now() < nextScan) await tails.poll();
      else nextScan = SCAN_SHARE * (await tails.scan()) + performance.now();
      await pipeline.pause(POLL_MILLIS);
      for (const pipe of pipes) await pipe.poll();
    }
  } finally {
    for (const pipe of pipes) pipe.close();
    await tails.close();
  }
}

/** Whether a source can be read only once. One that is not there is taken for a file, if its folder is. */
function isPipe({ tally }: Pipeline, source: string): boolean {
  if (source === "-") return true;
  const stats = statsOf(source);
  if (stats) return !stats.isFile() && !stats.isDirectory();
  if (!statsOf(dirname(source))?.isDirectory()) {
    const message = `Cannot follow ${shown(source)}: there is no such file, nor its folder. Check the path.`;
    throw new SplayedError("NOT_FOUND", message, { file: source });
  }
  tally.notice(`There is no ${shown(source)} yet. Waiting for it.`);
  return false;
}
