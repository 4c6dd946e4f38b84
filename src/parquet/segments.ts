import { BLOCK_RECORD_BYTES, readBlockRecord } from "../format/block-record.js";
import { figuresLane } from "../format/column-state.js";
import type { Figures } from "../kernels/figures.js";
import { BLOCK_ROWS, type Scalar } from "../kernels/lanes.js";
import type { ColumnType } from "../schema/column-type.js";
import { extremesOf, type Leaf } from "./fields.js";
import { Misfit, toChunk } from "./meaning.js";
import { type ChunkMetadata, Encoding, holdsIds, PAGE_HEADER, type PageHeader, PageType } from "./metadata.js";
import { readStruct } from "./thrift.js";

/** Some of a file's bytes, and their CRC-32 if it is known. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
  readonly checksum?: number;
}

/** The least that can be decoded: one page, or in another tool's file all the pages of a chunk of lists. */
export interface Segment extends ByteRange {
  readonly firstRow: number;
  readonly rows: number;
  readonly holdsIds: boolean;
  readonly figures?: Figures;
}

/** Where a column chunk's pages are. */
export interface ChunkMap {
  readonly dictionary: ByteRange;
  readonly segments: readonly Segment[];
}

/** One column's part of one row group. */
export interface ChunkPlace {
  readonly chunk: ChunkMetadata;
  readonly firstRow: number;
  readonly rows: number;
}

const USUAL_HEADER_BYTES = 256;

/** In our own files each block is one page, and its record says where that ends. */
export function mapByRecords({ chunk, firstRow, rows }: ChunkPlace, records: Buffer, type: ColumnType): ChunkMap {
  const pagesOfIds = chunk.pageCounts?.find(({ encoding }) => encoding === Encoding.dictionary)?.count ?? 0;
  const segments: Segment[] = [];
  let dictionary: ByteRange = { start: 0, end: 0 };
  for (let row = firstRow; row < firstRow + rows; row += BLOCK_ROWS) {
    const record = readBlockRecord(records, (row / BLOCK_ROWS) * BLOCK_RECORD_BYTES, figuresLane(type));
    const { figures, heapEnd: end, dataChecksum: checksum } = record;
    const start = segments.at(-1)?.end ?? chunk.dataOffset;
    segments.push({
      start,
      end,
      checksum,
      firstRow: row,
      rows: figures.rows,
      holdsIds: segments.length < pagesOfIds,
      figures,
    });
    dictionary = { start: chunk.dictionaryOffset ?? 0, end: chunk.dataOffset, checksum: record.heapChecksum };
  }
  return { dictionary, segments };
}

/** In other files the pages are found by going from one header to the next. */
export function mapByHeaders(place: ChunkPlace, leaf: Leaf, read: (range: ByteRange) => Buffer): ChunkMap {
  const { chunk, firstRow, rows } = place;
  // Writers give 0 for an offset that they do not use.
  const first = Math.min(chunk.dictionaryOffset || chunk.dataOffset, chunk.dataOffset || Infinity);
  const last = first + chunk.bytes;
  const segments: Segment[] = [];
  let dictionary: ByteRange = { start: 0, end: 0 };
  let row = firstRow;
  for (let start = first; row < firstRow + rows; ) {
    const { value: header, length } = readHeader(start, last, read);
    const end = start + length + header.bytes;
    const data = header.data ?? header.dataV2;
    if (header.bytes < 0 || (data?.values ?? 0) < 0) throw new Error("a page's length is impossible");
    if (header.type === PageType.dictionary) dictionary = { start, end };
    if (data && leaf.emptyLevel !== undefined) {
      return { dictionary, segments: [{ start, end: last, firstRow, rows, holdsIds: false }] };
    }
    if (data?.values)
      segments.push({ start, end, firstRow: row, rows: data.values, holdsIds: holdsIds(data.encoding) });
    row += data?.values ?? 0;
    start = end;
  }
  if (row > firstRow + rows) throw new Error("a column has more rows than its row group");
  return { dictionary, segments };
}

/** Only reading a header shows how long it is. */
function readHeader(
  start: number,
  last: number,
  read: (range: ByteRange) => Buffer,
): { value: PageHeader; length: number } {
  if (start >= last) throw new Error("a column has fewer rows than its row group");
  for (let length = USUAL_HEADER_BYTES; ; length *= 16) {
    const bytes = read({ start, end: Math.min(last, start + length) });
    try {
      return readStruct(PAGE_HEADER, bytes);
    } catch (error) {
      if (start + length >= last) throw error;
    }
  }
}

/**
 * What another tool's statistics say of a chunk. They count one row more than there is, so that they serve as bounds
 * and never as answers. For floats that row is a NaN, since statistics leave those out.
 */
export function figuresOfStatistics({ chunk, rows }: ChunkPlace, leaf: Leaf, type: ColumnType): Figures | undefined {
  const nulls = leaf.valueLevel === 0 ? 0 : chunk.statistics?.nulls;
  const extremes = extremesOf(leaf, chunk);
  if (type.kind !== "fixed" || nulls === undefined || nulls < 0 || nulls >= rows || !extremes) return undefined;
  try {
    const [min, max] = toChunk(extremes, leaf.meaning, type) as Scalar[];
    return min <= max
      ? { rows: rows + 1, nulls, nans: Number(type.lane.isFloat), min, max, isOrdered: false }
      : undefined;
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}
