import { SplayedError } from "../../errors.js";
import type { NumberArray } from "../../kernels/lanes.js";
import { type Chunk, newChunk } from "../../rows/chunk.js";
import { checkChunk, gatherValues, wordsOf } from "../../rows/chunk-copy.js";
import { withRoom } from "../../rows/column-builder.js";
import type { Dictionary } from "../../rows/column-source.js";
import { type Identity, identityOf } from "../../rows/value-identity.js";
import type { ColumnType } from "../../schema/column-type.js";

/** Text as ids in a dictionary, which is how a reader's `symbols` gives it. A negative id is null. */
export interface SymbolIds {
  readonly ids: Int32Array;
  readonly dictionary: Dictionary;
}

/** One column of some rows' group keys. Symbols are faster as ids, since each text is then looked up only once. */
export type KeyChunk = Chunk | SymbolIds;

/** A JavaScript Map holds no more. */
const MOST_TEXTS = 2 ** 24;
const NULL_CODE = -1;
const UNSEEN = 0;

/** Turns one column of group keys into 32-bit words that are the same exactly when the values are equal. */
export class KeyWords {
  /** Words per value. */
  readonly width: number;
  readonly #type: ColumnType;
  readonly #identify: Identity;
  /** Values that are not numbers are numbered from 1 as they are met. */
  readonly #codes = new Map<unknown, number>();
  readonly #codesById = new WeakMap<Dictionary, Int32Array>();

  constructor(type: ColumnType) {
    this.width = type.kind === "fixed" && type.lane.width === 8 ? 2 : 1;
    this.#type = type;
    this.#identify = identityOf(type);
  }

  /** Throws unless these are at least `count` keys of this column. */
  check(keys: KeyChunk, count: number): void {
    if (!("ids" in keys) || this.#type.kind === "fixed" || keys.ids.length < count) {
      checkChunk(this.#type, keys as Chunk, count);
    }
  }

  /** Writes the words of rows `from` to `to`, the first row's at `words[at]` and each next one's `stride` further. */
  write(keys: KeyChunk, from: number, to: number, words: Int32Array, at: number, stride: number): void {
    if ("ids" in keys) this.#writeIds(keys, from, to, words, at, stride);
    else if (!Array.isArray(keys)) writeNumbers(canonical(keys.subarray(from, to)), words, at, stride);
    else for (let row = from; row < to; row++) words[at + (row - from) * stride] = this.#codeOf(keys[row]);
  }

  /** The values of these rows, as a chunk. */
  pick(keys: KeyChunk, rows: readonly number[]): Chunk {
    if ("ids" in keys) return rows.map((row) => (keys.ids[row] < 0 ? null : keys.dictionary.get(keys.ids[row])));
    const picked = newChunk(this.#type, rows.length);
    gatherValues(keys, 0, rows, picked, 0);
    return Array.isArray(picked) ? picked : canonical(picked);
  }

  #writeIds(
    { ids, dictionary }: SymbolIds,
    from: number,
    to: number,
    words: Int32Array,
    at: number,
    stride: number,
  ): void {
    const codes = withRoom(this.#codesById.get(dictionary) ?? new Int32Array(0), dictionary.size);
    this.#codesById.set(dictionary, codes);
    for (let row = from; row < to; row++) {
      const id = ids[row];
      if (id >= 0 && codes[id] === UNSEEN) codes[id] = this.#codeOf(dictionary.get(id));
      words[at + (row - from) * stride] = id < 0 ? NULL_CODE : codes[id];
    }
  }

  #codeOf(stored: unknown): number {
    if (stored === null) return NULL_CODE;
    const identity = this.#identify(stored);
    const code = this.#codes.get(identity);
    if (code !== undefined) return code;
    if (this.#codes.size === MOST_TEXTS) {
      const message = `A ${this.#type.name} key may have 16,777,216 distinct values. Filter the rows before grouping them.`;
      throw new SplayedError("LIMIT", message);
    }
    return this.#codes.set(identity, this.#codes.size + 1).size;
  }
}

/** Floats with one spelling of zero and one of NaN, so that their bits can be compared. Integers are so already. */
function canonical(values: NumberArray): NumberArray {
  if (!(values instanceof Float64Array || values instanceof Float32Array)) return values;
  const floats = values.slice();
  for (let i = 0; i < floats.length; i++) {
    if (floats[i] === 0) floats[i] = 0;
    else if (Number.isNaN(floats[i])) floats[i] = Number.NaN;
  }
  return floats;
}

function writeNumbers(values: NumberArray, words: Int32Array, at: number, stride: number): void {
  const bits = wordsOf(values);
  const count = values.length;
  if (bits.length === count) {
    for (let i = 0; i < count; i++) words[at + i * stride] = bits[i];
    return;
  }
  for (let i = 0; i < count; i++) {
    words[at + i * stride] = bits[2 * i];
    words[at + i * stride + 1] = bits[2 * i + 1];
  }
}
