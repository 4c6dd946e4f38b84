import type { Input } from "../input/input.js";
import { GrowingFile, Rewritten } from "./growing-file.js";
import { Lineage } from "./lineage.js";
import { identifyLive, TELLING_BYTES } from "./live-input.js";
import type { Pipeline } from "./pipeline.js";
import { compareAge, type Sighting, sightingsOf } from "./sightings.js";
import { type LedgerPlace, stampOf, Tail } from "./tail.js";

/** Past this many open files, the quietest is closed until it changes. */
const MOST_OPEN = 32;

const stampAt = ({ stats }: Sighting): string => stampOf({ size: stats.size, modifiedMillis: stats.mtimeMs });

/** Follows the files that some paths stand for, as they come and go. */
export class Tails {
  /** Oldest first, so that a rotated file is finished before its successor. */
  #open: Tail[] = [];
  /** By inode, how each file that is not open was when it last had nothing more to import. */
  readonly #resting = new Map<string, string>();
  readonly #startMillis = Date.now();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly sources: readonly string[],
  ) {}

  /** Imports what the open files have gained. */
  async poll(): Promise<void> {
    for (const tail of this.#open) if (!(await tail.poll())) await this.#close(tail);
  }

  /** Takes up the files that are new, or have changed while they were not open. Returns the time that listing took. */
  async scan(): Promise<number> {
    const started = performance.now();
    const sightings = this.sources.flatMap((source) =>
      sightingsOf(source, this.pipeline.cursors.imports.files, this.#startMillis),
    );
    const seen = new Map(sightings.map((sighting) => [sighting.inode, sighting]));
    const listingMillis = performance.now() - started;
    for (const inode of this.#resting.keys()) if (!seen.has(inode)) this.#resting.delete(inode);
    // What the open files gained before the others came to be goes in first.
    await this.poll();
    try {
      await this.#takeUp(seen);
    } catch (error) {
      // What was seen is out of date, and the next scan starts over.
      if (!(error instanceof Rewritten)) throw error;
    }
    return listingMillis;
  }

  async close(): Promise<void> {
    for (const tail of this.#open) await this.#close(tail);
  }

  async #takeUp(seen: ReadonlyMap<string, Sighting>): Promise<void> {
    const { pipeline } = this;
    const entries = new Map(pipeline.cursors.imports.files.map((entry) => [entry.followed?.inode, entry]));
    const changed = [...seen.values()].filter((sighting) => {
      const { inode } = sighting;
      const isAsItWas = [this.#resting.get(inode), stampOf(entries.get(inode)?.followed)].includes(stampAt(sighting));
      return !isAsItWas && !this.#open.some((tail) => tail.inode === inode);
    });
    changed.sort(compareAge);

    // First it is settled which entries have lost their files, since a copy may then take one over.
    const lineage = new Lineage(pipeline, seen, (source) => this.#open.some((tail) => tail.source === source));
    const places = new Map<Sighting, LedgerPlace | undefined>();
    for (const sighting of changed) {
      const entry = entries.get(sighting.inode);
      if (entry) places.set(sighting, await this.#with(sighting, (_, input) => lineage.verify(entry, sighting, input)));
    }
    for (const sighting of changed) {
      if (!pipeline.isRunning) return;
      const { inode, path } = sighting;
      const tail = await this.#with(sighting, async (file, input) => {
        if (!input) return undefined;
        const place = places.get(sighting) ?? (path ? await lineage.trace(sighting, path, file, input) : undefined);
        return place && new Tail(pipeline, file, input, place);
      });
      if (tail) await this.#start(tail);
      else this.#resting.set(inode, stampAt(sighting));
    }
  }

  async #start(tail: Tail): Promise<void> {
    this.#open.push(tail);
    if (!(await tail.poll())) await this.#close(tail);
    if (this.#open.length > MOST_OPEN)
      await this.#close(this.#open.reduce((a, b) => (b.activeAt < a.activeAt ? b : a)));
  }

  async #close(tail: Tail): Promise<void> {
    this.#open = this.#open.filter((other) => other !== tail);
    this.#resting.set(tail.inode, tail.stamp);
    await tail.close();
  }

  /** Runs `use` on a file, and closes that unless `use` gives it to a tail. There is no input until it can be told. */
  async #with<T>(
    { name, inode }: Sighting,
    use: (file: GrowingFile, input: Input | undefined) => Promise<T>,
  ): Promise<T> {
    const file = await GrowingFile.open(name);
    let result: T | undefined;
    try {
      if (file?.stats.inode !== inode) throw new Rewritten(name);
      result = await use(
        file,
        identifyLive(this.pipeline, name, file.read(0, TELLING_BYTES), false, () => file.chunks()),
      );
      return result;
    } finally {
      if (!(result instanceof Tail)) await file?.close();
    }
  }
}
