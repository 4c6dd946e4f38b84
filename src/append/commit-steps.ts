import type { Checkpoint } from "../format/checkpoint.js";
import type { LocationCommit, Numbered } from "./location-commit.js";
import { SharedRun } from "./shared-run.js";
import type { Staged } from "./staging.js";
import type { WriteGuard } from "./write-guard.js";

/** A checkpoint that is one rename from being in force. */
export interface StagedCommit extends Staged {
  /** Keeps it even if the table is released, because a record of intent may name it. */
  promise(): void;
  publish(): void;
}

/** How far a location's checkpoints have come: flushed, prepared, forced. Each step catches up with the one before. */
export class CommitSteps {
  readonly #commit: LocationCommit;
  readonly #guard: WriteGuard;
  readonly #writeThrough: boolean;
  readonly #forces = new SharedRun(() => this.#force());
  #flushed: Numbered | undefined;
  #prepared: Numbered | undefined;
  #forced: Numbered | undefined;
  #wantsFilesSynced = false;

  constructor(commit: LocationCommit, guard: WriteGuard, writeThrough: boolean) {
    this.#commit = commit;
    this.#guard = guard;
    this.#writeThrough = writeThrough;
  }

  /** Whether the last flush is permanent, and no force is under way. */
  get isForced(): boolean {
    return this.#flushed === this.#forced && !this.#forces.isRunning;
  }

  /** Whether a prepared checkpoint is waiting to be forced. */
  get hasPrepared(): boolean {
    return this.#prepared !== this.#forced;
  }

  /** Takes a checkpoint whose bytes have been written. With write-through, readers then see it. */
  flush(checkpoint: Checkpoint): void {
    this.#flushed = this.#commit.number(checkpoint);
    if (this.#writeThrough) this.#commit.flush(this.#flushed);
  }

  /** Chooses the last flush as what the next force makes permanent. */
  prepare(): void {
    this.#prepared = this.#flushed;
  }

  /** Makes the prepared checkpoint permanent. Callers who wait together share a sync. */
  force(): Promise<void> {
    return this.#forces.run();
  }

  /** As {@link force}, and syncs the column files even if no checkpoint covers their newest bytes. */
  forceFiles(): Promise<void> {
    this.#wantsFilesSynced = true;
    return this.force();
  }

  /** The first half of a force without write-through. Undefined if there is nothing to publish. */
  async stage(): Promise<StagedCommit | undefined> {
    const numbered = this.#prepared;
    if (!numbered || numbered === this.#forced) return undefined;
    await this.#commit.syncFiles();
    const staged = this.#commit.stage(numbered);
    const publish = (): void => {
      this.#commit.publish(numbered, staged);
      this.#forced = numbered;
    };
    return { ...staged, promise: () => this.#commit.promise(), publish };
  }

  async #force(): Promise<void> {
    this.#guard.check();
    if (this.#wantsFilesSynced) {
      this.#wantsFilesSynced = false;
      await this.#commit.syncFiles();
    }
    const numbered = this.#prepared;
    if (!numbered || numbered === this.#forced) return;
    if (this.#writeThrough) await this.#commit.force(numbered);
    else (await this.stage())?.publish();
    this.#forced = numbered;
  }
}
