import { randomUUID } from "node:crypto";
import {
  closeSync,
  createReadStream,
  openSync,
  readSync,
  type Stats,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { SplayedError } from "../../errors.js";
import { attempt, ioError, isMissing } from "../../io/io-error.js";
import { refusal, shown } from "../refusal.js";
import type { Chunks } from "./byte-cursor.js";

/** Small enough to stay in the processor's cache while it is checked, hashed and copied. */
export const CHUNK_BYTES = 2 ** 18;
/** How many chunks are read before the rest of the program is given its turn. */
export const CHUNKS_PER_TURN = 16;

/** A file that can be read any number of times, always to the length that it had at first. */
export class SourceFile {
  /** How far the latest reading has got. */
  position = 0;

  private constructor(
    /** What messages call it. */
    readonly name: string,
    readonly size: number,
    private readonly origin: string | number,
  ) {}

  /** Opens a path, or standard input for `-`. What can be read only once is first copied to a temporary file. */
  static async open(source: string): Promise<SourceFile> {
    if (source === "-") return SourceFile.spool("standard input", process.stdin);
    const stats = statOf(source);
    if (stats.isDirectory())
      throw refusal({ file: source }, "it is a folder", "Name its files, as with *.csv, or add --follow.");
    if (stats.isFile()) return new SourceFile(source, stats.size, source);
    return SourceFile.spool(source, createReadStream(source));
  }

  /** A temporary copy of some bytes. */
  static async spool(name: string, stream: AsyncIterable<Uint8Array>): Promise<SourceFile> {
    const path = join(tmpdir(), `splayed-${randomUUID()}`);
    const fd = attempt("create", path, () => openSync(path, "wx+", 0o600));
    try {
      // With no name, it goes when this process does, however that ends.
      unlinkSync(path);
      let size = 0;
      for await (const chunk of stream) {
        attempt("write", path, () => writeFileSync(fd, chunk));
        size += chunk.length;
      }
      return new SourceFile(name, size, fd);
    } catch (cause) {
      closeSync(fd);
      throw ioError(cause, "read", shown(name));
    }
  }

  /** The bytes from `start` to `end`. */
  async *chunks(start = 0, end = this.size): Chunks {
    const fd = this.#open();
    const buffer = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, end - start));
    try {
      for (let at = start, count = 1; at < end; count++) {
        const length = this.#readSome(fd, buffer.subarray(0, end - at), at);
        at += length;
        this.position = at;
        yield buffer.subarray(0, length);
        // Reads are synchronous for speed, so the rest of the program is given its turn.
        if (count % CHUNKS_PER_TURN === 0) await setImmediate();
      }
    } finally {
      if (fd !== this.origin) closeSync(fd);
    }
  }

  /** Fills `into` with the bytes from `byteOffset` on. */
  read(into: Uint8Array, byteOffset: number): void {
    const fd = this.#open();
    try {
      for (let done = 0; done < into.length; ) done += this.#readSome(fd, into.subarray(done), byteOffset + done);
    } finally {
      if (fd !== this.origin) closeSync(fd);
    }
  }

  /** Lets go of the temporary copy, if there is one. */
  close(): void {
    if (typeof this.origin === "number") closeSync(this.origin);
  }

  #open(): number {
    const { origin } = this;
    return typeof origin === "number" ? origin : attempt("read", shown(this.name), () => openSync(origin, "r"));
  }

  #readSome(fd: number, into: Uint8Array, byteOffset: number): number {
    const length = attempt("read", shown(this.name), () => readSync(fd, into, 0, into.length, byteOffset));
    if (length === 0) throw refusal({ file: this.name }, "it ends too soon", "Import it again once it is complete.");
    return length;
  }
}

function statOf(file: string): Stats {
  try {
    return statSync(file);
  } catch (cause) {
    if (!isMissing(cause)) throw ioError(cause, "read", shown(file));
    const message = `Cannot import ${shown(file)}: there is no such file. Check the path. Nothing was imported.`;
    throw new SplayedError("NOT_FOUND", message, { file });
  }
}
