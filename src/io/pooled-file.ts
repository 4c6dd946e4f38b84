import { SplayedError } from "../errors.js";
import type { DescriptorPool, Evictable } from "./descriptor-pool.js";
import type { WriteBehind } from "./disk.js";
import { damaged, ioError, isMissing } from "./io-error.js";

/** A file that is opened when it is used, and closed again whenever the pool needs its descriptor. */
export class PooledFile implements Evictable {
  /** Whoever renames the file, or its folder, says so here. */
  path: string;
  lastUse = 0;
  readonly #pool: DescriptorPool;
  #mode: "read" | "write" | "create";
  #fd: number | undefined;
  #identity: string | undefined;
  #incarnation = 0;
  #syncsRunning = 0;
  #closeAfterSync = false;
  /** Writes that another thread has been given, oldest first, with the offset at which each ends. */
  readonly #behind: { readonly wait: WriteBehind; readonly end: number }[] = [];

  constructor(pool: DescriptorPool, path: string, mode: "read" | "write" | "create") {
    this.#pool = pool;
    this.path = path;
    this.#mode = mode;
  }

  get isReadOnly(): boolean {
    return this.#mode === "read";
  }

  /** Goes up whenever the path turns out to name another file than before, which voids what was known of it. */
  get incarnation(): number {
    if (this.#fd === undefined) this.#use("open", () => {});
    return this.#incarnation;
  }

  /** The length in bytes. */
  size(): number {
    return this.#use("read", (fd) => this.#pool.disk.stat(fd).size);
  }

  /** Fills `into`. Callers ask only for committed bytes, so a file that ends too soon is damaged. */
  read(into: Uint8Array, byteOffset: number): void {
    for (let done = 0; done < into.length; ) {
      const rest = done === 0 ? into : into.subarray(done);
      const count = this.#use("read", (fd) => this.#pool.disk.read(fd, rest, byteOffset + done));
      if (count === 0) throw this.#tooShort(byteOffset + into.length);
      done += count;
    }
  }

  /** Throws unless the file has at least this many bytes. Asked before a stored length decides an allocation. */
  expectLength(length: number): void {
    if (length > 0 && this.size() < length) throw this.#tooShort(length);
  }

  /** Writes all of `bytes`, however many calls that takes. */
  write(bytes: Uint8Array, byteOffset: number): void {
    this.catchUp();
    this.#writeAll(bytes, byteOffset);
  }

  /** As {@link write}, on another thread if it can. Every other call waits for that, and fails if it does. */
  writeBehind(bytes: Uint8Array, byteOffset: number): void {
    const wait = this.#call("write", (fd) => this.#pool.disk.writeBehind?.(fd, bytes, byteOffset));
    if (wait) this.#behind.push({ wait, end: byteOffset + bytes.length });
    else this.#writeAll(bytes, byteOffset);
  }

  /** Waits until all that was written behind is in the file. What the other thread left is written here. */
  catchUp(): void {
    while (this.#behind.length > 0) {
      const [{ wait, end }] = this.#behind;
      const rest = wait();
      this.#writeAll(rest, end - rest.length);
      this.#behind.shift();
    }
  }

  /** Sets the length. */
  truncate(length: number): void {
    this.#use("write", (fd) => this.#pool.disk.truncate(fd, length));
  }

  /** Puts what has been written on permanent storage. Writes may go on meanwhile. */
  sync(): Promise<void> {
    return this.#pool.inTurn(async () => {
      this.#syncsRunning++;
      try {
        await this.#use("sync", (fd) => this.#pool.disk.sync(fd));
      } catch (cause) {
        throw ioError(cause, "sync", this.path);
      } finally {
        this.#syncsRunning--;
        if (this.#closeAfterSync) this.evict();
      }
    });
  }

  /** As {@link sync}, holding the thread until it is done. */
  syncNow(): void {
    this.#use("sync", (fd) => this.#pool.disk.syncNow(fd));
  }

  /** Gives up the descriptor, once no sync needs it. A later use opens it again. */
  close(): void {
    this.#closeAfterSync = true;
    this.evict();
  }

  evict(): void {
    if (this.#fd === undefined || this.#syncsRunning > 0) return;
    // The number could otherwise be given to another file while the thread still has it.
    for (const { wait } of this.#behind) wait();
    const fd = this.#fd;
    this.#fd = undefined;
    this.#pool.closed(this);
    this.#pool.disk.close(fd);
  }

  #writeAll(bytes: Uint8Array, byteOffset: number): void {
    for (let done = 0; done < bytes.length; ) {
      const rest = done === 0 ? bytes : bytes.subarray(done);
      const count = this.#call("write", (fd) => this.#pool.disk.write(fd, rest, byteOffset + done));
      if (count === 0)
        throw new SplayedError("IO", `Cannot write ${this.path}: it takes no bytes.`, { file: this.path });
      done += count;
    }
  }

  #use<T>(action: string, call: (fd: number) => T): T {
    this.catchUp();
    return this.#call(action, call);
  }

  #call<T>(action: string, call: (fd: number) => T): T {
    try {
      return call(this.#descriptor());
    } catch (cause) {
      throw isMissing(cause) ? damaged(this.path, "it is missing") : ioError(cause, action, this.path);
    }
  }

  #descriptor(): number {
    this.lastUse = this.#pool.tick();
    if (this.#fd !== undefined) return this.#fd;
    this.#fd = this.#pool.open(this.path, this.#mode);
    this.#pool.opened(this);
    if (this.#mode === "read") this.#identify(this.#fd);
    // Creating it a second time would put zeros where its bytes were.
    if (this.#mode === "create") this.#mode = "write";
    return this.#fd;
  }

  #identify(fd: number): void {
    const known = this.#identity;
    // Counted as another file until shown to be the same, in case the call fails.
    this.#incarnation++;
    this.#identity = this.#pool.disk.stat(fd).identity;
    if (this.#identity === known) this.#incarnation--;
  }

  #tooShort(length: number): SplayedError {
    return damaged(this.path, `it has ${this.size()} bytes, and should have at least ${length}`);
  }
}
