import { resolve } from "node:path";
import type { Input } from "../input/input.js";
import { type Followed, furthest, type LedgerEntry, NO_HISTORY, type Prefix, recognise } from "../ledger/ledger.js";
import { refusal, shown } from "../refusal.js";
import { GrowingFile } from "./growing-file.js";
import { snapshotOf, TELLING_BYTES } from "./live-input.js";
import type { Pipeline } from "./pipeline.js";
import type { Sighting } from "./sightings.js";
import type { LedgerPlace } from "./tail.js";

/** So many of the contents that rotation has taken from one path are remembered after their files have gone. */
const MOST_DEPARTED = 100;

/** Tells what the stream has had of the files that one scan saw. Content decides, and an inode is only a hint. */
export class Lineage {
  readonly #heads = new Map<Sighting, Buffer>();

  /**
   * @param seen By inode.
   * @param isOpen Whether a cursor's file is being read, wherever it may have been moved.
   */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly seen: ReadonlyMap<string | undefined, Sighting>,
    private readonly isOpen: (source: string) => boolean,
  ) {}

  get #ledger(): readonly LedgerEntry[] {
    return this.pipeline.cursors.imports.files;
  }

  /** Where a file goes on from, if it still has what its entry says. If not, the entry is left without a file. */
  async verify(entry: LedgerEntry, { name }: Sighting, input: Input | undefined): Promise<LedgerPlace | undefined> {
    // It may since have been imported further, without following.
    const entries = [entry, ...this.#ledger.filter(({ followed }) => !followed)];
    const { prefixes } = input ? await recognise(snapshotOf(input), entries) : NO_HISTORY;
    if (prefixes.some((prefix) => prefix.entry === entry)) {
      const prefix = furthest(prefixes) as Prefix;
      if (prefix.entry !== entry) this.#update(entry, { inode: undefined });
      return { path: entry.file, prefix, isOwn: prefix.entry === entry, inherited: entry.followed?.memory };
    }
    this.#update(entry, { inode: undefined, isSuperseded: true });
    const notice = `${shown(name)} was truncated or made anew, and is read from its start.`;
    if (entry.file === resolve(name)) this.pipeline.tally.notice(notice);
    return undefined;
  }

  /** Where a file with no entry of its own starts. Undefined while it has nothing that another file lacks. */
  async trace(
    { name, inode }: Sighting,
    path: string,
    file: GrowingFile,
    input: Input,
  ): Promise<LedgerPlace | undefined> {
    // What is written under a rotated file's name is new, even if it starts out the same.
    const precedes = (entry: LedgerEntry): boolean => entry.file === resolve(name) && entry.followed?.inode !== inode;
    for (const entry of this.#ledger.filter(precedes)) {
      if (this.#hasFile(entry) && !entry.followed?.isSuperseded) this.#update(entry, { isSuperseded: true });
    }
    const isPast = (entry: LedgerEntry): boolean => precedes(entry) && entry.followed?.isSuperseded === true;
    const departed = this.#ledger.filter((entry) => isPast(entry) && !this.#hasFile(entry));
    this.pipeline.cursors.removeFiles(departed.slice(0, -MOST_DEPARTED));

    const candidates = this.#ledger.filter((entry) => !isPast(entry));
    if (await this.#isCopy(file, candidates)) return undefined;
    const prefix = furthest((await recognise(snapshotOf(input), candidates)).prefixes);
    if (!prefix) await this.#checkNotEdited(input, path);
    else if (resolve(prefix.entry.file) !== resolve(name)) {
      this.pipeline.tally.notice(`${shown(name)} goes on from what was imported as ${shown(prefix.entry.file)}.`);
    }
    const isOwn = prefix?.entry.followed !== undefined && !this.#hasFile(prefix.entry);
    return { path, prefix, isOwn, inherited: this.#ledger.findLast((entry) => entry.file === path)?.followed?.memory };
  }

  #hasFile({ followed }: LedgerEntry): boolean {
    return followed !== undefined && (this.seen.has(followed.inode) || this.isOpen(followed.source));
  }

  /** Whether a file is so far only the start of another that is followed, as a copy is while it is being made. */
  async #isCopy(file: GrowingFile, entries: readonly LedgerEntry[]): Promise<boolean> {
    const { size } = file.stats;
    const length = Math.min(size, TELLING_BYTES);
    const head = file.read(0, length);
    for (const original of entries.flatMap(({ followed }) => this.seen.get(followed?.inode) ?? [])) {
      if (original.stats.size < size) continue;
      const itsHead = this.#heads.get(original) ?? (await bytesOf(original, 0, TELLING_BYTES));
      this.#heads.set(original, itsHead);
      if (!head.equals(itsHead.subarray(0, length))) continue;
      if (!file.read(size - length, length).equals(await bytesOf(original, size - length, length))) continue;
      const notice = `${shown(file.name)} is a copy of ${shown(original.name)}, so it adds nothing.`;
      if (original.stats.size === size) this.pipeline.tally.notice(notice);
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

async function bytesOf({ name }: Sighting, byteOffset: number, length: number): Promise<Buffer> {
  const file = await GrowingFile.open(name);
  try {
    return file?.read(byteOffset, length) ?? Buffer.alloc(0);
  } finally {
    await file?.close();
  }
}
