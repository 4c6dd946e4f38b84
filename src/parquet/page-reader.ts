import { checksum } from "../format/checksum.js";
import { copyValues, LANES, type Lane, type NumberArray } from "../kernels/lanes.js";
import { pageKernels } from "../kernels/pages.js";
import { type Chunk, newChunk, nullOf } from "../rows/chunk.js";
import { copyRun, gatherValues, scatterValues } from "../rows/chunk-copy.js";
import type { ColumnType } from "../schema/column-type.js";
import { decompress } from "./decompress.js";
import { elementTypeOf, type Leaf } from "./fields.js";
import { toChunk } from "./meaning.js";
import { Encoding, holdsIds, PAGE_HEADER, type PageHeader } from "./metadata.js";
import { decodeValues } from "./physical.js";
import { Scratch } from "./scratch.js";
import { readStruct } from "./thrift.js";

/** A page's rows: `values` themselves or, given `ids`, the entries of the dictionary `values` that those choose. */
export interface PageRows {
  readonly values: Chunk;
  readonly ids?: Int32Array;
  readonly hasNulls?: boolean;
}

interface Page {
  readonly header: PageHeader;
  readonly body: Buffer;
}

/** A data page taken apart. Levels are missing where every value is there, and is a row of its own. */
interface Parts {
  readonly count: number;
  readonly encoding: number;
  readonly repetitions?: Int32Array;
  readonly definitions?: Int32Array;
  readonly values: Buffer;
}

const bitsFor = (greatest: number): number => 32 - Math.clz32(greatest);

/** Decodes the pages of one column chunk into stored values of one type. */
export class PageReader {
  readonly #leaf: Leaf;
  readonly #codec: number;
  /** For a list, that of its elements. */
  readonly #type: ColumnType;
  readonly #loadDictionary: () => Buffer;
  readonly #scratch = new Scratch();
  #dictionary: Chunk | undefined;

  /** `loadDictionary` gives the chunk's dictionary page, when it is first needed. */
  constructor(leaf: Leaf, codec: number, type: ColumnType, loadDictionary: () => Buffer) {
    this.#leaf = leaf;
    this.#codec = codec;
    this.#type = elementTypeOf(type);
    this.#loadDictionary = loadDictionary;
  }

  /** The dictionary's entries, and after them a null. */
  get dictionary(): Chunk {
    if (this.#dictionary) return this.#dictionary;
    const [page] = this.#pagesIn(this.#loadDictionary());
    const count = page?.header.dictionary?.values;
    if (count === undefined) throw new Error("a dictionary is missing");
    const entries = this.#decode(Encoding.plain, decompress(this.#codec, page.body, page.header.plainBytes), count);
    this.#dictionary = newChunk(this.#type, count + 1);
    copyRun(entries, 0, this.#dictionary, 0, count);
    this.#dictionary[count] = nullOf(this.#type);
    return this.#dictionary;
  }

  /** The rows of one page of plain values, or of whole pages of lists. They are valid until the next call. */
  read(bytes: Buffer, rows: number): PageRows {
    const pages = this.#pagesIn(bytes).filter(({ header }) => header.data ?? header.dataV2);
    // Read now, since that would overwrite a page that had been decompressed.
    if (pages.some(({ header }) => holdsIds((header.data ?? header.dataV2)?.encoding ?? -1))) void this.dictionary;
    const isList = this.#leaf.emptyLevel !== undefined;
    const decoded = isList ? { values: this.#lists(pages) } : this.#entries(this.#partsOf(pages[0]));
    if (((decoded as PageRows).ids ?? decoded.values).length !== rows)
      throw new Error("a page has too few or too many rows");
    return decoded;
  }

  #pagesIn(bytes: Buffer): Page[] {
    const pages: Page[] = [];
    for (let at = 0; at < bytes.length; ) {
      const { value: header, length } = readStruct(PAGE_HEADER, bytes.subarray(at));
      const body = bytes.subarray(at + length, at + length + header.bytes);
      if (body.length !== header.bytes) throw new Error("a page is cut short");
      // In our own files a checksum has covered these bytes already, with their header.
      const expected = this.#leaf.note ? undefined : header.checksum;
      if (expected !== undefined && checksum(body) !== expected >>> 0) throw new Error("a page fails its checksum");
      pages.push({ header, body });
      at += length + body.length;
    }
    return pages;
  }

  #partsOf({ header: { data, dataV2, plainBytes }, body }: Page): Parts {
    const { values: count, encoding } = (data ?? dataV2) as { values: number; encoding: number };
    let rest = data ? decompress(this.#codec, body, plainBytes) : body;
    const takeLevels = (greatest: number, knownLength?: number, levelEncoding: number = Encoding.runs) => {
      if (greatest === 0 && data) return undefined;
      if (levelEncoding !== Encoding.runs) throw new Error("its levels are in an encoding that splayed does not read");
      const [start, end] = knownLength === undefined ? [4, 4 + rest.readUInt32LE(0)] : [0, knownLength];
      const runs = rest.subarray(start, end);
      rest = rest.subarray(end);
      if (greatest === 0 || (this.#leaf.emptyLevel === undefined && isOneRun(runs, count, greatest))) return undefined;
      return pageKernels()
        .unpackRuns(runs, bitsFor(greatest), count, greatest + 1)
        .slice();
    };
    const depth = this.#leaf.emptyLevel === undefined ? 0 : 1;
    const repetitions = takeLevels(depth, dataV2?.repetitionBytes, data?.repetitionEncoding);
    const definitions = takeLevels(this.#leaf.valueLevel, dataV2?.definitionBytes, data?.definitionEncoding);
    const isCompressed = !data && dataV2?.isCompressed !== false;
    const values = isCompressed ? decompress(this.#codec, rest, plainBytes - body.length + rest.length) : rest;
    return { count, encoding, repetitions, definitions, values };
  }

  /** An entry for each level, which is null where there is no value. */
  #entries({ count, encoding, definitions, values: bytes }: Parts): PageRows {
    const places = definitions && placesOf(definitions, this.#leaf.valueLevel);
    const present = places?.length ?? count;
    const keep = <C extends Chunk>(dense: C, lane: Lane | undefined, none: unknown): C => {
      if (!lane && present === count) return dense;
      const entries = lane ? this.#scratch.array(lane, count) : new Array(count);
      if (places && present < count) scatterValues(dense, (entries as unknown[]).fill(none), places);
      else copyValues(dense as NumberArray, entries as NumberArray, 0);
      return entries as C;
    };
    const type = this.#type;
    if (!holdsIds(encoding)) {
      return {
        values: keep(
          this.#decode(encoding, bytes, present),
          type.kind === "fixed" ? type.lane : undefined,
          nullOf(type),
        ),
      };
    }
    const values = this.dictionary;
    const size = values.length - 1;
    const ids = pageKernels().unpackRuns(bytes.subarray(1), bytes[0] ?? 0, present, size);
    return { values, ids: keep(ids, LANES.i32, size), hasNulls: present < count };
  }

  #lists(pages: readonly Page[]): unknown[] {
    const emptyLevel = this.#leaf.emptyLevel as number;
    const none = nullOf(this.#type);
    const lists: (unknown[] | null)[] = [];
    for (const page of pages) {
      const parts = this.#partsOf(page);
      const { values, ids } = this.#entries(parts);
      const elements = ids ? newChunk(this.#type, ids.length) : values;
      if (ids) gatherValues(values, 0, ids, elements, 0);
      for (const [at, level] of (parts.definitions as Int32Array).entries()) {
        if (parts.repetitions?.[at] === 0) lists.push(level < emptyLevel ? null : []);
        if (level > emptyLevel) (lists.at(-1) as unknown[]).push(elements[at] === none ? null : elements[at]);
      }
    }
    return lists;
  }

  #decode(encoding: number, bytes: Buffer, count: number): Chunk {
    return toChunk(decodeValues(encoding, bytes, count, this.#leaf.element), this.#leaf.meaning, this.#type);
  }
}

/** Whether these runs are just `level`, `count` times. That is how nearly every page says that it has no null. */
function isOneRun(runs: Buffer, count: number, level: number): boolean {
  let [header, at] = [0, 0];
  do header += (runs[at] & 127) * 128 ** at;
  while (runs[at++] > 127 && at < 5);
  return header === 2 * count && runs[at] === level;
}

function placesOf(levels: Int32Array, level: number): Int32Array {
  const places = new Int32Array(levels.length);
  let found = 0;
  for (let at = 0; at < levels.length; at++) if (levels[at] === level) places[found++] = at;
  return places.subarray(0, found);
}
