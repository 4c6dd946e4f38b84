import { basename, dirname, join, resolve } from "node:path";
import { quote, SplayedError } from "../../errors.js";
import type { Lock } from "../../io/disk.js";
import { Files } from "../../io/files.js";
import { nodeDisk } from "../../io/node-disk.js";
import type { PooledFile } from "../../io/pooled-file.js";
import { shown } from "../refusal.js";
import { isRowLog, SIGNATURE_BYTES } from "./records.js";
import { LogWindow } from "./window.js";

/** Where a row log goes. */
export interface Outlet {
  write(parts: readonly Uint8Array[]): void;
  /** Resolves once what has been written is safe. */
  settle(): Promise<void>;
  release(): void;
}

const LOCKS_FOLDER = ".rowlog-locks";
const FIRST_WINDOW_BYTES = 2 ** 22;

/** A `.rowlog` file, locked, and without whatever its last writer left unfinished. */
export class LogFile implements Outlet {
  readonly #files = new Files(nodeDisk);
  readonly #folder: string;
  readonly #file: PooledFile;
  readonly #lock: Lock;
  #length: number;

  constructor(path: string) {
    this.#folder = dirname(resolve(path));
    this.#file = this.#files.file(resolve(path), "create");
    this.#lock = nodeDisk.lock(join(this.#folder, LOCKS_FOLDER), basename(path), `the row log ${quote(path)}`);
    try {
      this.#length = soundLength(this.#file);
      this.#file.truncate(this.#length);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  write(parts: readonly Uint8Array[]): void {
    this.#lock.check();
    for (const part of parts) {
      this.#file.write(part, this.#length);
      this.#length += part.length;
    }
  }

  async settle(): Promise<void> {
    await this.#file.sync();
    this.#files.syncFolder(this.#folder);
  }

  release(): void {
    this.#file.close();
    this.#lock.release();
    this.#files.prune(join(this.#folder, LOCKS_FOLDER), this.#folder);
  }
}

/** Where the last whole transaction ends. Throws if rows added after it could never be read. */
function soundLength(file: PooledFile): number {
  const refuse = (code: "BAD_INPUT" | "DAMAGED", problem: string): never => {
    throw new SplayedError(code, `${shown(file.path)} ${problem}. Log to a new file.`, { file: file.path });
  };
  const size = file.size();
  const window = new LogWindow();
  let bytes = Buffer.allocUnsafeSlow(Math.min(size, FIRST_WINDOW_BYTES));
  for (let sound = 0; ; ) {
    const part = bytes.subarray(0, size - sound);
    file.read(part, sound);
    const { length, fault } = window.load(part);
    const isForeign = sound === 0 && !isRowLog(part) && part.subarray(0, SIGNATURE_BYTES).some((byte) => byte !== 0);
    if (isForeign) refuse("BAD_INPUT", "is not a row log");
    if (fault) refuse("DAMAGED", `is damaged: the record at byte offset ${sound + fault.at} ${fault.problem}`);
    if (sound + part.length === size) return sound + length;
    if (length === 0) bytes = Buffer.allocUnsafeSlow(Math.min(size, 2 * bytes.length));
    sound += length;
  }
}

/** Hands each batch to a function of the program's, and keeps track of the promises that it returns. */
export class LogSender implements Outlet {
  readonly #pending = new Set<Promise<unknown>>();
  #failure: { cause: unknown } | undefined;

  constructor(private readonly send: (batch: Uint8Array) => unknown) {}

  write(parts: readonly Uint8Array[]): void {
    this.#check();
    const sending = (async () => this.send(Buffer.concat(parts)))()
      .catch((cause) => {
        this.#failure ??= { cause };
      })
      .finally(() => this.#pending.delete(sending));
    this.#pending.add(sending);
  }

  async settle(): Promise<void> {
    await Promise.all(this.#pending);
    this.#check();
  }

  release(): void {
    this.#pending.clear();
  }

  #check(): void {
    if (!this.#failure) return;
    const reason = quote(Object(this.#failure.cause).message ?? this.#failure.cause);
    throw new SplayedError("IO", `A batch of rows could not be sent: ${reason}. Open another writer.`, this.#failure);
  }
}
