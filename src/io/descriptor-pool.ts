import type { Disk } from "./disk.js";
import { errnoOf } from "./io-error.js";

/** Something that holds a descriptor which it can open again later. */
export interface Evictable {
  /** Closes the descriptor, unless a sync is using it. */
  evict(): void;
}

/** A sync pins its descriptor, and more of them at once than this gains nothing. */
const MOST_SYNCS = 8;

/** Keeps the number of open descriptors within the disk's budget, closing the least recently used. */
export class DescriptorPool {
  readonly disk: Disk;
  /** In order of last use. */
  readonly #holders = new Set<Evictable>();
  readonly #waitingToSync: (() => void)[] = [];
  #syncs = 0;

  constructor(disk: Disk) {
    this.disk = disk;
  }

  /** Opens a descriptor, making room for it first. */
  open(path: string, mode: "read" | "write" | "create"): number {
    this.#shrinkTo(this.disk.descriptorBudget - 1);
    try {
      return this.disk.open(path, mode);
    } catch (error) {
      if (errnoOf(error) !== "EMFILE") throw error;
      this.#shrinkTo(0);
      return this.disk.open(path, mode);
    }
  }

  /** Notes that a holder has just used its descriptor. */
  used(holder: Evictable): void {
    this.#holders.delete(holder);
    this.#holders.add(holder);
  }

  /** Notes that a holder has closed its descriptor. */
  closed(holder: Evictable): void {
    this.#holders.delete(holder);
  }

  /** Runs a sync when its turn comes. */
  async inTurn(sync: () => Promise<void>): Promise<void> {
    if (this.#syncs < MOST_SYNCS) this.#syncs++;
    else await new Promise<void>((resolve) => this.#waitingToSync.push(resolve));
    try {
      await sync();
    } finally {
      const next = this.#waitingToSync.pop();
      if (next) next();
      else this.#syncs--;
    }
  }

  /** Closes every descriptor. */
  clear(): void {
    this.#shrinkTo(0);
  }

  #shrinkTo(count: number): void {
    for (const holder of this.#holders) {
      if (this.#holders.size <= count) return;
      holder.evict();
    }
  }
}
