import { dirname } from "node:path";
import { hasCode, quote } from "../errors.js";
import { LOCK_NAMES } from "../format/layout.js";
import { encodeName } from "../format/names.js";
import type { SlotRecord } from "../format/slots.js";
import { encodeStreamRecord, type Intent, type StreamRecord } from "../format/stream-record.js";
import { checkPathName } from "../locations/catalog.js";
import type { LocalStore } from "../locations/store.js";
import type { TableDefinition, TableName } from "../schema/definition.js";
import type { JsonValue } from "../schema/row-types.js";
import { SlotFile, settledSlotFile } from "./slot-file.js";
import { completeStaged } from "./staging.js";
import { readStreamFile, recordedStreams, streamRecords } from "./stream-records.js";
import { checkStream, lockLocation } from "./writable-location.js";
import { WriteGuard } from "./write-guard.js";

/** The right to write one stream of a table, and that stream's record. Opening it completes an interrupted commit. */
export class TableStream {
  readonly store: LocalStore;
  readonly table: TableName;
  readonly name: string;
  readonly #file: string;
  readonly #guard: WriteGuard;
  #record: StreamRecord = {};
  #sequence = 0;
  /** Present once this writer has written the file whole, which it does before it updates it in place. */
  #slots: SlotFile | undefined;

  /** Given a `definition`, it registers that before it reads the record. */
  constructor(store: LocalStore, table: TableName, name: string, definition?: TableDefinition) {
    const layout = store.layout(table);
    this.store = store;
    this.table = table;
    this.name = checkStream(name);
    this.#file = layout.streamFile(name);
    const recorded = recordedStreams(store, table).map(encodeName);
    checkPathName(name, "stream", [...store.files.list(layout.partitionsFolder), ...recorded]);
    if (store.files.kindOf(layout.definitionFile) === "missing") store.catalog.checkNewName(table);

    const subject = `stream ${quote(name)} of table ${quote(`${table.namespace}.${table.table}`)}`;
    this.#guard = new WriteGuard(store.lock(table, LOCK_NAMES.stream(name), subject), subject);
    try {
      // Both wait for the definition's lock: whoever is altering or dropping the table has looked for writers already.
      if (definition) store.catalog.register(definition);
      else store.catalog.whileLocked(table, () => {});
      this.#load();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** The position to resume after, or null if no transaction has had one. */
  get position(): bigint | null {
    return this.#record.position === undefined ? null : BigInt(this.#record.position);
  }

  /** What has been imported into this stream. */
  get imports(): JsonValue | undefined {
    return this.#record.imports;
  }

  /** Records a position, which every location must have been forced up to. One call at a time. */
  async advance(position: bigint): Promise<void> {
    const record = { ...this.#record, position: String(position) };
    const slots = this.#slots;
    if (slots) await this.#guard.await(() => slots.force(this.#numbered(record)));
    else this.#replace(record);
    this.#record = record;
  }

  /** Commits several locations as one: once the intent is recorded, `publish` is as good as done. */
  commit(intent: readonly Intent[], imports: JsonValue | undefined, publish: () => void): void {
    const record = { ...this.#record, imports };
    if (intent.length > 0) this.#replace({ ...record, intent });
    this.#guard.run(publish);
    this.#replace(record);
  }

  /** Leaves the record in every slot, and releases. */
  close(): void {
    try {
      this.#guard.run(() => this.#slots?.settle());
    } finally {
      this.release();
    }
  }

  /** Gives up the lock. If the table never came to exist, no folder is left behind for it. */
  release(): void {
    const { files, root } = this.store;
    const { definitionFile, locksFolder } = this.store.layout(this.table);
    let isUndefined = false;
    this.#slots?.close();
    this.#guard.release(() => {
      isUndefined = files.kindOf(definitionFile) === "missing";
    });
    if (isUndefined) files.prune(locksFolder, root);
  }

  #load(): void {
    const { files } = this.store;
    const found = readStreamFile(files, this.#file);
    if (!found) return;
    // Its writer may have died before it was permanent, and nothing may be built on a record that could yet be lost.
    this.#sequence = found.sequence - 1;
    this.#replace(found.record);

    const { intent, ...record } = found.record;
    if (!intent) return;
    for (const staged of intent) {
      const lock = lockLocation(this.store, this.table, staged);
      try {
        completeStaged(files, this.store.layout(this.table).locationFolder(staged), staged);
      } finally {
        lock.release();
      }
    }
    this.#replace(record);
  }

  #numbered(record: StreamRecord): SlotRecord {
    return { sequence: ++this.#sequence, payload: encodeStreamRecord(record) };
  }

  #replace(record: StreamRecord): void {
    const { files, root } = this.store;
    const numbered = this.#numbered(record);
    this.#guard.run(() => {
      if (!this.#slots) files.makeFolders(dirname(this.#file));
      files.replace(this.#file, settledSlotFile(numbered));
      if (!this.#slots) files.syncFolders(dirname(dirname(this.#file)), root);
    });
    this.#slots?.close();
    this.#slots = new SlotFile(files, this.#file, numbered);
    this.#record = record;
  }
}

/** Completes the imports that were decided and then cut short, before their locations are opened, moved or removed. */
export function completeImports(store: LocalStore, table: TableName): void {
  for (const [stream, { intent }] of streamRecords(store, table)) {
    try {
      if (intent) new TableStream(store, table, stream).release();
    } catch (error) {
      if (!hasCode(error, "LOCKED")) throw error;
    }
  }
}
