import { SplayedError } from "../errors.js";
import { PollingTableLocationProvider } from "../locations/polling-provider.js";
import type { LocalStore } from "../locations/store.js";
import { WatchingTableLocationProvider } from "../locations/watching-provider.js";
import { describePartitioning, splitTableName } from "../schema/definition.js";
import { EventQueue, type WatchEvent } from "./event-queue.js";
import { TableWatch } from "./table-watch.js";

/** Tables come and go seldom, and listing them is a few small reads. */
const CATALOG_POLL_MILLIS = 250;

/** What to watch, and how. */
export interface WatchOptions {
  /** By default every table. These need not exist yet. */
  readonly tables?: readonly string[];
  /** Uses no file events. */
  readonly poll?: boolean;
  readonly signal: AbortSignal;
}

/** The locations of a database that exist, then `ready`, then what happens to them. The database need not exist yet. */
export async function* watchDatabase(store: LocalStore, options: WatchOptions): AsyncGenerator<WatchEvent> {
  const queue = new EventQueue();
  const watches = new Map<string, TableWatch>();
  /** The error last reported for a table, so that one that lasts is reported once. */
  const errors = new Map<string, string>();
  const named = options.tables?.map(splitTableName).map(({ namespace, table }) => `${namespace}.${table}`) ?? [];
  const Provider = options.poll ? PollingTableLocationProvider : WatchingTableLocationProvider;

  function report(table: string, error: unknown): void {
    if (!(error instanceof SplayedError)) throw error;
    if (errors.get(table) === error.message) return;
    errors.set(table, error.message);
    queue.push({ event: "error", table, stream: null, partition: null, rows: 0, error: error.message });
  }

  function check(table: string): void {
    const definition = store.catalog.find(splitTableName(table))?.definition;
    const watch = watches.get(table);
    // Locations are found by the partitioning alone, so other changes to a definition make no difference here.
    if (
      watch &&
      (!definition || describePartitioning(definition) !== describePartitioning(watch.provider.definition))
    ) {
      watch.removeAll();
      watches.delete(table);
    }
    if (!definition || watches.has(table)) return;
    const failed = (error: Error): void => {
      report(table, error);
      watches.get(table)?.removeAll();
      watches.delete(table);
    };
    watches.set(
      table,
      new TableWatch(new Provider(store, definition), (location) => queue.changed(table, location), failed),
    );
  }

  function checkTables(): void {
    for (const table of named.length > 0 ? named : new Set([...store.catalog.names(), ...watches.keys()])) {
      try {
        check(table);
        errors.delete(table);
      } catch (error) {
        report(table, error);
      }
    }
  }

  const timer = setInterval(() => {
    try {
      checkTables();
    } catch (error) {
      report("", error);
    }
  }, CATALOG_POLL_MILLIS);
  try {
    checkTables();
    queue.push({ event: "ready" });
    yield* queue.events(options.signal);
  } finally {
    clearInterval(timer);
    for (const watch of watches.values()) watch.close();
  }
}
