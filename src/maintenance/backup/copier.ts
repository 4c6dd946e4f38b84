import { basename, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { LocationFolder } from "../../append/location-folder.js";
import { cutToCheckpoint, findLocation } from "../../append/recovery.js";
import { settledSlotFile } from "../../append/slot-file.js";
import { renameIn, stagedSizeFile } from "../../append/staging.js";
import { hasCode } from "../../errors.js";
import { type Checkpoint, encodeCheckpoint, filesOf } from "../../format/checkpoint.js";
import { encodeManifest, type Manifest, parquetNames } from "../../format/manifest.js";
import type { Lock } from "../../io/disk.js";
import { stagingPath } from "../../io/files.js";
import { damaged } from "../../io/io-error.js";
import type { PooledFile } from "../../io/pooled-file.js";
import { readPieces } from "../../locations/checked-files.js";
import { findManifest, HistoryLocation } from "../../locations/history-location.js";
import { removedWhileRead } from "../../locations/read-errors.js";
import { checkSince } from "../../locations/size-file.js";
import type { SplayedTableLocation } from "../../locations/splayed-location.js";
import type { LocalStore } from "../../locations/store.js";
import type { TableDefinition } from "../../schema/definition.js";
import { commitManifest, showOnly, sweep } from "../history/commit.js";
import { inspectHistory } from "../history/inspect.js";
import { unlessDamaged } from "../problem.js";
import { removeLocation } from "../remove.js";

const BYTES_PER_TURN = 2 ** 23;

/**
 * Brings locations in a backup up to date. The copy is checked before it is put in force, and nothing that the backup
 * has is given up until the original has been shown to be good.
 */
export class Copier {
  /** How many bytes of rows it has copied. */
  bytes = 0;
  readonly #from: LocalStore;
  readonly #to: LocalStore;
  readonly #lock: Lock;

  /** `lock` is that of the table's history in the backup. */
  constructor(from: LocalStore, to: LocalStore, lock: Lock) {
    this.#from = from;
    this.#to = to;
    this.#lock = lock;
  }

  /** Copies a location as of a checkpoint. Throws `LOCATION_REMOVED` if it has been replaced or merged since. */
  async location(source: SplayedTableLocation, checkpoint: Checkpoint, home: string): Promise<void> {
    const { folder } = source;
    try {
      await this.#addTo(home, folder, checkpoint);
    } catch (error) {
      if (!hasCode(error, "DAMAGED")) throw error;
      source.refresh();
      if (source.isRemoved || source.folder !== folder) throw removedWhileRead(folder);
      checkSince(this.#from, folder, checkpoint, undefined);
      removeLocation(this.#to, home);
      await this.#addTo(home, folder, checkpoint);
    }
  }

  /** Copies a partition's history as of a manifest. */
  async history(
    source: HistoryLocation,
    manifest: Manifest,
    definition: TableDefinition,
    folder: string,
  ): Promise<void> {
    const { files } = this.#to;
    const flawsIn = async (store: LocalStore, at: string): Promise<string[]> => {
      const { findings } = await inspectHistory(new HistoryLocation(store, at, source.key, manifest), definition);
      return findings.map(({ file }) => file);
    };
    const had = unlessDamaged(() => findManifest(files, folder));
    const [staged, shown] = parquetNames(manifest.id);
    const lacking = had?.id === manifest.id ? await flawsIn(this.#to, folder) : [shown];
    if (lacking.length > 0) {
      const [flawed] = await flawsIn(this.#from, source.folder);
      if (flawed) throw damaged(flawed, "it cannot be backed up");
      const indexFiles = manifest.indexes.flatMap(({ buckets, directory }) => [buckets, directory]);
      const parts = indexFiles.map((file) => this.#part(source.folder, file, 0));
      if (lacking.some((file) => !basename(file).startsWith("_"))) {
        for (const name of [staged, shown]) files.remove(join(folder, name));
        parts.push({ name: staged, start: 0, end: manifest.bytes, using: (use) => source.using(use) });
      }
      files.makeFolders(folder);
      await this.#copyAll(folder, parts);
      const [miscopied] = await flawsIn(this.#to, folder);
      if (miscopied) throw damaged(miscopied, "it did not read back as it was written");
    }
    this.#lock.check();
    if (!had || !encodeManifest(had).equals(encodeManifest(manifest))) commitManifest(this.#to, folder, manifest);
    showOnly(this.#to, folder, manifest.id);
    sweep(this.#to, folder, Infinity);
  }

  /** Within a generation files only grow. Another generation can go beside this one if its files have other names. */
  async #addTo(home: string, from: string, checkpoint: Checkpoint): Promise<void> {
    const { files, root } = this.#to;
    const had = findLocation(this.#to, home);
    const lengths = new Map((had ? filesOf(had.checkpoint) : []).map(({ name, length }) => [name, length]));
    if (
      had?.checkpoint.generation !== checkpoint.generation &&
      filesOf(checkpoint).some(({ name }) => lengths.has(name))
    ) {
      throw damaged(home, "it holds another generation");
    }
    const folder = had ? home : stagingPath(home);
    if (!had) files.remove(folder);
    files.makeFolders(folder);
    await this.#copyAll(
      folder,
      filesOf(checkpoint).map((file) => this.#part(from, file, lengths.get(file.name) ?? 0)),
    );
    checkSince(this.#to, folder, checkpoint, undefined);
    this.#lock.check();

    const payload = encodeCheckpoint(checkpoint);
    if (had?.isSettled && had.record.payload.equals(payload)) return;
    files.writeSynced(
      stagedSizeFile(home, !had),
      settledSlotFile({ sequence: (had?.record.sequence ?? 0) + 1, payload }),
    );
    files.syncFolders(folder, root);
    renameIn(files, home, { isNew: !had });
    cutToCheckpoint(files, home, checkpoint);
  }

  #part(folder: string, { name, length }: { name: string; length: number }, start: number): Part {
    return { name, start, end: length, using: (use) => this.#from.files.reading(join(folder, name), use) };
  }

  async #copyAll(folder: string, parts: readonly Part[]): Promise<void> {
    const target = new LocationFolder(this.#to.files, folder);
    try {
      for (const { name, start, end, using } of parts) {
        for (let at = start; at < end; at += BYTES_PER_TURN) {
          const stop = Math.min(end, at + BYTES_PER_TURN);
          using((file) => readPieces(file, at, stop, (piece, byteOffset) => target.write(name, piece, byteOffset)));
          this.bytes += stop - at;
          await nextTurn();
          this.#lock.check();
        }
      }
      await target.sync();
    } finally {
      target.close();
    }
  }
}

/** Bytes `start` to `end` of a file, and the name of their copy. */
interface Part {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  using(use: (file: PooledFile) => void): void;
}
