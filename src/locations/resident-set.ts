/** Something loaded into memory that can be loaded again. */
export interface Resident {
  /** Those with one folder are read in turn, block by block, so none of them is unloaded for the sake of another. */
  readonly folder: string;
  unload(): void;
}

/** A follower never comes back to yesterday, so what has not been used for this long makes way for what is new. */
const IDLE_MILLIS = 60_000;

/** Keeps what is loaded within a budget, unloading the least recently used. Those of the latest folder always stay. */
export class ResidentSet {
  /** In order of last use. */
  readonly #sizes = new Map<Resident, number>();
  readonly #budgetBytes: number;
  #totalBytes = 0;
  /** Those that have not been used since `#sweptMillis`. */
  #idle = new Set<Resident>();
  #sweptMillis = performance.now();

  constructor(budgetBytes: number) {
    this.#budgetBytes = budgetBytes;
  }

  /** Notes that `resident` has just been used, and its size now. */
  used(resident: Resident, bytes: number): void {
    this.#idle.delete(resident);
    const isAsItWas = this.#sizes.get(resident) === bytes;
    // Until the budget comes into sight, the order of use does not matter.
    if (isAsItWas && 2 * this.#totalBytes < this.#budgetBytes) return;
    this.forget(resident);
    this.#unloadIdle(resident.folder);
    for (const oldest of this.#sizes.keys()) {
      if (this.#totalBytes + bytes <= this.#budgetBytes) break;
      if (oldest.folder === resident.folder) continue;
      this.forget(oldest);
      oldest.unload();
    }
    this.#sizes.set(resident, bytes);
    this.#totalBytes += bytes;
  }

  /** Stops counting `resident`. */
  forget(resident: Resident): void {
    this.#totalBytes -= this.#sizes.get(resident) ?? 0;
    this.#sizes.delete(resident);
    this.#idle.delete(resident);
  }

  #unloadIdle(folderInUse: string): void {
    if (performance.now() < this.#sweptMillis + IDLE_MILLIS) return;
    for (const resident of this.#idle) {
      if (resident.folder === folderInUse) continue;
      this.forget(resident);
      resident.unload();
    }
    this.#idle = new Set(this.#sizes.keys());
    this.#sweptMillis = performance.now();
  }
}
