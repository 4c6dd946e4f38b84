import { join } from "node:path";
import { type FileState, grownBy } from "../format/column-state.js";
import type { Files } from "../io/files.js";
import type { PooledFile } from "../io/pooled-file.js";
import { allFinished } from "./shared-run.js";

/** A bulk load starts a sync whenever it has written this much, so that the disk works while it does. */
const HEAD_START_BYTES = 2 ** 25;

/** The folder that a location's column files are written in, and what in it has yet to be synced. */
export class LocationFolder {
  readonly #files: Files;
  readonly #open = new Map<string, PooledFile>();
  readonly #unsynced = new Set<PooledFile>();
  #hasNewNames = false;
  #path: string;
  #untilHeadStart: number;
  /** If it fails, so does every later sync. */
  #headStart: Promise<void> = Promise.resolve();

  /** A folder that `isBulk` is written for long with no force, and must not be synced by {@link syncNow}. */
  constructor(files: Files, path: string, isBulk = false) {
    this.#untilHeadStart = isBulk ? HEAD_START_BYTES : Infinity;
    this.#files = files;
    this.#path = path;
  }

  get path(): string {
    return this.#path;
  }

  /** Writes into a file. One that is written from its start is created if need be. */
  write(name: string, bytes: Uint8Array, byteOffset: number): void {
    if (bytes.length === 0) return;
    this.#fileFor(name, byteOffset).write(bytes, byteOffset);
    this.#wrote(bytes.length);
  }

  /** As {@link write}, in the way of {@link PooledFile.writeBehind}. */
  writeBehind(name: string, bytes: Uint8Array, byteOffset: number): void {
    this.#fileFor(name, byteOffset).writeBehind(bytes, byteOffset);
    this.#wrote(bytes.length);
  }

  /** Waits until all that was written behind is in the file. */
  catchUp(name: string): void {
    this.#open.get(name)?.catchUp();
  }

  /** Writes at the end of a file, and returns its new state. */
  append(file: FileState, bytes: Uint8Array): FileState {
    this.write(file.name, bytes, file.length);
    return grownBy(file, bytes);
  }

  /** Cuts off the end of a file that has been written here. That need not be synced: those bytes were never committed. */
  truncate(name: string, length: number): void {
    this.#open.get(name)?.truncate(length);
  }

  /** Puts all that has been written so far on permanent storage, the names of new files too. Writes may go on. */
  async sync(): Promise<void> {
    const { files, hasNewNames } = this.#takeUnsynced();
    await allFinished(files.map(syncOf));
    // Only now: a failure is reported to just one sync, which may be one that started while these ran.
    await this.#headStart;
    if (hasNewNames) this.#files.syncFolder(this.#path);
  }

  /** As {@link sync}, holding the thread until it is done. */
  syncNow(): void {
    const { files, hasNewNames } = this.#takeUnsynced();
    for (const file of files) file.syncNow();
    if (hasNewNames) this.#files.syncFolder(this.#path);
  }

  /** Follows the folder to its new name. */
  movedTo(path: string): void {
    this.#path = path;
    for (const [name, file] of this.#open) file.path = join(path, name);
  }

  /** Gives up the descriptors of these files, by default all. */
  close(names: Iterable<string> = this.#open.keys()): void {
    for (const name of names) this.#open.get(name)?.close();
  }

  #fileFor(name: string, byteOffset: number): PooledFile {
    if (!this.#open.has(name)) {
      this.#open.set(name, this.#files.file(join(this.#path, name), byteOffset === 0 ? "create" : "write"));
      this.#hasNewNames ||= byteOffset === 0;
    }
    const file = this.#open.get(name) as PooledFile;
    this.#unsynced.add(file);
    return file;
  }

  #wrote(bytes: number): void {
    this.#untilHeadStart -= bytes;
    if (this.#untilHeadStart > 0) return;
    this.#untilHeadStart = HEAD_START_BYTES;
    this.#headStart = allFinished([this.#headStart, ...Array.from(this.#unsynced, syncOf)]);
    this.#headStart.catch(() => {});
  }

  #takeUnsynced(): { files: PooledFile[]; hasNewNames: boolean } {
    const taken = { files: [...this.#unsynced], hasNewNames: this.#hasNewNames };
    this.#unsynced.clear();
    this.#hasNewNames = false;
    return taken;
  }
}

const syncOf = (file: PooledFile): Promise<void> => file.sync();
