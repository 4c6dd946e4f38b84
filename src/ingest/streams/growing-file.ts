import { type BigIntStats, fstatSync, readSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import { SplayedError } from "../../errors.js";
import { attempt, ioError, isMissing } from "../../io/io-error.js";
import type { Chunks } from "../input/byte-cursor.js";
import { CHUNK_BYTES, CHUNKS_PER_TURN } from "../input/source-file.js";
import { shown } from "../refusal.js";

/** Each read starts this far back, to see that the file still holds what it did. */
const OVERLAP_BYTES = 1024;

/** Ends the reading of a file that no longer holds what was read from it. */
export class Rewritten extends SplayedError {
  constructor(file: string) {
    super("BAD_INPUT", `${shown(file)} was rewritten while it was being read. Import it again.`, { file });
  }
}

/** How a file stands. */
export interface FileStats {
  /** What tells it from all others, whatever it is renamed to. */
  readonly inode: string;
  readonly size: number;
  readonly mtimeMs: number;
  readonly nlink: number;
}

/** It takes bigints because inodes have 64 bits, as on NTFS and overlayfs, and neighbours round to the same number. */
export function fileStats({ dev, ino, size, mtimeNs, nlink }: BigIntStats): FileStats {
  const mtimeMs = Number(mtimeNs / 1_000_000_000n) * 1000 + Number(mtimeNs % 1_000_000_000n) / 1e6;
  return { inode: `${dev}:${ino}`, size: Number(size), mtimeMs, nlink: Number(nlink) };
}

/** An open file that another program may add to, rename, truncate or remove. */
export class GrowingFile {
  /** How far the latest reading has got. */
  position = 0;

  private constructor(
    readonly name: string,
    private readonly handle: FileHandle,
  ) {}

  /** Undefined if the file has gone. */
  static async open(name: string): Promise<GrowingFile | undefined> {
    try {
      return new GrowingFile(name, await open(name, "r"));
    } catch (cause) {
      if (isMissing(cause)) return undefined;
      throw ioError(cause, "read", shown(name));
    }
  }

  get stats(): FileStats {
    return attempt("read", shown(this.name), () => fileStats(fstatSync(this.handle.fd, { bigint: true })));
  }

  /** A copy of `length` bytes, or of as many as there are. */
  read(byteOffset: number, length: number): Buffer {
    return this.#readInto(Buffer.allocUnsafe(length), byteOffset);
  }

  /** The content from its start, with no end: an empty chunk when there is nothing new. Throws {@link Rewritten}. */
  async *chunks(): Chunks {
    const buffer = Buffer.allocUnsafeSlow(OVERLAP_BYTES + CHUNK_BYTES);
    let last = Buffer.alloc(0);
    for (let at = 0, count = 1; ; count++) {
      const bytes = this.#readInto(buffer, at - last.length);
      if (!last.equals(bytes.subarray(0, last.length))) throw new Rewritten(this.name);
      const chunk = bytes.subarray(last.length);
      if (chunk.length > 0) last = Buffer.from(bytes.subarray(-OVERLAP_BYTES));
      at += chunk.length;
      this.position = at;
      yield chunk;
      // Reads are synchronous for speed, so the rest of the program is given its turn.
      if (count % CHUNKS_PER_TURN === 0) await setImmediate();
    }
  }

  /** Keeps a power cut from leaving the file shorter than what was imported from it, where the system lets a reader. */
  readonly sync = (): Promise<void> => this.handle.datasync().catch(() => {});

  close(): Promise<void> {
    return this.handle.close();
  }

  #readInto(buffer: Buffer, byteOffset: number): Buffer {
    const read = (): number => readSync(this.handle.fd, buffer, 0, buffer.length, byteOffset);
    return buffer.subarray(0, attempt("read", shown(this.name), read));
  }
}
