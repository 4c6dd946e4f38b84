import { setMaxListeners } from "node:events";
import { quote, SplayedError } from "../errors.js";
import { PollingTableLocationProvider } from "../locations/polling-provider.js";
import type { TableLocationProvider } from "../locations/provider.js";
import { LocalStore, type StoreOptions } from "../locations/store.js";
import { WatchingTableLocationProvider } from "../locations/watching-provider.js";
import { Query } from "../query/query.js";
import { Stored } from "../query/steps/stored.js";
import { nameOf, splitTableName, TableDefinition } from "../schema/definition.js";
import { checkOptions } from "../schema/options.js";
import type { Columns } from "../schema/row-types.js";
import { type TableInfo, tableInfo } from "./info.js";
import { Table } from "./table.js";
import { Writer, type WriterOptions } from "./writer.js";

/** How a database is opened. */
export interface DatabaseOptions extends StoreOptions {
  /** Follows tables by polling alone. Use it on a network mount, where file events do not arrive. */
  readonly poll?: boolean;
}

/** A database's tables, to read and to write. `Database` adds the jobs that are built on these. */
export class DatabaseCore implements AsyncDisposable {
  /** The absolute path of its folder. */
  readonly path: string;
  readonly #store: LocalStore;
  readonly #poll: boolean;
  readonly #writers = new Set<Writer>();
  /** By table name. All readers of a table share one, and with it its watches and what has been checked. */
  readonly #providers = new Map<string, TableLocationProvider>();
  readonly #jobs = new Set<Promise<unknown>>();
  readonly #lifetime = new AbortController();

  /** @internal */
  constructor(path: string, options: DatabaseOptions) {
    if (typeof path !== "string" || path === "") {
      throw new SplayedError("BAD_ARGUMENT", `A database is a folder, given by its path, not ${quote(path)}.`);
    }
    checkOptions(options, ["readOnly", "poll", "stringCache", "disk"], "openDatabase");
    this.#store = new LocalStore(path, options);
    // Each follower listens to it, and many followers are no leak.
    setMaxListeners(0, this.#lifetime.signal);
    this.#poll = options.poll ?? false;
    this.path = this.#store.root;
    const kind = this.#store.files.kindOf(this.path);
    if (kind === "file" || (kind === "missing" && options.readOnly)) {
      const problem = kind === "file" ? "that is a file, and a database is a folder" : "no such folder";
      throw new SplayedError("NOT_FOUND", `There is no database at ${this.path}: ${problem}.`, { file: this.path });
    }
    if (kind === "missing") this.#store.makeRoot();
  }

  /** @internal */
  get store(): LocalStore {
    if (this.#lifetime.signal.aborted) throw new SplayedError("CLOSED", `The database at ${this.path} is closed.`);
    return this.#store;
  }

  /** @internal Runs a job that `close` tells to stop, as does `signal`, and then waits for. */
  protected async stoppable<Result>(
    signal: AbortSignal | undefined,
    job: (stop: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    const stopper = new AbortController();
    const stop = (): void => stopper.abort();
    const causes = [this.#lifetime.signal, signal];
    for (const cause of causes) cause?.addEventListener("abort", stop);
    if (signal?.aborted) stop();
    const running = job(stopper.signal);
    this.#jobs.add(running);
    try {
      return await running;
    } finally {
      this.#jobs.delete(running);
      for (const cause of causes) cause?.removeEventListener("abort", stop);
    }
  }

  /** Opens a table to read. Given a definition, it checks that against the stored one and types the rows by it. */
  async table<C extends Columns = Columns>(table: TableDefinition<C> | string): Promise<Table<C>> {
    const definition = this.#stored(table);
    const latest = (): TableDefinition | undefined => this.#store.catalog.find(definition)?.definition;
    const stored = new Stored({ provider: this.#providerOf(definition), latest });
    return new Table(new Query(stored, { closed: this.#lifetime.signal }));
  }

  /** Opens one stream of a table to append to. A definition creates the table if need be; a name must exist. */
  async writer<C extends Columns = Columns>(
    table: TableDefinition<C> | string,
    options: WriterOptions = {},
  ): Promise<Writer<C>> {
    const definition = table instanceof TableDefinition ? table : this.#stored(table);
    const writer: Writer<C> = new Writer(this.store, definition as TableDefinition<C>, options, () =>
      this.#writers.delete(writer),
    );
    this.#writers.add(writer);
    return writer;
  }

  /** Describes every table, or just one. */
  async info(table?: TableDefinition | string): Promise<TableInfo[]> {
    const { store } = this;
    return (table === undefined ? store.catalog.names() : [nameOf(table)]).map((name) => tableInfo(store, name));
  }

  /** Closes its writers, ends its followers and imports, and gives up its files. */
  async close(): Promise<void> {
    this.#lifetime.abort();
    const results = await Promise.allSettled([...this.#writers].map((writer) => writer.close()));
    await Promise.allSettled(this.#jobs);
    this.#providers.clear();
    this.#store.close();
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #stored<C extends Columns>(table: TableDefinition<C> | string): TableDefinition<C> {
    const { catalog } = this.store;
    if (table instanceof TableDefinition) return catalog.resolve(table);
    if (typeof table === "string") return catalog.get(splitTableName(table)).definition as TableDefinition<C>;
    throw new SplayedError("BAD_ARGUMENT", `Give a table's name or what defineTable returned, not ${quote(table)}.`);
  }

  #providerOf(definition: TableDefinition): TableLocationProvider {
    const known = this.#providers.get(definition.name);
    if (known && isInterchangeable(known.definition, definition)) return known;
    const Provider = this.#poll ? PollingTableLocationProvider : WatchingTableLocationProvider;
    const provider = new Provider(this.#store, definition);
    this.#providers.set(definition.name, provider);
    return provider;
  }
}

/** Two definitions that are stored alike still read differently if either has a codec's functions. */
function isInterchangeable(a: TableDefinition, b: TableDefinition): boolean {
  const hasCodec = a.columns.some(({ type }) => type.name.startsWith("codec:"));
  return !hasCodec && JSON.stringify(a) === JSON.stringify(b);
}
