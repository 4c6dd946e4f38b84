import type { Input } from "../input/input.js";
import type { Followed } from "../ledger/ledger.js";
import { counted, shown } from "../refusal.js";
import { type Bookmark, ContentFeed } from "./content-feed.js";
import { type GrowingFile, Rewritten } from "./growing-file.js";
import type { Pipeline } from "./pipeline.js";

/** A record that has been unfinished for this long is worth a word. */
const PATIENCE_MILLIS = 5000;

/** Where a file stands in the ledger. */
export type LedgerPlace = Omit<Bookmark, "describe">;

/** What changes when a file does. */
export function stampOf({ size, modifiedMillis }: Partial<Followed> = {}): string {
  return `${size} ${modifiedMillis}`;
}

/** Follows one open file. */
export class Tail {
  readonly inode: string;
  /** When it last had something new. */
  activeAt = performance.now();
  readonly #feed: ContentFeed;
  /** What its entry says of the file. */
  #described: Partial<Followed>;
  #wasOverdue = false;

  constructor(
    private readonly pipeline: Pipeline,
    readonly file: GrowingFile,
    input: Input,
    place: LedgerPlace,
  ) {
    this.inode = file.stats.inode;
    this.#described = { inode: this.inode, size: undefined };
    this.#feed = new ContentFeed(pipeline, input, { ...place, describe: () => this.#described });
    this.#feed.mark();
  }

  /** The name of its cursor, once it has one. */
  get source(): string | undefined {
    return this.#feed.source;
  }

  /** The file as it was when it was last read to its end. */
  get stamp(): string {
    return stampOf(this.#described);
  }

  /** Imports what the file has by now. False if it is not to be read again, for having been removed or rewritten. */
  async poll(): Promise<boolean> {
    const { pipeline, file } = this;
    const { size, mtimeMs, nlink } = file.stats;
    if (size === this.#described.size && mtimeMs === this.#described.modifiedMillis) {
      const isOverdue = performance.now() - this.activeAt > PATIENCE_MILLIS;
      if (isOverdue && !this.#wasOverdue) this.#complain("It is waited for.");
      this.#wasOverdue = isOverdue;
    } else {
      this.activeAt = performance.now();
      this.#described = { inode: this.inode, modifiedMillis: mtimeMs, size: undefined };
      try {
        // A file that never rests is left once in a while, so that others get their turn.
        for (let hasMore = true; hasMore; hasMore = await this.#feed.step()) {
          pipeline.destination.sourceSyncs.add(file.sync);
          if (!pipeline.isRunning || this.#feed.offset > size) return true;
        }
      } catch (error) {
        if (error instanceof Rewritten) return false;
        throw error;
      }
      this.#described = { ...this.#described, size };
      this.#feed.mark();
    }
    if (nlink === 0) this.#complain("The file is gone, so that was left out.");
    return nlink > 0;
  }

  async close(): Promise<void> {
    await this.#feed.close();
    if (this.pipeline.destination.sourceSyncs.delete(this.file.sync)) await this.file.sync();
    await this.file.close();
  }

  #complain(outcome: string): void {
    const { waitingBytes, offset } = this.#feed;
    if (waitingBytes === 0) return;
    // A header that waits for its first row is nothing amiss.
    if (offset === 0 && this.file.read(this.file.position - 1, 1)[0] === 0x0a) return;
    const problem = `ends in ${counted(waitingBytes, "byte")} of an unfinished line or transaction`;
    this.pipeline.tally.warn(`${shown(this.file.name)} ${problem}. ${outcome}`);
  }
}
