import { SplayedError } from "../errors.js";
import { BLOCK_RECORD_BYTES } from "../format/block-record.js";
import { type Figures, joinFigures } from "../kernels/figures.js";
import { BLOCK_ROWS, bytesOf, LANES, type NumberArray } from "../kernels/lanes.js";
import { pageKernels } from "../kernels/pages.js";
import type { Chunk } from "../rows/chunk.js";
import { copyRun, gatherValues } from "../rows/chunk-copy.js";
import type { ColumnReader, Dictionary } from "../rows/column-source.js";
import { offsetsOf, type RowSlice } from "../rows/row-slice.js";
import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import type { Field, Leaf } from "./fields.js";
import type { ParquetFile } from "./file.js";
import { PageReader, type PageRows } from "./page-reader.js";
import { Scratch } from "./scratch.js";
import { type ChunkMap, figuresOfStatistics, mapByHeaders, mapByRecords, type Segment } from "./segments.js";

/** Bounds the memory that columns hold between reads. */
export interface PageBudget {
  used(column: ParquetColumn, bytes: number): void;
}

/** What a decoded value that is not a number costs beyond its bytes, roughly. */
const OBJECT_BYTES = 40;

const pageBytes = new Scratch();

/** The part of some rows that lies in one segment, as offsets within it: a range, or a list. */
type Visitor = (page: PageRows, done: number, start: number, count: number, offsets?: Uint16Array) => void;

/** One column of a Parquet file. It reads only the pages that it is asked for, and keeps the latest one decoded. */
export class ParquetColumn implements ColumnReader {
  /** Columns of one file are read in turn, so the budget unloads none of them for the sake of another. */
  readonly folder: string;
  readonly #file: ParquetFile;
  readonly #field: Field;
  readonly #type: ColumnType;
  readonly #budget: PageBudget | undefined;
  readonly #maps: ChunkMap[] = [];
  #records: Buffer | undefined;
  #chunk: { readonly index: number; readonly pages: PageReader; dictionary?: Dictionary } | undefined;
  #page: { readonly segment: Segment; readonly rows: PageRows } | undefined;

  /** `type` is the field's own, or a wider one. */
  constructor(file: ParquetFile, field: Field, type: ColumnType, budget?: PageBudget) {
    this.folder = file.path;
    this.#file = file;
    this.#field = field;
    this.#type = type;
    this.#budget = budget;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    this.#visit(rows, ({ values, ids }, done, start, count, offsets) => {
      if (ids)
        lookUp(values, offsets ? pick(ids, start, offsets) : ids.subarray(start, start + count), into, at + done);
      else if (offsets) gatherValues(values, start, offsets, into, at + done);
      else copyRun(values, start, into, at + done, count);
    });
  }

  figures(rows: RowSlice): Figures | undefined {
    const { leaf, type: stored } = this.#field;
    const type = this.#type;
    if (!leaf) return undefined;
    if (leaf.note) {
      const { figures } = this.#segmentAt(this.#chunkAt(rows.first), rows.first);
      if (!figures || type.kind !== "fixed" || type === stored) return figures;
      const widen = type.lane === LANES.i64 ? BigInt : Number;
      return { ...figures, min: widen(figures.min), max: widen(figures.max) };
    }
    const chunks = this.#file.chunksOf(leaf.index).slice(this.#chunkAt(rows.first), this.#chunkAt(lastOf(rows)) + 1);
    return chunks.map((place) => figuresOfStatistics(place, leaf, type)).reduce((a, b) => a && b && joinFigures(a, b));
  }

  symbols(rows: RowSlice): { dictionary: Dictionary; ids: ColumnReader } | undefined {
    if (this.#type.kind !== "symbol" || !this.#field.leaf) return undefined;
    const index = this.#chunkAt(rows.first);
    for (let row = rows.first; row <= lastOf(rows); ) {
      const segment = this.#chunkAt(row) === index ? this.#segmentAt(index, row) : undefined;
      if (!segment?.holdsIds) return undefined;
      row = segment.firstRow + segment.rows;
    }
    const chunk = this.#open(index);
    const entries = this.#reading(() => chunk.pages.dictionary) as string[];
    chunk.dictionary ??= { size: entries.length - 1, get: (id) => entries[id] };
    const ids: ColumnReader = {
      fill: (into, at, slice) => this.#fillIds(into as Int32Array, at, slice),
      figures: (slice) => (this.#leaf.note ? this.figures(slice) : undefined),
    };
    return { dictionary: chunk.dictionary, ids };
  }

  /** Gives up what has been decoded. */
  unload(): void {
    this.#chunk = this.#page = undefined;
  }

  get #leaf(): Leaf {
    if (this.#field.leaf) return this.#field.leaf;
    throw this.#file.refusal(
      this.#field.name,
      "is a struct, a map, an interval or a kind of list that no column type holds",
    );
  }

  #fillIds(into: Int32Array, at: number, rows: RowSlice): void {
    this.#visit(rows, ({ values, ids, hasNulls }, done, start, count, offsets) => {
      const target = into.subarray(at + done, at + done + count);
      target.set(
        offsets ? pick(ids as Int32Array, start, offsets) : (ids as Int32Array).subarray(start, start + count),
      );
      if (!hasNulls) return;
      for (let row = 0; row < count; row++)
        if (target[row] === values.length - 1) target[row] = LANES.i32.null as number;
    });
  }

  /** Decodes each segment that has any of these rows, in order. */
  #visit(rows: RowSlice, visit: Visitor): void {
    const offsets = rows.mask ? offsetsOf(rows) : undefined;
    for (let done = 0; done < rows.count; ) {
      const row = rows.first + (offsets ? offsets[done] : done);
      const index = this.#chunkAt(row);
      const segment = this.#segmentAt(index, row);
      const end = segment.firstRow + segment.rows - rows.first;
      let to = offsets && end < rows.span ? done : Math.min(rows.count, end);
      while (offsets && to < rows.count && offsets[to] < end) to++;
      const start = (offsets ? rows.first : row) - segment.firstRow;
      visit(this.#decoded(index, segment), done, start, to - done, offsets?.subarray(done, to));
      done = to;
    }
  }

  #decoded(index: number, segment: Segment): PageRows {
    if (this.#page?.segment === segment) return this.#page.rows;
    const { pages } = this.#open(index);
    this.#page = undefined;
    const rows = this.#reading(() => pages.read(this.#file.read(segment, pageBytes), segment.rows));
    this.#page = { segment, rows };
    this.#account(index, segment.rows);
    return rows;
  }

  #open(index: number): { readonly pages: PageReader; dictionary?: Dictionary } {
    if (this.#chunk?.index === index) return this.#chunk;
    const { codec } = this.#file.chunksOf(this.#leaf.index)[index].chunk;
    const pages = new PageReader(this.#leaf, codec, this.#type, () => this.#file.read(this.#mapOf(index).dictionary));
    this.#chunk = { index, pages };
    this.#account(index, 0);
    return this.#chunk;
  }

  /** No page and dictionary together hold more than their chunk does. */
  #account(index: number, pageRows: number): void {
    const { chunk } = this.#file.chunksOf(this.#leaf.index)[index];
    const valueBytes = this.#type.kind === "fixed" || this.#type === COLUMN_TYPES.symbol ? 8 : OBJECT_BYTES;
    this.#budget?.used(this, (chunk.plainBytes ?? chunk.bytes) + valueBytes * pageRows);
  }

  #chunkAt(row: number): number {
    if (row < this.#file.rows) return indexAt(this.#file.chunksOf(this.#leaf.index), row);
    throw new SplayedError("BAD_ARGUMENT", `${this.#file.path} has ${this.#file.rows} rows, and no row ${row}.`);
  }

  #segmentAt(index: number, row: number): Segment {
    const { segments } = this.#mapOf(index);
    return segments[indexAt(segments, row)];
  }

  #mapOf(index: number): ChunkMap {
    this.#maps[index] ??= this.#reading(() => {
      const [file, leaf] = [this.#file, this.#leaf];
      const place = file.chunksOf(leaf.index)[index];
      if (!leaf.note) return mapByHeaders(place, leaf, (range) => file.read(range));
      const { recordsAt: start, checksum } = leaf.note;
      this.#records ??= file.read({
        start,
        end: start + BLOCK_RECORD_BYTES * Math.ceil(file.rows / BLOCK_ROWS),
        checksum,
      });
      return mapByRecords(place, this.#records, this.#field.type);
    });
    return this.#maps[index];
  }

  #reading<T>(decode: () => T): T {
    return this.#file.reading(decode, { name: this.#field.name, type: this.#type });
  }
}

const lastOf = ({ first, span }: RowSlice): number => first + Math.max(0, span - 1);

/** The kernel is several times faster, but has to be given a copy of the dictionary. */
function lookUp(dictionary: Chunk, ids: Int32Array, into: Chunk, at: number): void {
  if (Array.isArray(dictionary) || dictionary.BYTES_PER_ELEMENT < 4 || dictionary.length > 4 * ids.length) {
    gatherValues(dictionary, 0, ids, into, at);
  } else {
    bytesOf(into as NumberArray).set(pageKernels().lookUp(dictionary, ids), at * dictionary.BYTES_PER_ELEMENT);
  }
}

function pick(ids: Int32Array, start: number, offsets: Uint16Array): Int32Array {
  const picked = new Int32Array(offsets.length);
  gatherValues(ids, start, offsets, picked, 0);
  return picked;
}

/** The last of these ascending parts that starts at or before `row`. */
function indexAt(parts: readonly { readonly firstRow: number }[], row: number): number {
  let [low, high] = [0, parts.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (parts[middle].firstRow <= row) low = middle;
    else high = middle - 1;
  }
  return low;
}
