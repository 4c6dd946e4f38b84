import { setImmediate as nextTurn } from "node:timers/promises";
import { streamRecords } from "../append/stream-records.js";
import { completeImports, TableStream } from "../append/table-stream.js";
import { type LocationInfo, tableInfo } from "../database/info.js";
import { quote, SplayedError } from "../errors.js";
import { forgetPartitions, type Imports, importsOf } from "../ingest/ledger/ledger.js";
import type { Lock } from "../io/disk.js";
import { locationKey, type TableLocationKey } from "../locations/location-key.js";
import type { LocalStore } from "../locations/store.js";
import { compareValues } from "../schema/compare.js";
import { splitTableName, type TableDefinition } from "../schema/definition.js";
import { checkOptions } from "../schema/options.js";
import { borrowing, changingHistory } from "./locks.js";
import { partitionsBefore, partitionsOf, partitionValue } from "./partitions.js";
import { removePartition, removeTable } from "./remove.js";

/** What is dropped. With neither `before` nor `partition`, that is the whole table. */
export interface DropOptions {
  /** The partitions before this value, as it is printed. */
  readonly before?: string;
  /** The partition with this value. */
  readonly partition?: string;
  /** Only says what would go. */
  readonly dryRun?: boolean;
  /** Called after each partition. */
  onProgress?(done: number, total: number): void;
}

type Choice = (partition: string | null) => boolean;

/** Deletes a table, or some of its partitions, and returns the locations that went. */
export async function drop(store: LocalStore, table: string, options: DropOptions = {}): Promise<LocationInfo[]> {
  checkOptions(options, ["before", "partition", "dryRun", "onProgress"], "drop");
  const { definition } = store.catalog.get(splitTableName(table));
  const isChosen = choiceOf(definition, options);
  const list = (): LocationInfo[] =>
    tableInfo(store, definition.name).locations.filter(({ partition }) => isChosen?.(partition) ?? true);
  if (options.dryRun) return list();

  const dropped = await changingHistory(store, definition, async (lock) => {
    completeImports(store, definition);
    const locations = list();
    if (isChosen) await dropPartitions(store, definition, isChosen, lock, options);
    else removeTable(store, definition);
    return locations;
  });
  if (!isChosen) store.files.prune(store.layout(definition).locksFolder, store.root);
  return dropped;
}

function choiceOf(definition: TableDefinition, options: DropOptions): Choice | undefined {
  const { before, partition } = options;
  // An option that is there but undefined is a slip, and must not stand for the whole table.
  if (!("before" in options || "partition" in options)) return undefined;
  if ((before === undefined) === (partition === undefined)) {
    throw new SplayedError("BAD_ARGUMENT", "Give a value for one of before and partition, or leave both out.");
  }
  const only = partition === undefined ? undefined : partitionValue(definition, partition);
  const test =
    only === undefined
      ? partitionsBefore(definition, before as string)
      : ({ value }: TableLocationKey): boolean => compareValues(value, only) === 0;
  return (text) => {
    const key = locationKey(definition, { stream: null, partition: text });
    return key !== undefined && test(key);
  };
}

async function dropPartitions(
  store: LocalStore,
  definition: TableDefinition,
  isChosen: Choice,
  lock: Lock,
  { onProgress }: DropOptions,
): Promise<void> {
  const partitions = partitionsOf(store, definition).filter(({ key }) => isChosen(key.partition));
  const streams = new Map<string, TableStream>();
  const withFiles = (isAffected: Choice): string[] =>
    [...streamRecords(store, definition)].flatMap(([name, { imports }]) =>
      newlyLost(imports as Partial<Imports> | undefined, isAffected).length > 0 ? [name] : [],
    );
  try {
    // Whatever a writer stands in the way of is found out before anything goes.
    for (const name of withFiles(isChosen)) streams.set(name, new TableStream(store, definition, name));
    for (const { sites } of partitions) borrowing(store, definition, sites, () => {});
    let isOvertaken = false;
    const left = new Set(partitions.map(({ key }) => key.partition));
    for (const partition of partitions) {
      borrowing(store, definition, partition.sites, () => {
        lock.check();
        isOvertaken = withFiles((each) => each === partition.key.partition).some((name) => !streams.has(name));
        if (!isOvertaken) removePartition(store, partition);
      });
      if (isOvertaken) break;
      left.delete(partition.key.partition);
      onProgress?.(partitions.length - left.size, partitions.length);
      await nextTurn();
    }
    // Only now: a file that counted as new while its rows were still there could be imported twice.
    for (const stream of streams.values()) {
      forgetPartitions(
        stream,
        newlyLost(importsOf(stream), (each) => isChosen(each) && !left.has(each)),
      );
    }
    if (!isOvertaken) return;
    const message = `A file was imported into ${quote(definition.name)} meanwhile, so not all was dropped. Run it again.`;
    throw new SplayedError("BAD_STATE", message, { table: definition.name });
  } finally {
    for (const stream of streams.values()) stream.release();
  }
}

/** The chosen partitions in which a stream's imported files are still recorded to have rows. */
function newlyLost(imports: Partial<Imports> | undefined, isChosen: Choice): (string | null)[] {
  return (imports?.files ?? []).flatMap(({ partitions, lost }) =>
    partitions.filter((partition) => isChosen(partition) && !lost.includes(partition)),
  );
}
