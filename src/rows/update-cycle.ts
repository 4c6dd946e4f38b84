import { SplayedError } from "../errors.js";

/**
 * The clock that previous values follow. From `start` to `complete`, each source that tracks it remembers the values
 * that it had at the start. Between cycles, previous and current values are the same.
 */
export class UpdateCycle {
  #step = 0;
  /** What to do when the running cycle completes. Undefined between cycles. */
  #commits: Set<() => void> | undefined;

  /** How many cycles have been started. */
  get step(): number {
    return this.#step;
  }

  /** Whether a cycle has started and has yet to complete. */
  get isUpdating(): boolean {
    return this.#commits !== undefined;
  }

  /** Starts the next cycle. */
  start(): void {
    if (this.#commits) throw new SplayedError("BAD_STATE", `Update cycle ${this.#step} is running. Complete it first.`);
    this.#step++;
    this.#commits = new Set();
  }

  /** Ends the cycle: the current values become the previous ones. */
  complete(): void {
    const commits = this.#running();
    this.#commits = undefined;
    for (const commit of commits) commit();
  }

  /** Calls `commit` when the running cycle completes: once, however often it is passed. */
  onComplete(commit: () => void): void {
    this.#running().add(commit);
  }

  #running(): Set<() => void> {
    if (this.#commits) return this.#commits;
    throw new SplayedError("BAD_STATE", "No update cycle is running. Call start() first.");
  }
}
