import { basename, dirname, join } from "node:path";
import { hasCode, SplayedError } from "../errors.js";
import { checksum } from "../format/checksum.js";
import {
  bucketExtent,
  bucketOf,
  findInBucket,
  INDEX_RECORD_BYTES,
  type IndexState,
  keyPart,
} from "../format/data-index.js";
import { damaged } from "../io/io-error.js";
import type { PooledFile } from "../io/pooled-file.js";
import { newMask } from "../kernels/blocks.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { storedValue } from "../rows/column-data.js";
import { REGION_ROWS, RowSet } from "../rows/row-set.js";
import { keepWhere, type RowSlice } from "../rows/row-slice.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { LoadedFile } from "./checked-files.js";
import { type ColumnReaders, keyRows } from "./keyed-rows.js";
import type { LocalStore } from "./store.js";

/** What an index needs of its location. */
export interface IndexHome extends ColumnReaders {
  readonly store: LocalStore;
  /** Where the index's files are. */
  readonly folder: string;
  readonly size: number | null;
  /** Throws if what looks like damage is in fact the location's removal. If it is a move, `folder` follows it. */
  checkPresent?(): void;
}

/** @internal Distinct keys, by the bucket that each is in. */
export type IndexKeys = ReadonlyMap<number, readonly string[]>;

/** @internal */
export function byBucket(keys: readonly string[]): IndexKeys {
  const buckets = new Map<number, string[]>();
  for (const key of keys) buckets.set(bucketOf(key), [...(buckets.get(bucketOf(key)) ?? []), key]);
  return buckets;
}

/** Finds a location's rows by the values of some columns, without reading those columns. */
export class DataIndex {
  /** In the order of their ids, which is the order of the parts of a key. */
  readonly columns: readonly ColumnDefinition[];
  /** @internal May be moved on to a later state of the same files. */
  state: IndexState;
  /** @internal */
  bytesRead = 0;
  readonly #home: IndexHome;
  readonly #buckets: PooledFile;
  readonly #directory: LoadedFile;

  /** @internal */
  constructor(home: IndexHome, columns: readonly ColumnDefinition[], state: IndexState) {
    const { store, folder } = home;
    this.columns = columns;
    this.state = state;
    this.#home = home;
    this.#buckets = store.files.file(join(folder, state.buckets.name), "read");
    this.#directory = new LoadedFile(store.files.file(join(folder, state.directory.name), "read"));
  }

  /** Those of the location's first `size` rows that have these values, given by column name. */
  rowsWith(values: Readonly<Record<string, unknown>>, size = this.#home.size ?? 0): RowSet {
    const missing = this.columns.find(({ name }) => !Object.hasOwn(values, name));
    if (missing) throw new SplayedError("BAD_ARGUMENT", `This index needs a value for ${missing.name} too.`);
    const key = this.columns.map((column) => keyPart(storedValue(column, values[column.name]))).join();
    const search = (rows: RowSlice): RowSlice => {
      const { keys, groups } = keyRows(this.#home, this.columns, rows);
      const wanted = keys.indexOf(key);
      return keepWhere(rows, (row) => groups[row] === wanted);
    };
    const blocks = RowSet.range(0, size).slices();
    return RowSet.ofSlices(Array.from(blocks, (rows) => this.match(rows, byBucket([key])) ?? search(rows)));
  }

  /** @internal The rows of this span that have one of these keys. Undefined in a block that is still open. */
  match(rows: RowSlice, keys: IndexKeys): RowSlice | undefined {
    const { first, span } = rows;
    const block = Math.floor((first % REGION_ROWS) / BLOCK_ROWS);
    if (block * INDEX_RECORD_BYTES >= this.state.directory.length) return undefined;
    const skipped = first % BLOCK_ROWS;
    const mask = newMask(span);
    let count = 0;
    try {
      for (const [bucket, wanted] of keys) {
        for (const rows of findInBucket(this.#read(block, bucket), wanted)) count += mark(mask, rows, skipped, span);
      }
    } catch (error) {
      if (hasCode(error, "DAMAGED") && this.#hasMoved()) return this.match(rows, keys);
      throw error instanceof RangeError ? damaged(this.#buckets.path, `block ${block} makes no sense`) : error;
    }
    return { first, span, mask, count };
  }

  /** @internal Gives up its descriptor. Reading again brings it back. */
  close(): void {
    this.#buckets.close();
  }

  #hasMoved(): boolean {
    this.#home.checkPresent?.();
    const { folder } = this.#home;
    if (dirname(this.#buckets.path) === folder) return false;
    for (const file of [this.#buckets, this.#directory.file]) {
      file.close();
      file.path = join(folder, basename(file.path));
    }
    return true;
  }

  #read(block: number, bucket: number): Buffer {
    const directory = this.#directory;
    if (block * INDEX_RECORD_BYTES >= directory.length) {
      directory.load(this.state.directory);
      directory.file.close();
      this.#buckets.expectLength(this.state.buckets.length);
    }
    const { start, end, checksum: expected } = bucketExtent(directory.bytes, block, bucket);
    if (!(start >= 0 && start <= end && end <= this.state.buckets.length)) {
      throw damaged(directory.file.path, `block ${block} is astray`);
    }
    const bytes = Buffer.allocUnsafe(end - start);
    if (bytes.length > 0) this.#buckets.read(bytes, start);
    if (checksum(bytes) !== expected) throw damaged(this.#buckets.path, `bytes ${start} to ${end} fail their checksum`);
    this.bytesRead += bytes.length;
    return bytes;
  }
}

/** Sets the bits of those rows that lie in the span after the first `skipped`, and returns how many were clear. */
function mark(mask: Uint8Array, rows: Uint16Array, skipped: number, span: number): number {
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const offset = rows[at] - skipped;
    if (offset < 0 || offset >= span) continue;
    count += ~(mask[offset >> 3] >> (offset & 7)) & 1;
    mask[offset >> 3] |= 1 << (offset & 7);
  }
  return count;
}
