import { SplayedError } from "../errors.js";
import { copyValues, type NumberArray, type Scalar } from "../kernels/lanes.js";
import type { ColumnType, FixedType, VariableType } from "../schema/column-type.js";
import { type ColumnData, type EncodedValues, endOf, type SymbolValues } from "./row-batch.js";

/** Gathers one column's values in memory, in the form that goes to disk. */
export interface ColumnBuilder {
  readonly length: number;
  /** The values so far. Valid until the builder next changes. */
  readonly data: ColumnData;
  /** Adds a value in its type's stored form, or null. */
  push(stored: unknown): void;
  /** Adds rows `from` to `to` of `data`. */
  append(data: ColumnData, from: number, to: number): void;
  /** Keeps only the first `length` values. */
  truncate(length: number): void;
}

/** An empty builder for values of this type. */
export function columnBuilder(type: ColumnType): ColumnBuilder {
  if (type.kind === "fixed") return new NumberBuilder(type);
  return type.kind === "symbol" ? new SymbolBuilder() : new EncodedBuilder(type);
}

/** `array`, or a copy of it with room for `length` elements. Doubling keeps the total copying linear. */
export function withRoom<T extends NumberArray | Uint8Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const size = Math.max(length, 2 * array.length);
  const larger = Buffer.isBuffer(array) ? Buffer.alloc(size) : new (array.constructor as new (size: number) => T)(size);
  copyValues(array as NumberArray, larger as NumberArray, 0);
  return larger as T;
}

class NumberBuilder implements ColumnBuilder {
  length = 0;
  data: NumberArray;
  readonly #null: Scalar;

  constructor({ lane }: FixedType) {
    this.data = new lane.Array(8);
    this.#null = lane.null;
  }

  push(stored: unknown): void {
    if (this.length === this.data.length) this.data = withRoom(this.data, this.length + 1);
    this.data[this.length++] = (stored ?? this.#null) as Scalar;
  }

  append(data: ColumnData, from: number, to: number): void {
    this.data = withRoom(this.data, this.length + to - from);
    copyValues((data as NumberArray).subarray(from, to), this.data, this.length);
    this.length += to - from;
  }

  truncate(length: number): void {
    this.length = length;
  }
}

/** Keeps one dictionary entry per row: repeats are merged once, by the location's own dictionary. */
class SymbolBuilder implements ColumnBuilder {
  readonly data = { ids: new Int32Array(8), dictionary: [] as string[] };

  get length(): number {
    return this.data.dictionary.length;
  }

  push(stored: unknown): void {
    const { data } = this;
    const row = data.dictionary.length;
    if (row === data.ids.length) data.ids = withRoom(data.ids, row + 1);
    data.ids[row] = stored === null ? -1 : row;
    data.dictionary.push((stored ?? "") as string);
  }

  append(data: ColumnData, from: number, to: number): void {
    const { ids, dictionary } = data as SymbolValues;
    for (let row = from; row < to; row++) this.push(ids[row] < 0 ? null : dictionary[ids[row]]);
  }

  truncate(length: number): void {
    this.data.dictionary.length = length;
  }
}

/** Keeps every end within 31 bits. */
const MAX_BUILDER_BYTES = 2 ** 31 - 1;

class EncodedBuilder implements ColumnBuilder {
  length = 0;
  readonly data = { ends: new Int32Array(8), bytes: Buffer.alloc(0) };
  readonly #type: VariableType;

  constructor(type: VariableType) {
    this.#type = type;
  }

  push(stored: unknown): void {
    const encoded = stored === null ? "" : this.#type.encode(stored);
    const isText = typeof encoded === "string";
    const size = isText ? Buffer.byteLength(encoded) : encoded.length;
    const start = this.#reserve(1, size);
    if (!isText) this.data.bytes.set(encoded, start);
    else if (size > 0) this.data.bytes.write(encoded, start, size);
    this.data.ends[this.length++] = stored === null ? ~start : start + size;
  }

  append(data: ColumnData, from: number, to: number): void {
    const { ends, bytes } = data as EncodedValues;
    const source = bytes.subarray(endOf(ends, from - 1), endOf(ends, to - 1));
    const start = this.#reserve(to - from, source.length);
    const shift = start - endOf(ends, from - 1);
    this.data.bytes.set(source, start);
    for (let row = from; row < to; row++) {
      this.data.ends[this.length++] = ends[row] < 0 ? ends[row] - shift : ends[row] + shift;
    }
  }

  truncate(length: number): void {
    this.length = length;
  }

  /** Makes room, and returns where the next value's bytes go. */
  #reserve(rows: number, byteCount: number): number {
    const { data } = this;
    const start = endOf(data.ends, this.length - 1);
    if (start + byteCount > MAX_BUILDER_BYTES) {
      throw new SplayedError("LIMIT", "One column of one batch may hold 2 GiB. Append it in smaller batches.");
    }
    data.ends = withRoom(data.ends, this.length + rows);
    data.bytes = withRoom(data.bytes, start + byteCount);
    return start;
  }
}
