import { SplayedError } from "../errors.js";
import type { ImportDetails } from "../format/checkpoint.js";
import { isPosition } from "../format/stream-record.js";
import { byteSizeOf, type RowBatch } from "../rows/row-batch.js";
import type { TableDefinition } from "../schema/definition.js";
import type { JsonValue } from "../schema/row-types.js";
import { LocalAppendableTable } from "./appendable-table.js";
import type { StagedCommit } from "./commit-steps.js";
import { type RoutedRows, Router } from "./router.js";
import { allFinished, SharedRun } from "./shared-run.js";
import { completeImports, type TableStream } from "./table-stream.js";

/** When this much has been appended across many partitions, they all write out what they hold. */
const MOST_UNWRITTEN_BYTES = 32 * 2 ** 20;
/** So many locations may keep their buffers and dictionaries whatever that comes to. */
const FEW_LOCATIONS = 4;
/** Closing holds the thread for a sync, so idle locations go a few at a time. */
const MOST_CLOSED_AT_ONCE = 16;
/** In a location's import details, before the name of a source whose position it keeps. */
const SOURCE_KEY = "source:";

/** How a {@link StreamAppender} writes. */
export interface StreamAppenderOptions {
  /** With it, use `flush`, `force` and `close`. Without, nothing shows until `commit`. */
  readonly writeThrough: boolean;
  /** Replaces each location that it touches. */
  readonly replace?: boolean;
  /** In one transaction or, without transactions, in all. */
  readonly maxNewPartitions?: number;
}

/** Where a batch comes from, in a source whose batches fall differently each time that it is read. */
export interface Origin {
  readonly source: string;
  /** Never falls from one row to the next. */
  positionOf(row: number): number;
}

/** How far a source has come: every row before `position` has been appended. */
export interface Progress {
  readonly source: string;
  readonly position: number;
  /** Whether a source will never again be read from before a position, so that locations may forget it. */
  isSettled(source: string, position: number): boolean;
}

/** Routes one stream's rows to its locations, and keeps their transactions, flushes and forces in step. */
export class StreamAppender {
  readonly definition: TableDefinition;
  readonly router: Router;
  /** Whether `commit` has come so far that it may take effect even if it throws. */
  mayHaveCommitted = false;
  /** How many rows have been dropped because their origin showed that their location had them. */
  repeatedRows = 0;
  readonly #stream: TableStream;
  readonly #options: StreamAppenderOptions;
  /** Where a location keeps the position that it has reached. A splayed location may be fed by several streams. */
  readonly #positionKey: string;
  readonly #tables = new Map<string | null, LocalAppendableTable>();
  readonly #lastUsed = new Map<LocalAppendableTable, number>();
  readonly #unflushed = new Set<LocalAppendableTable>();
  readonly #unforced = new Set<LocalAppendableTable>();
  readonly #forces = new SharedRun(() => this.#force());
  #transaction: { readonly position: bigint | undefined; readonly tables: Set<LocalAppendableTable> } | undefined;
  #finishedPosition: bigint | null;
  #unwrittenBytes = 0;
  #newPartitions = 0;

  constructor(stream: TableStream, definition: TableDefinition, options: StreamAppenderOptions) {
    this.definition = definition;
    this.router = new Router(definition);
    this.#stream = stream;
    this.#options = options;
    this.#positionKey = `position:${stream.name}`;
    this.#finishedPosition = stream.position;
    if (definition.partitionBy) return;
    // The splayed layout has one location for all streams, so a rival must be refused now, not at the first row.
    completeImports(stream.store, stream.table);
    this.#unflushed.add(this.open(null));
  }

  /** The partitions that are open. Without write-through, that is all that have been touched. */
  get partitions(): (string | null)[] {
    return [...this.#tables.keys()];
  }

  /** Whether the open transaction is one that the stream has had already, so that its rows are dropped. */
  get isReplaying(): boolean {
    const position = this.#transaction?.position;
    return position !== undefined && this.#finishedPosition !== null && position <= this.#finishedPosition;
  }

  /** The location of a partition, opened if need be. */
  open(partition: string | null): LocalAppendableTable {
    const known = this.#tables.get(partition);
    if (known) return known;
    const { store, name: stream } = this.#stream;
    const { writeThrough, replace } = this.#options;
    const mode = replace ? "replace" : "append";
    const table = new LocalAppendableTable(
      this.definition,
      { store, stream, partition },
      { mode, writeThrough, evolve: true },
    );
    this.#tables.set(partition, table);
    this.#lastUsed.set(table, performance.now());
    return table;
  }

  /** Appends a batch that has every input column, and returns the partitions of its rows. */
  append(batch: RowBatch, origin?: Origin): (string | null)[] {
    return this.prepare(batch, origin)();
  }

  /** Opens the locations that a batch needs, which can fail and do no harm. Returns the step that appends it. */
  prepare(batch: RowBatch, origin?: Origin): () => (string | null)[] {
    const routed = this.isReplaying ? [] : this.router.split(batch);
    for (const { partition } of routed) if (!this.#tables.has(partition)) this.#countIfNew(partition);
    const tables = routed.map(({ partition }) => this.open(partition));
    return () => {
      for (const [index, table] of tables.entries()) {
        const rows = routed[index];
        const from = origin ? firstNewRow(table, rows, origin) : rows.from;
        this.repeatedRows += from - rows.from;
        if (from === rows.to || !this.#join(table)) continue;
        table.append(rows.batch, from, rows.to);
        this.#unflushed.add(table);
      }
      if (this.#tables.size > FEW_LOCATIONS) this.#limitMemory(batch, tables);
      return routed.map(({ partition }) => partition);
    };
  }

  /** Starts a transaction that ends at `position` in the source. A location that has come that far drops its rows. */
  startTransaction(position?: bigint): void {
    this.#transaction = { position, tables: new Set() };
    this.#newPartitions = 0;
  }

  /** Each location that took rows records `progress` with them. */
  finishTransaction(progress?: Progress): void {
    const { position, tables = [] } = this.#transaction ?? {};
    for (const table of tables) {
      if (position !== undefined)
        table.setImportDetails({ ...table.importState.details, [this.#positionKey]: `${position}` });
      if (progress) table.setImportDetails(withProgress(table.importState.details, progress));
      table.finishTransaction();
      this.#unflushed.add(table);
    }
    if (position !== undefined && !this.isReplaying) this.#finishedPosition = position;
    this.#transaction = undefined;
  }

  abortTransaction(): void {
    const { tables = [] } = this.#transaction ?? {};
    this.#transaction = undefined;
    for (const table of tables) table.abortTransaction();
  }

  /** Flushes each location that has new rows, in the order in which they got them. */
  flush(): void {
    const now = performance.now();
    for (const table of this.#unflushed) {
      table.flush();
      this.#unflushed.delete(table);
      this.#unforced.add(table);
      this.#lastUsed.set(table, now);
    }
    this.#unwrittenBytes = 0;
  }

  /** Flushes and makes everything permanent, the position last. Callers who wait together share the syncs. */
  force(): Promise<void> {
    return this.#forces.run();
  }

  /** Lets go of locations that are permanent and have had no row for this long. */
  closeIdle(idleMillis: number): void {
    if (!this.definition.partitionBy || this.#transaction || this.#forces.isRunning) return;
    const since = performance.now() - idleMillis;
    const idle = [...this.#lastUsed].filter(([table, used]) => used <= since && table.isForced);
    for (const [table] of idle.slice(0, MOST_CLOSED_AT_ONCE)) this.#close(table);
  }

  /** Forces, and closes every location. */
  async close(): Promise<void> {
    await this.force();
    for (const table of this.#tables.values()) this.#close(table);
  }

  /**
   * Without write-through: publishes every location, and the record of what was imported, all or nothing. `define` stores
   * the definition, or throws to call it all off.
   */
  async commit(imports: JsonValue, define: () => void): Promise<void> {
    try {
      this.flush();
      const tables = [...this.#tables.values()];
      const staged = new Map<LocalAppendableTable, StagedCommit>();
      await allFinished(
        tables.map(async (table) => {
          table.prepareCheckpoint();
          const commit = await table.stage();
          if (commit) staged.set(table, commit);
        }),
      );
      // The definition goes first, since a table may be wider than its locations but never narrower.
      define();
      const intent = [...staged].map(([{ key }, { isNew, checksum }]) => {
        return { stream: key.stream, partition: key.partition, isNew, checksum };
      });
      for (const commit of staged.values()) commit.promise();
      this.mayHaveCommitted = true;
      this.#stream.commit(intent, imports, () => {
        for (const table of tables) staged.get(table)?.publish();
      });
    } finally {
      this.release();
    }
  }

  /** Lets go of every location, saving nothing more. */
  release(): void {
    for (const table of this.#tables.values()) table.release();
  }

  async #force(): Promise<void> {
    const position = this.#finishedPosition;
    this.flush();
    const tables = [...this.#unforced];
    for (const table of tables) table.prepareCheckpoint();
    await allFinished(tables.map((table) => table.force()));
    for (const table of tables) if (table.isForced) this.#unforced.delete(table);
    // Only now: a restart resumes after this position, so nothing up to it may still be lost.
    if (position !== null && position !== this.#stream.position) await this.#stream.advance(position);
  }

  /** Brings a location into the open transaction, if there is one. False if it has had that transaction before. */
  #join(table: LocalAppendableTable): boolean {
    const transaction = this.#transaction;
    if (!transaction || transaction.tables.has(table)) return true;
    const reached = table.importState.details[this.#positionKey];
    if (transaction.position !== undefined && isPosition(reached) && transaction.position <= BigInt(reached))
      return false;
    table.startTransaction();
    transaction.tables.add(table);
    return true;
  }

  #close(table: LocalAppendableTable): void {
    this.#tables.delete(table.key.partition);
    this.#lastUsed.delete(table);
    this.#unforced.delete(table);
    // It is still listed there if its last rows were aborted.
    this.#unflushed.delete(table);
    table.closeForced();
  }

  #limitMemory(batch: RowBatch, inUse: readonly LocalAppendableTable[]): void {
    for (const data of batch.columns.values()) this.#unwrittenBytes += byteSizeOf(data, 0, batch.length);
    if (this.#unwrittenBytes < MOST_UNWRITTEN_BYTES) return;
    for (const table of this.#tables.values()) if (inUse.length > FEW_LOCATIONS || !inUse.includes(table)) table.rest();
    this.#unwrittenBytes = 0;
  }

  #countIfNew(partition: string | null): void {
    const { store, name: stream } = this.#stream;
    const most = this.#options.maxNewPartitions;
    if (most === undefined) return;
    if (store.files.kindOf(store.layout(this.definition).locationFolder({ stream, partition })) !== "missing") return;
    if (++this.#newPartitions <= most) return;
    const message = `These rows would make more than ${most.toLocaleString("en-US")} new partitions.`;
    const advice = "Partition by a coarser unit, such as month or year, or by a column with fewer values.";
    throw new SplayedError("LIMIT", `${message} ${advice}`, { table: this.definition.name });
  }
}

/** The first of these rows that lies past what the location has had from their source. */
function firstNewRow(table: LocalAppendableTable, { from, to, order }: RoutedRows, origin: Origin): number {
  const reached = Number(table.importState.details[SOURCE_KEY + origin.source] ?? 0);
  let row = from;
  while (row < to && origin.positionOf(order ? order[row] : row) < reached) row++;
  return row;
}

function withProgress(details: ImportDetails, { source, position, isSettled }: Progress): ImportDetails {
  const needed = Object.entries(details).filter(
    ([key, reached]) => !(key.startsWith(SOURCE_KEY) && isSettled(key.slice(SOURCE_KEY.length), Number(reached))),
  );
  return { ...Object.fromEntries(needed), [SOURCE_KEY + source]: `${position}` };
}
