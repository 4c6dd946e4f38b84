import { type BigIntStats, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ioError, isMissing } from "../../io/io-error.js";
import { compareText } from "../../schema/compare.js";
import type { LedgerEntry } from "../ledger/ledger.js";
import { shown } from "../refusal.js";
import { type FileStats, fileStats } from "./growing-file.js";

/** The files of a folder that are taken up. */
const FOLLOWED = /^[^.].*\.(?:csv|tsv|jsonl|ndjson|rowlog)$/is;
/** What rotation adds to a name: a number or a date, or a word. */
const ROTATED = /[._-](?:\d[\d._:T-]*|old|bak)$/;

/** A file that is to be followed, as it was when its folder was listed. */
export interface Sighting {
  /** What messages call it. */
  readonly name: string;
  /** The absolute path that it was written under. None if only its inode is known, which may since have been reused. */
  readonly path: string | undefined;
  readonly inode: string;
  readonly stats: FileStats;
}

/** What is at a path, if anything. */
export function statsOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch (cause) {
    if (isMissing(cause)) return undefined;
    throw ioError(cause, "read", shown(path));
  }
}

/**
 * The files that a source stands for: itself or a folder's data files, and what rotation has made of those. That is any
 * file beside them that was followed under their name, or has their name and a suffix and was written since that name
 * was last read or, if it never was, since `startMillis`.
 */
export function sightingsOf(source: string, ledger: readonly LedgerEntry[], startMillis: number): Sighting[] {
  const isFolder = statsOf(source)?.isDirectory() ?? false;
  const folder = isFolder ? source : dirname(source);
  const isWanted = (name: string): boolean => (isFolder ? FOLLOWED.test(name) : name === basename(source));
  const absolute = resolve(folder);
  const pathsByInode = new Map<string | undefined, string>();
  const lastWritten = new Map<string, number>();
  for (const { file, followed } of ledger) {
    if (!followed || dirname(file) !== absolute || !isWanted(basename(file))) continue;
    pathsByInode.set(followed.inode, file);
    lastWritten.set(file, Math.max(followed.modifiedMillis ?? 0, lastWritten.get(file) ?? 0));
  }

  // A file among thousands of strangers is not worth a look at each, and rotation keeps the start of a name.
  const stem = isFolder ? "" : basename(source).replace(/(?<=.)\.[^.]*$/, "");
  const names = namesIn(folder).filter((entry) => entry.includes(stem));
  const sightings = names.flatMap((entry) => {
    const name = join(folder, entry);
    const found = statsOf(name);
    if (!found?.isFile()) return [];
    const stats = fileStats(found);
    const { inode } = stats;
    const unrotated = join(absolute, entry.replace(ROTATED, ""));
    const isRotated = isWanted(basename(unrotated)) && stats.mtimeMs >= (lastWritten.get(unrotated) ?? startMillis);
    const path = isWanted(entry) ? join(absolute, entry) : isRotated ? unrotated : undefined;
    const known = pathsByInode.get(inode);
    return path === undefined && known === undefined ? [] : [{ name, path, inode, stats }];
  });
  // A rotation in between would hide a file and show its successor.
  const listed = new Set(names);
  const isSteady = namesIn(folder).every((entry) => !ROTATED.test(entry) || !entry.includes(stem) || listed.has(entry));
  return isSteady ? sightings : sightingsOf(source, ledger, startMillis);
}

/** Oldest first. Where the clock cannot tell, that is `a.csv.2`, `a.csv.1`, and then the others by name. */
export function compareAge(a: Sighting, b: Sighting): number {
  const generation = ({ name, path }: Sighting): number =>
    path === resolve(name) ? 0 : Number(/\.(\d{1,3})$/.exec(name)?.[1] ?? 1);
  return a.stats.mtimeMs - b.stats.mtimeMs || generation(b) - generation(a) || compareText(a.name, b.name);
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (cause) {
    if (isMissing(cause)) return [];
    throw ioError(cause, "list", shown(folder));
  }
}
