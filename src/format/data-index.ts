import { bytesOf } from "../kernels/lanes.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { readInt64, writeInt64 } from "./binary.js";
import { checksum } from "./checksum.js";
import type { FileState } from "./column-state.js";

/** Each block's keys are spread over this many buckets, so that finding one reads a small part of the index. */
const BUCKETS = 64;
/** A block's record is where its buckets start, then where each one ends and its checksum. */
export const INDEX_RECORD_BYTES = 8 + 8 * BUCKETS;

/** Longer text goes in a key as its hash. */
const LONGEST_TEXT = 256;

/** A data index as of one checkpoint. Both files have a running checksum. */
export interface IndexState {
  /** For each block, its keys and their rows. */
  readonly buckets: FileState;
  /** For each block, its record. */
  readonly directory: FileState;
}

/** An index of no rows. Each `edition` of a location has file names of its own. */
export function emptyIndexState(columns: readonly ColumnDefinition[], edition: number): IndexState {
  const stem = `index-${columns.map(({ id }) => id).join("-")}${edition === 1 ? "" : `.${edition}`}`;
  const file = (suffix: string): FileState => ({ name: `${stem}.${suffix}`, length: 0, checksum: 0 });
  return { buckets: file("idx"), directory: file("idx.blocks") };
}

/** One stored value, or null, as it is written in a key. Widening a column changes none of these. */
export function keyPart(stored: unknown): string {
  if (typeof stored !== "string") return String(stored);
  if (stored.length <= LONGEST_TEXT) return JSON.stringify(stored);
  return `#${process.getBuiltinModule("node:crypto").hash("sha256", JSON.stringify(stored))}`;
}

/** The bucket of a key, which is its parts joined by commas. */
export function bucketOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return Math.imul(hash, 0x9e3779b1) >>> 26;
}

/** A block's rows by key: row `i` has the key `keys[groups[i]]`. */
export interface KeyedRows {
  readonly keys: readonly string[];
  readonly groups: Uint16Array;
}

/** One block's part of each file, given where its buckets will start. */
export function encodeIndexBlock({ keys, groups }: KeyedRows, start: number): Record<keyof IndexState, Buffer> {
  const counts = new Uint16Array(keys.length);
  for (const group of groups) counts[group]++;
  const members = Array.from({ length: BUCKETS }, (): number[] => []);
  for (let group = 0; group < keys.length; group++) members[bucketOf(keys[group])].push(group);

  const offsets = new Uint16Array(groups.length);
  const next = new Uint16Array(keys.length);
  let filled = 0;
  const parts = members.map((bucket) => {
    const first = filled;
    const head = new Uint16Array(1 + bucket.length);
    head[0] = bucket.length;
    for (let at = 0; at < bucket.length; at++) {
      next[bucket[at]] = filled;
      filled += counts[bucket[at]];
      head[1 + at] = filled - first;
    }
    return { head, rows: offsets.subarray(first, filled), text: bucket.map((group) => keys[group]).join("\n") };
  });
  for (let row = 0; row < groups.length; row++) offsets[next[groups[row]]++] = row;

  const directory = Buffer.alloc(INDEX_RECORD_BYTES);
  writeInt64(directory, start, 0);
  let end = 0;
  const buckets = parts.map(({ head, rows, text }, bucket) => {
    const bytes = Buffer.concat(rows.length === 0 ? [] : [bytesOf(head), bytesOf(rows), Buffer.from(text)]);
    end += bytes.length;
    directory.writeUInt32LE(checksum(bytes), directory.writeUInt32LE(end, 8 + 8 * bucket));
    return bytes;
  });
  return { buckets: Buffer.concat(buckets), directory };
}

/** Where one bucket of a block lies, and the checksum that it must have. */
export function bucketExtent(
  directory: Buffer,
  block: number,
  bucket: number,
): { start: number; end: number; checksum: number } {
  const record = block * INDEX_RECORD_BYTES;
  const first = readInt64(directory, record);
  const at = record + 8 + 8 * bucket;
  const start = first + (bucket === 0 ? 0 : directory.readUInt32LE(at - 8));
  return { start, end: first + directory.readUInt32LE(at), checksum: directory.readUInt32LE(at + 4) };
}

/** For each of these keys that a bucket has, its rows within the block. Throws a RangeError if it is malformed. */
export function findInBucket(bytes: Buffer, keys: readonly string[]): Uint16Array[] {
  if (bytes.length === 0) return [];
  const count = bytes.readUInt16LE(0);
  const rowsAt = 2 + 2 * count;
  const endOf = (group: number): number => rowsAt + (group < 0 ? 0 : 2 * bytes.readUInt16LE(2 + 2 * group));
  const stored = bytes.toString("utf8", endOf(count - 1)).split("\n");
  if (stored.length !== count) throw new RangeError("a bucket's keys disagree with their count");
  return keys.flatMap((key) => {
    const group = stored.indexOf(key);
    if (group < 0) return [];
    if (endOf(group) > bytes.length) throw new RangeError("a key's rows lie outside their bucket");
    const rows = new Uint16Array((endOf(group) - endOf(group - 1)) / 2);
    bytes.copy(bytesOf(rows), 0, endOf(group - 1));
    return [rows];
  });
}
