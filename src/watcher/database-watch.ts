import { SplayedError } from "../errors.js";
import { PollingTableLocationProvider } from "../locations/polling-provider.js";
import type { LocalStore } from "../locations/store.js";
import { WatchingTableLocationProvider } from "../locations/watching-provider.js";
import { compareText } from "../schema/compare.js";
import { describePartitioning, splitTableName } from "../schema/definition.js";
import { EventQueue, type WatchEvent } from "./event-queue.js";
import { TableWatch } from "./table-watch.js";

/** Tables come and go seldom, and listing them is a few small reads. */
const CATALOG_POLL_MILLIS = 250;
/** Stands for a table's name in an error of the database as a whole. No table has this name. */
const WHOLE_DATABASE = "";

/** What to watch, and how. */
export interface WatchOptions {
  /** By default every table. These need not exist yet. */
  readonly tables?: readonly string[];
  /** Uses no file events. */
  readonly poll?: boolean;
}

/** A table that exists. It has a watch, an error or both. */
export interface WatchedTable {
  readonly name: string;
  readonly watch: TableWatch | undefined;
  /** Why its definition or its folders cannot be read. */
  readonly error: string | undefined;
}

/** Keeps a subscription to each table of a database, for any number of consumers. The database need not exist yet. */
export class DatabaseWatch {
  readonly store: LocalStore;
  readonly #named: readonly string[];
  readonly #poll: boolean;
  readonly #watches = new Map<string, TableWatch>();
  /** By table, so that an error that lasts is reported once. */
  readonly #errors = new Map<string, string>();
  readonly #queues = new Set<EventQueue>();
  readonly #timer: NodeJS.Timeout;

  constructor(store: LocalStore, { tables = [], poll = false }: WatchOptions = {}) {
    this.store = store;
    this.#named = tables.map(splitTableName).map(({ namespace, table }) => `${namespace}.${table}`);
    this.#poll = poll;
    this.#checkTables();
    this.#timer = setInterval(() => this.#reporting(WHOLE_DATABASE, () => this.#checkTables()), CATALOG_POLL_MILLIS);
  }

  /** The tables, in order. */
  get tables(): WatchedTable[] {
    const names = [...this.#knownNames()].sort(compareText);
    return names.map((name) => ({ name, watch: this.#watches.get(name), error: this.#errors.get(name) }));
  }

  /** Why the tables cannot be listed, if they cannot. */
  get error(): string | undefined {
    return this.#errors.get(WHOLE_DATABASE);
  }

  /** The locations that exist, then `ready`, then what happens to them. See {@link EventQueue.events}. */
  async *events(signal: AbortSignal, restMillis?: number): AsyncGenerator<WatchEvent> {
    const queue = new EventQueue();
    for (const { name, watch } of this.tables) {
      for (const location of watch?.locations ?? []) queue.changed(name, location);
    }
    for (const [table, error] of this.#errors) queue.push(errorEvent(table, error));
    queue.push({ event: "ready" });
    this.#queues.add(queue);
    try {
      yield* queue.events(signal, restMillis);
    } finally {
      this.#queues.delete(queue);
    }
  }

  close(): void {
    clearInterval(this.#timer);
    for (const watch of this.#watches.values()) watch.close();
  }

  #knownNames(): Set<string> {
    return new Set([...this.#watches.keys(), ...this.#errors.keys()].filter((name) => name !== WHOLE_DATABASE));
  }

  #checkTables(): void {
    const tables = this.#named.length > 0 ? this.#named : [...this.store.catalog.names(), ...this.#knownNames()];
    for (const table of new Set(tables)) this.#reporting(table, () => this.#check(table));
  }

  #check(table: string): void {
    const definition = this.store.catalog.find(splitTableName(table))?.definition;
    const watch = this.#watches.get(table);
    // Locations are found by the partitioning alone, so they outlast any other change to a definition.
    if (watch && definition && describePartitioning(definition) === describePartitioning(watch.definition)) {
      watch.definition = definition;
      return;
    }
    this.#forget(table);
    if (!definition) return;
    const Provider = this.#poll ? PollingTableLocationProvider : WatchingTableLocationProvider;
    const started = new TableWatch(
      new Provider(this.store, definition),
      (location) => {
        for (const queue of this.#queues) queue.changed(table, location);
      },
      (error) => {
        this.#report(table, error);
        this.#forget(table);
      },
    );
    this.#watches.set(table, started);
  }

  #forget(table: string): void {
    this.#watches.get(table)?.removeAll();
    this.#watches.delete(table);
  }

  #reporting(table: string, check: () => void): void {
    try {
      check();
      this.#errors.delete(table);
    } catch (error) {
      this.#report(table, error);
    }
  }

  #report(table: string, error: unknown): void {
    if (!(error instanceof SplayedError)) throw error;
    if (this.#errors.get(table) === error.message) return;
    this.#errors.set(table, error.message);
    for (const queue of this.#queues) queue.push(errorEvent(table, error.message));
  }
}

function errorEvent(table: string, error: string): WatchEvent {
  return { event: "error", table, stream: null, partition: null, rows: 0, error };
}
