import { SplayedError } from "../errors.js";
import type { Lock } from "../io/disk.js";

/**
 * Stands before every write under one lock. It checks that the lock is still held, and after any failure refuses all
 * that follows: a write that failed may be half done, and a sync that failed must never be retried and believed.
 */
export class WriteGuard {
  readonly #lock: Lock;
  readonly #subject: string;
  #failure: unknown;
  #isReleased = false;
  #depth = 0;

  constructor(lock: Lock, subject: string) {
    this.#lock = lock;
    this.#subject = subject;
  }

  get isReleased(): boolean {
    return this.#isReleased;
  }

  /** Throws if writing has failed or ended. */
  check(): void {
    if (this.#failure) throw this.#failure;
    if (this.#isReleased) throw new SplayedError("CLOSED", `The writer of ${this.#subject} is closed.`);
  }

  /** Runs writes. */
  run<T>(write: () => T): T {
    this.check();
    try {
      if (this.#depth++ === 0) this.#lock.check();
      return write();
    } catch (error) {
      this.#failure ??= error;
      throw error;
    } finally {
      this.#depth--;
    }
  }

  /** Starts writes that end later. What follows them must go through the guard again. */
  async await<T>(write: () => Promise<T>): Promise<T> {
    try {
      return await this.run(write);
    } catch (error) {
      this.#failure ??= error;
      throw error;
    }
  }

  /** Gives up the lock, first running `tidy` if it is still ours. Tidying that fails is left to the next writer. */
  release(tidy?: () => void): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    try {
      this.#lock.check();
      tidy?.();
    } catch (error) {
      if (!(error instanceof SplayedError)) throw error;
    } finally {
      this.#lock.release();
    }
  }
}
