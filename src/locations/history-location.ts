import { join } from "node:path";
import { hasCode, SplayedError } from "../errors.js";
import type { SortColumn } from "../format/checkpoint.js";
import { retiredFolder } from "../format/layout.js";
import {
  type Absorbed,
  decodeManifest,
  idOfName,
  MANIFEST_FILE,
  type Manifest,
  parquetNames,
} from "../format/manifest.js";
import { FORMAT_VERSION } from "../format/version.js";
import type { Files } from "../io/files.js";
import { damaged } from "../io/io-error.js";
import type { PooledFile } from "../io/pooled-file.js";
import { ParquetFile } from "../parquet/file.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { type Indexes, isSameIndex } from "../schema/indexes.js";
import { DataIndex } from "./data-index.js";
import type { TableLocationKey } from "./location-key.js";
import { constantReader, ParquetTableLocation } from "./parquet-location.js";
import { checkReadable, removedWhileRead } from "./read-errors.js";
import { SplayedTableLocation } from "./splayed-location.js";
import type { LocalStore } from "./store.js";
import type { Part, TableLocation } from "./table-location.js";

/** The bytes of a history folder's manifest, or undefined if it has no history. Valid until the next `peek`. */
function peekManifest(files: Files, folder: string): Buffer | undefined {
  const file = join(folder, MANIFEST_FILE);
  const bytes = files.peek(file);
  if (bytes || !files.list(folder).some((name) => name.endsWith(".parquet") && idOfName(name))) return bytes;
  // A Parquet file is in sight only while it has a manifest. Look again, in case that came a moment ago.
  const late = files.peek(file);
  if (!late) throw damaged(file, "it is missing");
  return late;
}

/** The manifest of a history folder, if it has one. */
export function findManifest(files: Files, folder: string): Manifest | undefined {
  const bytes = peekManifest(files, folder);
  return bytes && decodeManifest(bytes, join(folder, MANIFEST_FILE));
}

/** One partition's merged rows. When a later merge writes another file, this is removed and its provider makes another. */
export class HistoryLocation extends ParquetTableLocation {
  readonly formatVersion = FORMAT_VERSION;
  readonly folder: string;
  #manifest: Manifest | undefined;
  #manifestBytes: Buffer | undefined;
  #handle: PooledFile | undefined;
  #file: ParquetFile | undefined;
  readonly #indexes = new Map<string, DataIndex>();

  /** @internal Given a manifest, it reads by that, whether or not it is in force. */
  constructor(store: LocalStore, folder: string, key: TableLocationKey, manifest?: Manifest) {
    super(store, key);
    this.folder = folder;
    this.#manifest = manifest;
    if (manifest) this.setSize(manifest.rows, manifest.modifiedMillis);
  }

  /** @internal */
  get manifest(): Manifest {
    if (!this.#manifest && !this.error) this.refresh();
    if (!this.#manifest) throw this.error ?? removedWhileRead(this.folder);
    return this.#manifest;
  }

  /** The Parquet file, by the name that other engines know it by. */
  get path(): string {
    return join(this.folder, this.#manifest ? parquetNames(this.#manifest.id)[1] : "");
  }

  /** The length of the Parquet file and its indexes. */
  override get bytes(): number {
    const { bytes, indexes } = this.manifest;
    return indexes.reduce((sum, { buckets, directory }) => sum + buckets.length + directory.length, bytes);
  }

  /** @internal */
  override get parts(): readonly Absorbed[] {
    return this.#manifest?.absorbed ?? [];
  }

  override get sortedColumns(): readonly SortColumn[] {
    return this.manifest.sortedColumns;
  }

  override get dataIndexes(): Indexes {
    return this.manifest.indexes.map(({ columns }) => columns);
  }

  override getDataIndex(...names: string[]): DataIndex | undefined {
    const { definition, indexes } = this.manifest;
    const state = indexes.find(({ columns }) => isSameIndex(columns, names));
    if (!state) return undefined;
    const columns = state.columns.map((name) => definition.column(name));
    const index = this.#indexes.get(state.buckets.name) ?? new DataIndex(this, columns, state);
    this.#indexes.set(state.buckets.name, index);
    return index;
  }

  refresh(): void {
    if (this.isRemoved) return;
    let next: Manifest | undefined;
    try {
      const bytes = peekManifest(this.store.files, this.folder);
      if (bytes && this.#manifestBytes?.equals(bytes) && !this.error) return;
      next = bytes && decodeManifest(bytes, join(this.folder, MANIFEST_FILE));
      this.#manifestBytes = bytes && Buffer.from(bytes);
    } catch (error) {
      if (!hasCode(error, "DAMAGED", "NEWER_FORMAT")) throw error;
      this.fail(error);
      return;
    }
    if (!next || this.error || next.id !== (this.#manifest ?? next).id) {
      this.markRemoved();
      return;
    }
    this.#manifest = next;
    this.setSize(next.rows, next.modifiedMillis);
  }

  columnLocation(column: ColumnDefinition): ColumnReader {
    const { file } = this;
    const field = file.fields.find(({ id }) => id === column.id);
    if (!field) return constantReader(column.type, null);
    checkReadable(field, column, this.path);
    return this.readerOf(file, field, column);
  }

  /** @internal */
  override retiredPart({ generation, rows }: Part): TableLocation {
    const { stream } = this.parts.find((part) => part.generation === generation) as Absorbed;
    const key = { stream, partition: this.key.partition, value: this.key.value };
    const home = this.store.layout(this.manifest.definition).locationFolder(key);
    // A merge that was cut short has not moved it yet.
    for (const folder of [home, retiredFolder(home, generation)]) {
      const location = new SplayedTableLocation(this.store, folder, key, false);
      location.refresh();
      if (location.parts[0]?.generation === generation && location.size === rows) return location;
    }
    const message = `${home} was merged and deleted before all of its rows had been followed.`;
    const advice = "Follow the table again, and merge with a longer --grace.";
    throw new SplayedError("LOCATION_REMOVED", `${message} ${advice}`, { file: home });
  }

  /** @internal Throws if what looks like damage is in fact this location's removal. */
  checkPresent(): void {
    if (findManifest(this.store.files, this.folder)?.id !== this.manifest.id) throw removedWhileRead(this.path);
  }

  /** @internal The file, with its footer read. */
  get file(): ParquetFile {
    const { bytes: size, footerChecksum, rows } = this.manifest;
    const fault = (problem: string) => damaged(this.path, problem);
    this.#file ??= new ParquetFile({
      path: this.path,
      size,
      footerChecksum,
      read: (into, byteOffset) => this.using((handle) => handle.read(into, byteOffset)),
      fault,
    });
    if (this.#file.rows !== rows) throw fault("its row count is not that of its manifest");
    return this.#file;
  }

  /** @internal Uses the file under whichever of its names it has by now. */
  using<T>(use: (handle: PooledFile) => T): T {
    const { files } = this.store;
    this.#handle ??= files.file(this.path, "read");
    for (const handle = this.#handle; ; handle.close()) {
      try {
        return use(handle);
      } catch (error) {
        if (!hasCode(error, "DAMAGED")) throw error;
        const paths = parquetNames(this.manifest.id).map((name) => join(this.folder, name));
        const path = paths.find((each) => files.kindOf(each) === "file");
        if (path === undefined) this.checkPresent();
        if (path === undefined || path === handle.path) throw error;
        handle.path = path;
      }
    }
  }

  protected override closeFiles(): void {
    super.closeFiles();
    for (const index of this.#indexes.values()) index.close();
    this.#handle?.close();
  }
}
