import { blockKernels } from "../kernels/blocks.js";
import { type Figures, hasRange, joinFigures, NO_FIGURES } from "../kernels/figures.js";
import { bytesOf, LANES, type NumberArray, type Scalar } from "../kernels/lanes.js";
import { type Integers, pageKernels } from "../kernels/pages.js";
import type { Chunk } from "../rows/chunk.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { ColumnType, FixedType } from "../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../schema/column-types.js";
import { compareText } from "../schema/compare.js";
import { elementTypeOf } from "./fields.js";
import { Encoding } from "./metadata.js";
import { NumberDictionary } from "./number-dictionary.js";
import { checkPageSize, levels, packedIds, physicalNumbers, plain, presence, type Values } from "./page-parts.js";
import { Scratch } from "./scratch.js";
import { TextDictionary } from "./text-dictionary.js";

/** One column's rows of one block, which may come from several places. */
export interface Block {
  readonly rows: number;
  readonly parts: readonly { readonly reader: ColumnReader; readonly rows: RowSlice }[];
}

/** A page before it is compressed. */
export interface EncodedPage {
  /** Its levels, then its values. They are valid until the next page of any column is encoded. */
  readonly parts: readonly Uint8Array[];
  /** The number of its levels. */
  readonly count: number;
  readonly encoding: number;
  readonly figures: Figures;
}

/** Encodes one column chunk, a block to a page. Pages that use its dictionary come before those that do not. */
export interface PageEncoder {
  encode(block: Block): EncodedPage;
  dictionary?(): { readonly size: number; readonly bytes: Uint8Array };
  /** The least and the greatest value so far, as statistics hold them. */
  extremes?(): readonly [Uint8Array, Uint8Array] | undefined;
}

const MOST_NUMBERS = 2 ** 16;
/** Text keeps a dictionary unless nearly every value is new, since queries are much faster on ids. */
const MOST_DISTINCT = 0.95;
const FEW_TEXTS = 256;
const MOST_DICTIONARY_TEXT = 2 ** 22;
const LONGEST_EXTREME = 256;

const [valueScratch, idScratch] = [new Scratch(), new Scratch()];

/** An encoder for one chunk of a column. */
export function pageEncoder(type: ColumnType): PageEncoder {
  if (isText(type)) return new TextEncoder(type);
  if (type.kind === "fixed") return type === COLUMN_TYPES.char ? new ValueEncoder(type) : new NumberEncoder(type);
  return elementTypeOf(type) === type ? new ValueEncoder(type) : new ListEncoder(type);
}

class NumberEncoder implements PageEncoder {
  readonly #type: FixedType;
  readonly #dictionary: NumberDictionary;
  #usesDictionary: boolean;
  #total = NO_FIGURES;

  constructor(type: FixedType) {
    this.#type = type;
    this.#dictionary = new NumberDictionary(Math.max(4, type.lane.width));
    this.#usesDictionary = type !== COLUMN_TYPES.boolean;
  }

  encode(block: Block): EncodedPage {
    const { lane } = this.#type;
    const all = read(this.#type, block) as NumberArray;
    const figures = blockKernels().figures(lane, all);
    this.#total = joinFigures(this.#total, figures);
    const present = presence(all, lane.null, figures.nulls);
    const { parts, encoding } = this.#values(figures.nulls > 0 ? all.filter((value) => value !== lane.null) : all);
    return { parts: [present, ...parts], count: block.rows, encoding, figures };
  }

  dictionary(): NumberDictionary {
    return this.#dictionary;
  }

  /** Readers differ over where NaN belongs, so a chunk that has one has no extremes. A zero stands for both zeros. */
  extremes(): [Uint8Array, Uint8Array] | undefined {
    const { min, max, nans } = this.#total;
    const bytes = (value: Scalar): Uint8Array => plain(this.#type, [value]);
    return hasRange(this.#total) && nans === 0 ? [bytes(min === 0 ? -0 : min), bytes(max === 0 ? 0 : max)] : undefined;
  }

  #values(stored: NumberArray): Values {
    const type = this.#type;
    if (type === COLUMN_TYPES.boolean) return { parts: [plain(type, stored)], encoding: Encoding.plain };
    const values = physicalNumbers(type.lane, stored);
    const limit = Math.min(MOST_NUMBERS, this.#total.rows / 2);
    const ids = idScratch.array(LANES.i32, values.length) as Int32Array;
    this.#usesDictionary &&= values.length > 0 && this.#dictionary.assign(values, ids, limit);
    if (this.#usesDictionary) return packedIds(ids, this.#dictionary.size);
    if (type.lane.isFloat || values.length === 0) return { parts: [bytesOf(values)], encoding: Encoding.plain };
    return {
      parts: [pageKernels().delta(values as Integers)],
      encoding: Encoding.delta,
    };
  }
}

class TextEncoder implements PageEncoder {
  readonly #type: ColumnType;
  readonly #dictionary = new TextDictionary();
  /** How many entries the pages use. It stops at the first page that does without them. */
  #size = 0;
  #usesDictionary = true;
  #values = 0;
  #extremes: [string, string] | undefined;

  constructor(type: ColumnType) {
    this.#type = type;
  }

  encode(block: Block): EncodedPage {
    const page = this.#usesDictionary ? this.#pageOfIds(block) : undefined;
    if (page) return page;
    this.#usesDictionary = false;
    const values = read(this.#type, block) as (string | null)[];
    this.#widen(values);
    return plainPage(this.#type, values);
  }

  dictionary(): { size: number; bytes: Uint8Array } {
    return { size: this.#size, bytes: plain(this.#type, this.#dictionary.texts.slice(0, this.#size)) };
  }

  extremes(): [Uint8Array, Uint8Array] | undefined {
    const [min, max] = this.#extremes ?? [];
    if (min === undefined || max === undefined || min.length + max.length > LONGEST_EXTREME) return undefined;
    return [Buffer.from(min), Buffer.from(max)];
  }

  /** Undefined if the dictionary is no longer worth having. */
  #pageOfIds(block: Block): EncodedPage | undefined {
    const ids = idScratch.array(LANES.i32, block.rows) as Int32Array;
    let at = 0;
    for (const { reader, rows } of block.parts) {
      this.#dictionary.read(reader, rows, ids.subarray(at, at + rows.count));
      at += rows.count;
    }
    const figures = blockKernels().figures(LANES.i32, ids);
    const { texts, length } = this.#dictionary;
    this.#values += block.rows - figures.nulls;
    const repeats = texts.length <= Math.max(FEW_TEXTS, MOST_DISTINCT * this.#values);
    if (!repeats || texts.length === 0 || length > MOST_DICTIONARY_TEXT) return undefined;
    this.#widen(texts.slice(this.#size));
    this.#size = texts.length;
    const present = presence(ids, LANES.i32.null, figures.nulls);
    const { parts, encoding } = packedIds(figures.nulls > 0 ? ids.filter((id) => id >= 0) : ids, this.#size);
    return { parts: [present, ...parts], count: block.rows, encoding, figures };
  }

  #widen(texts: readonly (string | null)[]): void {
    for (const text of texts) {
      if (text === null) continue;
      this.#extremes ??= [text, text];
      if (compareText(text, this.#extremes[0]) < 0) this.#extremes[0] = text;
      else if (compareText(text, this.#extremes[1]) > 0) this.#extremes[1] = text;
    }
  }
}

/** For the types that are neither numbers nor plain text. */
class ValueEncoder implements PageEncoder {
  readonly #type: ColumnType;

  constructor(type: ColumnType) {
    this.#type = type;
  }

  encode(block: Block): EncodedPage {
    const type = this.#type;
    const values = read(type, block);
    if (type.kind !== "fixed") return plainPage(type, values as unknown[]);
    const page = plainPage(
      type,
      Array.from<unknown, unknown>(values, (value) => (value === type.lane.null ? null : value)),
    );
    return { ...page, figures: blockKernels().figures(type.lane, values as NumberArray) };
  }
}

/** The definition levels of a list. */
const [NULL_LIST, EMPTY_LIST, NULL_ELEMENT, ELEMENT] = [0, 1, 2, 3];

class ListEncoder implements PageEncoder {
  readonly #type: ColumnType;

  constructor(type: ColumnType) {
    this.#type = type;
  }

  encode(block: Block): EncodedPage {
    const lists = read(this.#type, block) as (unknown[] | null)[];
    const count = lists.reduce((sum, list) => sum + (list?.length || 1), 0);
    checkPageSize(8 * count);
    const [repetitions, definitions] = [new Int32Array(count).fill(1), new Int32Array(count)];
    const elements: unknown[] = [];
    let at = 0;
    for (const list of lists) {
      repetitions[at] = 0;
      if (!list?.length) definitions[at++] = list ? EMPTY_LIST : NULL_LIST;
      for (const element of list ?? []) {
        definitions[at++] = element === null ? NULL_ELEMENT : ELEMENT;
        if (element !== null) elements.push(element);
      }
    }
    const parts = [levels(repetitions, 1), levels(definitions, 2), plain(elementTypeOf(this.#type), elements)];
    return { parts, count, encoding: Encoding.plain, figures: figuresOf(lists) };
  }
}

function read(type: ColumnType, block: Block): Chunk {
  const chunk = type.kind === "fixed" ? valueScratch.array(type.lane, block.rows) : new Array(block.rows);
  let at = 0;
  for (const { reader, rows } of block.parts) {
    reader.fill(chunk, at, rows);
    at += rows.count;
  }
  return chunk;
}

function figuresOf(values: readonly unknown[]): Figures {
  const nulls = values.reduce<number>((sum, value) => sum + Number(value === null), 0);
  return { ...NO_FIGURES, rows: values.length, nulls, isOrdered: false };
}

function plainPage(type: ColumnType, values: unknown[]): EncodedPage {
  const figures = figuresOf(values);
  const parts = [
    presence(values, null, figures.nulls),
    plain(
      type,
      values.filter((value) => value !== null),
    ),
  ];
  return { parts, count: values.length, encoding: Encoding.plain, figures };
}
