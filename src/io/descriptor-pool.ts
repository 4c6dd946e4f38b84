import { sep } from "node:path";
import type { Disk } from "./disk.js";
import { errnoOf } from "./io-error.js";

/** Something that holds a descriptor which it can open again later. */
export interface Evictable {
  readonly path: string;
  /** What {@link DescriptorPool.tick} gave when it was last used. */
  readonly lastUse: number;
  readonly isReadOnly: boolean;
  /** Closes the descriptor, unless a sync is using it. */
  evict(): void;
}

/** A sync pins its descriptor, and more of them at once than this gains nothing. */
const MOST_SYNCS = 8;
/** A follower never comes back to yesterday's files, so those that have not been read for this long are closed. */
const IDLE_MILLIS = 10_000;

/** Keeps the number of open descriptors within the disk's budget, closing the least recently used. */
export class DescriptorPool {
  readonly disk: Disk;
  readonly #holders = new Set<Evictable>();
  readonly #waitingToSync: (() => void)[] = [];
  #syncs = 0;
  #clock = 0;
  #lastSweep = { millis: performance.now(), tick: 0 };

  constructor(disk: Disk) {
    this.disk = disk;
  }

  /** Opens a descriptor, making room for it first. */
  open(path: string, mode: "read" | "write" | "create"): number {
    this.#closeIdle();
    const budget = this.disk.descriptorBudget;
    // An eighth go at once, so that finding the oldest is not a cost of every open.
    if (this.#holders.size >= budget) this.#shrinkTo(budget - Math.ceil(budget / 8));
    try {
      return this.disk.open(path, mode);
    } catch (error) {
      if (errnoOf(error) !== "EMFILE") throw error;
      this.#shrinkTo(0);
      return this.disk.open(path, mode);
    }
  }

  /** Notes that a holder has opened its descriptor. */
  opened(holder: Evictable): void {
    this.#holders.add(holder);
  }

  /** A number higher than any before. */
  tick(): number {
    return ++this.#clock;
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

  /** Closes the descriptors of the file at `path`, or of those in that folder. */
  clearUnder(path: string): void {
    for (const holder of this.#holders) if ((holder.path + sep).startsWith(path + sep)) holder.evict();
  }

  #closeIdle(): void {
    const { millis, tick } = this.#lastSweep;
    if (performance.now() < millis + IDLE_MILLIS) return;
    this.#lastSweep = { millis: performance.now(), tick: this.#clock };
    for (const holder of this.#holders) if (holder.isReadOnly && holder.lastUse <= tick) holder.evict();
  }

  #shrinkTo(count: number): void {
    for (const holder of [...this.#holders].sort((a, b) => a.lastUse - b.lastUse)) {
      if (this.#holders.size <= count) return;
      holder.evict();
    }
  }
}
