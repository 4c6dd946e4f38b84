import { BLOCK_RECORD_BYTES, type BlockRecord, writeBlockRecord } from "../format/block-record.js";
import type { SortColumn } from "../format/checkpoint.js";
import { checksum } from "../format/checksum.js";
import { figuresLane } from "../format/column-state.js";
import { FORMAT_VERSION } from "../format/version.js";
import { BLOCK_ROWS, bytesOf } from "../kernels/lanes.js";
import type { ColumnReader } from "../rows/column-source.js";
import { type RowSlice, subSlice } from "../rows/row-slice.js";
import {
  type ChunkMetadata,
  Codec,
  type ColumnNote,
  Encoding,
  FOOTER,
  MAGIC,
  OURS,
  PAGE_HEADER,
  type PageHeader,
  PageType,
  type RowGroup,
} from "./metadata.js";
import { type EncodedPage, type PageEncoder, pageEncoder } from "./page-encoders.js";
import { writeStruct } from "./thrift.js";
import { schemaOf, type WrittenColumn } from "./written-types.js";
import { zstdCompress } from "./zstd.js";

/** Some rows, with a reader for each column. */
export interface Piece {
  readonly readers: readonly ColumnReader[];
  readonly rows: RowSlice;
}

interface Packed {
  /** With its header. */
  readonly bytes: Buffer;
  readonly plainBytes: number;
}

/** A column chunk that is being gathered. */
interface OpenChunk {
  readonly encoder: PageEncoder;
  readonly pages: (Packed & Omit<EncodedPage, "parts">)[];
}

/** A row group is held in memory until it has this many rows, or this many compressed bytes. */
const GROUP_ROWS = 16 * BLOCK_ROWS;
const GROUP_BYTES = 2 ** 25;

const sumOf = <T>(items: readonly T[], size: (item: T) => number): number =>
  items.reduce((sum, item) => sum + size(item), 0);

/**
 * Writes a zstd Parquet file from start to end, in bounded memory. Each block of rows is one page of each column, and
 * has a block record as it would in a location, so our readers get the same figures and checksums from both.
 */
export class ParquetWriter {
  readonly #columns: readonly WrittenColumn[];
  readonly #sortedBy: RowGroup["sortedBy"];
  readonly #output: (bytes: Uint8Array, byteOffset: number) => void;
  readonly #groups: RowGroup[] = [];
  readonly #records: BlockRecord[][];
  #length = 0;
  /** The pieces of the block that is not yet full. */
  #waiting: Piece[] = [];
  #waitingRows = 0;
  #chunks: OpenChunk[] = [];
  #groupRows = 0;
  #groupBytes = 0;

  /** `sortedColumns` is a promise about the order in which rows will be added. */
  constructor(
    columns: readonly WrittenColumn[],
    sortedColumns: readonly SortColumn[],
    output: (bytes: Uint8Array, byteOffset: number) => void,
  ) {
    this.#columns = columns;
    this.#sortedBy = sortingColumns(columns, sortedColumns);
    this.#output = output;
    this.#records = columns.map(() => []);
    this.#write(Buffer.from(MAGIC));
  }

  /** Adds rows. They may not be read until their block is full, so their readers must last until then. */
  add({ readers, rows }: Piece): void {
    for (let from = 0; from < rows.count; ) {
      const to = Math.min(rows.count, from + BLOCK_ROWS - this.#waitingRows);
      this.#waiting.push({ readers, rows: subSlice(rows, from, to) });
      this.#waitingRows += to - from;
      from = to;
      if (this.#waitingRows === BLOCK_ROWS) this.#endBlock();
    }
  }

  /** Writes the rest. Returns the file's length, and the checksum of the footer and what follows it. */
  finish(): { bytes: number; footerChecksum: number } {
    if (this.#waitingRows > 0) this.#endBlock();
    if (this.#groupRows > 0) this.#endGroup();
    const notes = this.#columns.map((column, index) => this.#writeRecords(column, this.#records[index]));
    const footer = writeStruct(FOOTER, {
      version: 2,
      schema: [{ name: OURS, children: this.#columns.length }, ...this.#columns.flatMap(schemaOf)],
      rows: sumOf(this.#groups, ({ rows }) => rows),
      groups: this.#groups,
      notes: [{ key: OURS, value: JSON.stringify(notes) }],
      createdBy: `splayed version ${FORMAT_VERSION}.0.0`,
      columnOrders: this.#columns.map(() => ({ byType: {} })),
    });
    const tail = Buffer.concat([footer, bytesOf(Uint32Array.of(footer.length)), Buffer.from(MAGIC)]);
    this.#write(tail);
    return { bytes: this.#length, footerChecksum: checksum(tail) };
  }

  #endBlock(): void {
    for (const [index, { type }] of this.#columns.entries()) {
      this.#chunks[index] ??= { encoder: pageEncoder(type), pages: [] };
      const { encoder, pages } = this.#chunks[index];
      const block = this.#waiting.map(({ readers, rows }) => ({ reader: readers[index], rows }));
      const { parts, ...page } = encoder.encode({ rows: this.#waitingRows, parts: block });
      const levels = { definitionEncoding: Encoding.runs, repetitionEncoding: Encoding.runs };
      const data = { values: page.count, encoding: page.encoding, ...levels };
      const packed = pack(parts, { type: PageType.data, data });
      pages.push({ ...page, ...packed });
      this.#groupBytes += packed.bytes.length;
    }
    this.#groupRows += this.#waitingRows;
    [this.#waiting, this.#waitingRows] = [[], 0];
    if (this.#groupRows >= GROUP_ROWS || this.#groupBytes >= GROUP_BYTES) this.#endGroup();
  }

  #endGroup(): void {
    const columns = this.#chunks.map((open, index) => ({ offset: 0, chunk: this.#writeChunk(open, index) }));
    const plainBytes = sumOf(columns, ({ chunk }) => chunk.plainBytes ?? 0);
    this.#groups.push({ columns, plainBytes, rows: this.#groupRows, sortedBy: this.#sortedBy });
    [this.#chunks, this.#groupRows, this.#groupBytes] = [[], 0, 0];
  }

  #writeChunk({ encoder, pages }: OpenChunk, index: number): ChunkMetadata {
    const start = this.#length;
    const entries = pages[0].encoding === Encoding.dictionary ? encoder.dictionary?.() : undefined;
    const dictionary =
      entries &&
      pack([entries.bytes], {
        type: PageType.dictionary,
        dictionary: { values: entries.size, encoding: Encoding.plain },
      });
    if (dictionary) this.#write(dictionary.bytes);
    const dataOffset = this.#length;
    const heapChecksum = dictionary ? checksum(dictionary.bytes) : 0;
    for (const { bytes, figures } of pages) {
      this.#write(bytes);
      this.#records[index].push({ figures, dataChecksum: checksum(bytes), heapEnd: this.#length, heapChecksum });
    }

    const path = schemaOf(this.#columns[index]);
    const pageCounts = [...new Set(pages.map(({ encoding }) => encoding))].map((encoding) => {
      return {
        type: PageType.data as number,
        encoding,
        count: sumOf(pages, (page) => Number(page.encoding === encoding)),
      };
    });
    if (dictionary) pageCounts.unshift({ type: PageType.dictionary, encoding: Encoding.plain, count: 1 });
    const [min, max] = encoder.extremes?.() ?? [];
    return {
      physical: path.at(-1)?.physical as number,
      encodings: [...new Set([Encoding.runs, ...pageCounts.map(({ encoding }) => encoding)])],
      path: path.map(({ name }) => name),
      codec: Codec.zstd,
      values: sumOf(pages, ({ count }) => count),
      plainBytes: sumOf(pages, ({ plainBytes }) => plainBytes) + (dictionary?.plainBytes ?? 0),
      bytes: this.#length - start,
      dataOffset,
      dictionaryOffset: dictionary && start,
      statistics: path.length > 1 ? undefined : { nulls: sumOf(pages, ({ figures }) => figures.nulls), min, max },
      pageCounts,
    };
  }

  /** Nothing in Parquet's own metadata points at these bytes, so other readers pass over them. */
  #writeRecords({ type }: WrittenColumn, records: readonly BlockRecord[]): ColumnNote {
    const bytes = Buffer.alloc(BLOCK_RECORD_BYTES * records.length);
    for (const [block, record] of records.entries()) {
      writeBlockRecord(bytes, BLOCK_RECORD_BYTES * block, record, figuresLane(type));
    }
    const note = { type: type.spec, recordsAt: this.#length, checksum: checksum(bytes) };
    this.#write(bytes);
    return note;
  }

  #write(bytes: Uint8Array): void {
    this.#output(bytes, this.#length);
    this.#length += bytes.length;
  }
}

function pack(parts: readonly Uint8Array[], kind: Omit<PageHeader, "bytes" | "plainBytes">): Packed {
  const plainBytes = sumOf(parts, ({ length }) => length);
  const body = zstdCompress(parts, plainBytes);
  const header = writeStruct(PAGE_HEADER, { ...kind, plainBytes, bytes: body.length, checksum: checksum(body) | 0 });
  return { bytes: Buffer.concat([header, body]), plainBytes: header.length + plainBytes };
}

function sortingColumns(columns: readonly WrittenColumn[], sortedColumns: readonly SortColumn[]): RowGroup["sortedBy"] {
  const declared = sortedColumns.map(({ column, order }) => ({
    column: columns.findIndex(({ name }) => name === column),
    isDescending: order === "descending",
    nullsFirst: order === "ascending",
  }));
  return declared.length > 0 ? declared : undefined;
}
