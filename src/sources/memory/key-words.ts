import { SplayedError } from "../../errors.js";
import type { NumberArray } from "../../kernels/lanes.js";
import type { Chunk } from "../../rows/chunk.js";
import { checkChunk, wordsOf } from "../../rows/chunk-copy.js";
import { withRoom } from "../../rows/column-builder.js";
import type { Dictionary } from "../../rows/column-source.js";
import { TextTable } from "../../rows/text-table.js";
import { type Identity, identityOf } from "../../rows/value-identity.js";
import type { ColumnType } from "../../schema/column-type.js";
import { isText } from "../../schema/column-types.js";

/** Text as ids in a dictionary, which is how a reader's `symbols` gives it. A negative id is null. */
export interface SymbolIds {
  readonly ids: Int32Array;
  readonly dictionary: Dictionary;
}

/** One column of some rows' group keys. Symbols are faster as ids, since each text is then looked up only once. */
export type KeyChunk = Chunk | SymbolIds;

/** A JavaScript Map holds no more. */
const MOST_TEXTS = 2 ** 24;
const NULL_CODE = 0;

/** Turns one column of group keys into 32-bit words that are the same exactly when the values are equal, and back. */
export class KeyWords {
  readonly type: ColumnType;
  /** Words per value. */
  readonly width: number;
  /** Gives text its code, which is its id there plus one. Keys that are ids in it need no look-up. */
  readonly texts: TextTable | undefined;
  /** How many words of each key come before this column's. */
  readonly offset: number;
  readonly #identify: Identity;
  /** Values that are not numbers are given codes as they are met. */
  readonly #codes = new Map<unknown, number>();
  readonly #valuesByCode: unknown[] = [null];
  /** An id that has not been met yet has the code of null. */
  readonly #codesById = new WeakMap<Dictionary, Int32Array>();

  constructor(type: ColumnType, offset: number) {
    this.type = type;
    this.width = type.kind === "fixed" && type.lane.width === 8 ? 2 : 1;
    this.texts = isText(type) ? new TextTable() : undefined;
    this.offset = offset;
    this.#identify = identityOf(type);
  }

  /** Throws unless these are at least `count` keys of this column. */
  check(keys: KeyChunk, count: number): void {
    if (!("ids" in keys) || this.type.kind === "fixed" || keys.ids.length < count) {
      checkChunk(this.type, keys as Chunk, count);
    }
  }

  /** Writes this column's words for rows `from` to `to`, into keys that are `stride` words each. */
  write(keys: KeyChunk, from: number, to: number, words: Int32Array, stride: number): void {
    const at = this.offset;
    if ("ids" in keys) this.#writeIds(keys.ids.subarray(from, to), keys.dictionary, words, stride);
    else if (!Array.isArray(keys)) writeNumbers(canonical(keys.subarray(from, to)), words, at, stride);
    else for (let row = from; row < to; row++) words[at + (row - from) * stride] = this.#codeOf(keys[row]);
  }

  /** Sets each `into[i]` to this column's value in the key that starts at `words[starts[i]]`. */
  read(words: Int32Array, starts: Int32Array, into: Chunk): void {
    const { width } = this;
    if (Array.isArray(into)) {
      for (let i = 0; i < starts.length; i++) {
        const code = words[starts[i] + this.offset];
        into[i] = this.texts && code !== NULL_CODE ? this.texts.get(code - 1) : this.#valuesByCode[code];
      }
      return;
    }
    const bits = wordsOf(into);
    for (let i = 0; i < starts.length; i++) {
      for (let word = 0; word < width; word++) bits[i * width + word] = words[starts[i] + this.offset + word];
    }
  }

  #writeIds(ids: Int32Array, dictionary: Dictionary, words: Int32Array, stride: number): void {
    const { texts } = this;
    if (dictionary === texts) {
      for (let row = 0; row < ids.length; row++) words[this.offset + row * stride] = Math.max(NULL_CODE, ids[row] + 1);
      return;
    }
    const codeOf = (text: string): number => (texts ? 1 + texts.idOf(text) : this.#codeOf(text));
    const codes = withRoom(this.#codesById.get(dictionary) ?? new Int32Array(0), dictionary.size);
    this.#codesById.set(dictionary, codes);
    for (let row = 0, at = this.offset; row < ids.length; row++, at += stride) {
      const id = ids[row];
      if (id >= 0 && codes[id] === NULL_CODE) codes[id] = codeOf(dictionary.get(id));
      words[at] = id < 0 ? NULL_CODE : codes[id];
    }
  }

  #codeOf(stored: unknown): number {
    if (stored === null) return NULL_CODE;
    const identity = this.#identify(stored);
    const code = this.#codes.get(identity);
    if (code !== undefined) return code;
    if (this.#codes.size === MOST_TEXTS) {
      const message = `A ${this.type.name} key may have 16,777,216 distinct values. Filter the rows before grouping them.`;
      throw new SplayedError("LIMIT", message);
    }
    const fresh = this.texts ? 1 + this.texts.idOf(stored as string) : this.#valuesByCode.push(stored) - 1;
    this.#codes.set(identity, fresh);
    return fresh;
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
