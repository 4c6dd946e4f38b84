import type { Stats } from "node:fs";
import { resolve } from "node:path";
import type { Input } from "../input/input.js";
import { type Followed, furthest, type LedgerEntry, NO_HISTORY, type Prefix, recognise } from "../ledger/ledger.js";
import { refusal, shown } from "../refusal.js";
import { GrowingFile, inodeOf, Rewritten } from "./growing-file.js";
import { identifyLive, TELLING_BYTES } from "./live-input.js";
import type { Pipeline } from "./pipeline.js";
import { compareAge, type Sighting, sightingsOf } from "./sightings.js";
import { snapshotOf, Tail } from "./tail.js";

/** Past this many open files, the quietest is closed until it changes. */
const MOST_OPEN = 32;

const stampOf = ({ size, mtimeMs }: Stats): string => `${size} ${mtimeMs}`;

/** Finds the files that some paths stand for, tells which of them the stream has had and how far, and follows them. */
export class Tails {
  /** Oldest first, so that a rotated file is finished before its successor. */
  #open: Tail[] = [];
  /** By inode, the files that were found to have nothing to import, and how they were then. */
  readonly #declined = new Map<string, string>();
  /** By inode, the files that the last scan saw. */
  #seen = new Map<string, Sighting>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly sources: readonly string[],
  ) {}

  get #ledger(): readonly LedgerEntry[] {
    return this.pipeline.cursors.imports.files;
  }

  /** Imports what the open files have gained. */
  async poll(): Promise<void> {
    for (const tail of this.#open) if (!(await tail.poll())) await this.#close(tail);
  }

  /** Takes up the files that are new, or have changed while they were not open. Returns the time that listing took. */
  async scan(): Promise<number> {
    const started = performance.now();
    const sightings = this.sources.flatMap((source) => sightingsOf(source, this.#ledger));
    this.#seen = new Map(sightings.map((sighting) => [sighting.inode, sighting]));
    const listingMillis = performance.now() - started;
    // What they gained before the files that were just seen came to be goes in first.
    await this.poll();
    for (const inode of this.#declined.keys()) if (!this.#seen.has(inode)) this.#declined.delete(inode);
    const entries = new Map(this.#ledger.map((entry) => [entry.followed?.inode, entry]));
    const changed = [...this.#seen.values()].filter(({ inode, stats }) => {
      const { size, modifiedMillis } = entries.get(inode)?.followed ?? {};
      const isAsItWas = [this.#declined.get(inode), `${size} ${modifiedMillis}`].includes(stampOf(stats));
      return !isAsItWas && !this.#open.some((tail) => tail.inode === inode);
    });
    changed.sort(compareAge);

    // First it is settled which entries have lost their files, since a copy may then take one over.
    const own = new Map<Sighting, Prefix | undefined>();
    for (const sighting of changed) {
      const entry = entries.get(sighting.inode);
      if (entry) own.set(sighting, await this.#opening(sighting, (_, input) => this.#verify(entry, input, sighting)));
    }
    for (const sighting of changed) {
      if (!this.pipeline.isRunning) break;
      const tail = await this.#opening(sighting, (file, input) =>
        this.#takeUp(sighting, file, input, own.get(sighting)),
      );
      if (!tail) continue;
      this.#open.push(tail);
      if (!(await tail.poll())) await this.#close(tail);
      if (this.#open.length > MOST_OPEN)
        await this.#close(this.#open.reduce((a, b) => (b.activeAt < a.activeAt ? b : a)));
    }
    return listingMillis;
  }

  async close(): Promise<void> {
    for (const tail of this.#open) await this.#close(tail);
  }

  async #close(tail: Tail): Promise<void> {
    this.#open = this.#open.filter((other) => other !== tail);
    await tail.close();
  }

  /** Runs `use` on a file, unless that has changed hands meanwhile. It is closed unless `use` gives it to a tail. */
  async #opening<T>(
    { name, inode }: Sighting,
    use: (file: GrowingFile, input: Input | undefined) => Promise<T>,
  ): Promise<T | undefined> {
    const file = await GrowingFile.open(name);
    let result: T | undefined;
    try {
      if (!file || inodeOf(file.stats) !== inode) return undefined;
      const input = identifyLive(this.pipeline, name, file.read(0, TELLING_BYTES), false, () => file.chunks());
      result = await use(file, input);
    } catch (error) {
      if (!(error instanceof Rewritten)) throw error;
    } finally {
      if (!(result instanceof Tail)) await file?.close();
    }
    return result;
  }

  /** What a file still has of the entry that was made for it. If nothing, the entry is left without a file. */
  async #verify(entry: LedgerEntry, input: Input | undefined, { name }: Sighting): Promise<Prefix | undefined> {
    // The file may since have been imported further, without following.
    const entries = [entry, ...this.#ledger.filter(({ followed }) => !followed)];
    const { prefixes } = input ? await recognise(snapshotOf(input), entries) : NO_HISTORY;
    if (prefixes.some((prefix) => prefix.entry === entry)) {
      if (furthest(prefixes)?.entry !== entry) this.#update(entry, { inode: undefined });
      return furthest(prefixes);
    }
    this.#update(entry, { inode: undefined, isSuperseded: true });
    if (entry.file === resolve(name))
      this.pipeline.tally.notice(`${shown(name)} was truncated, and is read from its start.`);
    return undefined;
  }

  async #takeUp(sighting: Sighting, file: GrowingFile, input?: Input, own?: Prefix): Promise<Tail | undefined> {
    const { pipeline } = this;
    const { name, inode, stats, path } = sighting;
    if (input && own) {
      return new Tail(pipeline, file, input, {
        path: path ?? resolve(name),
        prefix: own,
        isOwn: own.entry.followed !== undefined,
      });
    }
    this.#declined.set(inode, stampOf(stats));
    if (!input || path === undefined) return undefined;

    // What is written under a rotated file's name is new, even if it starts out the same.
    const isSuccessor = (entry: LedgerEntry): boolean =>
      entry.file === resolve(name) && entry.followed?.inode !== inode;
    for (const entry of this.#ledger.filter((entry) => isSuccessor(entry) && this.#fileOf(entry))) {
      if (!entry.followed?.isSuperseded) this.#update(entry, { isSuperseded: true });
    }
    const candidates = this.#ledger.filter((entry) => !(isSuccessor(entry) && entry.followed?.isSuperseded));
    if (await this.#isCopy(file, candidates)) return undefined;
    const prefix = furthest((await recognise(snapshotOf(input), candidates)).prefixes);
    if (!prefix) await this.#checkNotEdited(input, path);
    else if (resolve(prefix.entry.file) !== resolve(name)) {
      pipeline.tally.notice(`${shown(name)} goes on from what was imported as ${shown(prefix.entry.file)}.`);
    }
    this.#declined.delete(inode);
    const isOwn = prefix?.entry.followed !== undefined && !this.#fileOf(prefix.entry);
    const inherited = this.#ledger.findLast((entry) => entry.file === path)?.followed?.memory;
    return new Tail(pipeline, file, input, { path, prefix, isOwn, inherited });
  }

  /** The file that has an entry's content, if it is still there. */
  #fileOf({ followed }: LedgerEntry): Sighting | undefined {
    return followed?.inode === undefined ? undefined : this.#seen.get(followed.inode);
  }

  /** Whether a file is so far only the start of another that is followed, as a copy is while it is being made. */
  async #isCopy(file: GrowingFile, entries: readonly LedgerEntry[]): Promise<boolean> {
    const { size } = file.stats;
    const endsOf = (either: GrowingFile): Buffer => {
      const length = Math.min(size, TELLING_BYTES);
      return Buffer.concat([either.read(0, length), either.read(size - length, length)]);
    };
    for (const original of entries.flatMap((entry) => this.#fileOf(entry) ?? [])) {
      const other = original.stats.size < size ? undefined : await GrowingFile.open(original.name);
      try {
        if (!other || !endsOf(other).equals(endsOf(file))) continue;
      } finally {
        await other?.close();
      }
      if (original.stats.size === size) {
        this.pipeline.tally.notice(`${shown(file.name)} is a copy of ${shown(original.name)}, so it adds nothing.`);
      }
      return true;
    }
    return false;
  }

  /** Refuses a file that would otherwise pass for new, though its first 64 KiB have been imported from its path. */
  async #checkNotEdited(input: Input, path: string): Promise<void> {
    const earlier = this.#ledger.filter(({ file, followed }) => resolve(file) === path && !followed?.isUnread);
    if ((await recognise(snapshotOf(input), earlier)).lookalikes.length === 0) return;
    const advice = "Move it away, or import it once with --replace or --again, and then follow it.";
    throw refusal({ file: input.file.name }, "it has been changed or cut short within what was imported of it", advice);
  }

  #update(entry: LedgerEntry, changes: Partial<Followed>): void {
    if (entry.followed) this.pipeline.cursors.setFile({ ...entry, followed: { ...entry.followed, ...changes } });
  }
}
