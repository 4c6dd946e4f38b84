import { completeImports } from "../append/table-stream.js";
import { hasCode, quote, SplayedError } from "../errors.js";
import type { LocalStore } from "../locations/store.js";
import { splitTableName } from "../schema/definition.js";
import { checkIndexes, type Indexes } from "../schema/indexes.js";
import { checkOptions } from "../schema/options.js";
import { readDuration } from "../time/duration-text.js";
import { orderOf } from "./history/arrangement.js";
import { sweep } from "./history/commit.js";
import { mergePartition } from "./history/merge-partition.js";
import { changingHistory } from "./locks.js";
import { partitionsBefore, partitionsOf } from "./partitions.js";

/** How a table is merged. */
export interface MergeOptions {
  /** Only the partitions before this value, as it is printed. */
  readonly before?: string;
  /** A minus sign means descending. By default a partition keeps the order of its last merge, or takes the time column. */
  readonly sortBy?: readonly string[];
  /** The columns of each index that the history should have, besides those that the table and its locations have. */
  readonly indexes?: Indexes;
  /** How long files that a merge has retired are kept for readers, as a duration. Default `PT1H`. */
  readonly grace?: string;
  /** Called as it goes. `done` counts partitions, and their fractions. */
  onProgress?(done: number, total: number): void;
}

/** What a merge did. A partition that was merged already, and has had no rows since, is in neither list. */
export interface MergeResult {
  readonly merged: readonly { readonly partition: string | null; readonly rows: number; readonly bytes: number }[];
  readonly skipped: readonly { readonly partition: string | null; readonly reason: string }[];
}

/** Turns all the streams of each partition, and its earlier history, into one Parquet file. */
export async function merge(store: LocalStore, table: string, options: MergeOptions = {}): Promise<MergeResult> {
  checkOptions(options, ["before", "sortBy", "indexes", "grace", "onProgress"], "merge");
  const { definition } = store.catalog.get(splitTableName(table));
  const graceMillis = millisOf(options.grace ?? "PT1H");
  const isChosen = options.before === undefined ? () => true : partitionsBefore(definition, options.before);
  const order = options.sortBy && orderOf(definition, options.sortBy);
  const indexes = checkIndexes(options.indexes ?? [], definition);

  return changingHistory(store, definition, async (lock) => {
    completeImports(store, definition);
    const chosen = partitionsOf(store, definition).filter(({ key }) => isChosen(key));
    const result = { merged: [] as MergeResult["merged"][number][], skipped: [] as MergeResult["skipped"][number][] };
    for (const [done, each] of chosen.entries()) {
      const { partition } = each.key;
      const onProgress = (share: number): void => options.onProgress?.(done + share, chosen.length);
      try {
        const manifest = await mergePartition(store, definition, each, { order, indexes, lock, onProgress });
        if (manifest) result.merged.push({ partition, rows: manifest.rows, bytes: manifest.bytes });
      } catch (error) {
        if (!hasCode(error, "LOCKED")) throw error;
        const holder = error.pid === undefined ? "" : ` (process ${error.pid} on ${error.host})`;
        result.skipped.push({ partition, reason: error.file ? `a writer holds it${holder}` : error.message });
      }
      lock.check();
      // Deleting as it goes keeps down the room that it needs.
      sweep(store, each.folder, Date.now() - graceMillis);
      onProgress(1);
    }
    return result;
  });
}

function millisOf(grace: string): number {
  const nanos = typeof grace === "string" ? readDuration(grace) : null;
  if (nanos !== null && nanos >= 0n) return Number(nanos / 1_000_000n);
  throw new SplayedError(
    "BAD_ARGUMENT",
    `${quote(grace)} is not a grace period. Use a duration, such as PT1H or PT0S.`,
  );
}
