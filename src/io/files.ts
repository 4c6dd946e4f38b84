import { basename, dirname, join } from "node:path";
import { DescriptorPool } from "./descriptor-pool.js";
import type { Disk } from "./disk.js";
import { attempt, damaged, errnoOf, ioError, isMissing } from "./io-error.js";
import { PooledFile } from "./pooled-file.js";

/** Larger than any metadata file that we write. */
const LARGEST_WHOLE_FILE = 2 ** 28;

/** The hidden name under which a file or folder is prepared before it is renamed to `path`. */
export function stagingPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.new`);
}

/** Whole-file and folder operations on a {@link Disk}. Failures come out as coded errors that name the file. */
export class Files {
  readonly disk: Disk;
  readonly #pool: DescriptorPool;
  /** Holds a usual `table.size` with a byte to spare, so that one call reads it and shows that it is all there. */
  readonly #scratch = Buffer.allocUnsafeSlow(4 * 4096 + 1);

  constructor(disk: Disk) {
    this.disk = disk;
    this.#pool = new DescriptorPool(disk);
  }

  /** A handle on a file. Nothing is opened until it is used. */
  file(path: string, mode: "read" | "write" | "create"): PooledFile {
    return new PooledFile(this.#pool, path, mode);
  }

  /** Opens a file for as long as `read` takes. */
  reading<T>(path: string, read: (file: PooledFile) => T): T {
    const file = this.file(path, "read");
    try {
      return read(file);
    } finally {
      file.close();
    }
  }

  /** A small file's bytes, or undefined if it is missing. They are valid only until the next call. */
  peek(path: string): Buffer | undefined {
    let fd: number | undefined;
    try {
      fd = this.#pool.open(path, "read");
      return this.#readAll(fd, path);
    } catch (cause) {
      if (isMissing(cause)) return undefined;
      throw ioError(cause, "read", path);
    } finally {
      if (fd !== undefined) this.disk.close(fd);
    }
  }

  /** Writes a whole file and syncs its bytes, though not its name. */
  writeSynced(path: string, bytes: Uint8Array): void {
    const file = this.file(path, "create");
    try {
      file.truncate(0);
      file.write(bytes, 0);
      file.syncNow();
    } finally {
      file.close();
    }
  }

  /** Puts these bytes at `path` for good. After a crash it holds either them or what it held before. */
  replace(path: string, bytes: Uint8Array): void {
    this.writeSynced(stagingPath(path), bytes);
    this.rename(stagingPath(path), path);
    this.syncFolder(dirname(path));
  }

  /** Renames, replacing a file that is in the way. */
  rename(from: string, to: string): void {
    attempt("rename", from, () => {
      if (this.disk.pinsOpenFiles) for (const path of [from, to]) this.#pool.clearUnder(path);
      this.disk.rename(from, to);
    });
  }

  /** Puts a folder's entries on permanent storage. */
  syncFolder(path: string): void {
    attempt("sync", path, () => this.disk.syncFolder(path));
  }

  /**
   * Syncs `folder` and each folder above it as far as `top`, so that the whole path outlasts a power cut. Those that
   * were there already are not spared, since whoever made them may have died before syncing them.
   */
  syncFolders(folder: string, top: string): void {
    for (let path = folder; ; path = dirname(path)) {
      this.syncFolder(path);
      if (path === top || path === dirname(path)) return;
    }
  }

  /** What is at a path. */
  kindOf(path: string): "file" | "folder" | "missing" {
    return attempt("look at", path, () => this.disk.kindOf(path));
  }

  /** The names in a folder, or none if it is missing. */
  list(folder: string): string[] {
    try {
      return this.disk.list(folder);
    } catch (cause) {
      if (isMissing(cause)) return [];
      throw ioError(cause, "list", folder);
    }
  }

  /** Makes a folder and any that it needs above it. */
  makeFolders(path: string): void {
    // Another process may remove an empty parent between two of these steps.
    for (let tries = 1; ; tries++) {
      try {
        this.disk.makeFolder(path);
        return;
      } catch (cause) {
        // Not only EEXIST: for the top of a drive, Windows says EPERM and macOS EISDIR.
        if (errnoOf(cause) !== "ENOENT" && this.kindOf(path) === "folder") return;
        if (errnoOf(cause) !== "ENOENT" || tries === 5) throw ioError(cause, "create the folder", path);
      }
      this.makeFolders(dirname(path));
    }
  }

  /** Removes a file, or a folder with all that is in it. It need not exist. What a link leads to is left alone. */
  remove(path: string): void {
    const kind = attempt("look at", path, () => this.disk.kindOf(path, true));
    if (kind === "folder") for (const name of this.list(path)) this.remove(join(path, name));
    if (kind === "missing") return;
    attempt("remove", path, () => {
      if (this.disk.pinsOpenFiles) this.#pool.clearUnder(path);
      if (kind === "file") this.disk.removeFile(path);
      else this.disk.removeFolder(path);
    });
  }

  /** Removes `folder` and those above it, short of `top`, for as long as they are empty. */
  prune(folder: string, top: string): void {
    try {
      for (let path = folder; path.length > top.length; path = dirname(path)) this.disk.removeFolder(path);
    } catch {
      // The first folder that is in use ends it.
    }
  }

  /** Closes every descriptor. */
  close(): void {
    this.#pool.clear();
  }

  #readAll(fd: number, path: string): Buffer {
    let bytes = this.#scratch;
    let length = this.disk.read(fd, bytes, 0);
    if (length === bytes.length - 1) return bytes.subarray(0, length);

    const { size } = this.disk.stat(fd);
    if (size > LARGEST_WHOLE_FILE) throw damaged(path, `its ${size} bytes are far more than it could need`);
    if (size > bytes.length) bytes = Buffer.concat([bytes.subarray(0, length)], size);
    for (let count = 1; length < size && count > 0; length += count) {
      count = this.disk.read(fd, bytes.subarray(length, size), length);
    }
    return bytes.subarray(0, length);
  }
}
