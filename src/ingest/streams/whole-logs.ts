import { resolve } from "node:path";
import type { Chunks } from "../input/byte-cursor.js";
import type { Input } from "../input/input.js";
import { furthest, NO_HISTORY, recognise } from "../ledger/ledger.js";
import { counted, shown } from "../refusal.js";
import { ALREADY_IMPORTED } from "../report/notices.js";
import { ContentFeed } from "./content-feed.js";
import type { Pipeline } from "./pipeline.js";

/** Imports what the stream lacks of some row logs, as far as they go now. */
export async function importLogs(pipeline: Pipeline, logs: readonly Input[]): Promise<void> {
  const { request, tally, cursors } = pipeline;
  for (const log of logs) {
    const { file } = log;
    const prefix = furthest((request.again ? NO_HISTORY : await recognise(log, cursors.imports.files)).prefixes);
    const bookmark = {
      path: resolve(file.name),
      prefix,
      isOwn: prefix?.entry.followed !== undefined,
      describe: () => ({}),
    };
    const feed = new ContentFeed(pipeline, { ...log, chunks: () => nonEmpty(log.chunks()) }, bookmark);
    try {
      while (pipeline.isRunning && (await feed.step())) {
        request.onProgress?.({ file: file.name, stage: "importing", bytesRead: file.position, totalBytes: file.size });
      }
    } finally {
      await feed.close();
    }
    if (!pipeline.isRunning) return;
    if (feed.offset === prefix?.offset) tally.notice(`${shown(file.name)}: ${ALREADY_IMPORTED}`);
    if (feed.waitingBytes === 0) continue;
    const rest = `the ${counted(feed.waitingBytes, "byte")} from byte offset ${feed.offset} on are not a whole transaction`;
    tally.warn(`${shown(file.name)}: ${rest}, and were left. Import it again once it has grown.`);
  }
}

async function* nonEmpty(chunks: Chunks): Chunks {
  for await (const chunk of chunks) if (chunk.length > 0) yield chunk;
}
