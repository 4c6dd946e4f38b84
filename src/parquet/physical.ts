import { bytesOf, LANES, type Lane, type NumberArray } from "../kernels/lanes.js";
import { pageKernels } from "../kernels/pages.js";
import { Encoding, Physical, type SchemaElement } from "./metadata.js";
import { Scratch } from "./scratch.js";

/** Runs of bytes. Value `i` is from `starts[i]` up to `ends[i]`. */
export interface ByteRuns {
  readonly bytes: Buffer;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** Values as Parquet stores them, with no nulls among them. Booleans are bytes. */
export type PhysicalValues = NumberArray | ByteRuns;

/** The lanes of the physical types that are machine numbers. */
export const PHYSICAL_LANES: Readonly<Record<number, Lane | undefined>> = {
  [Physical.int32]: LANES.i32,
  [Physical.int64]: LANES.i64,
  [Physical.float]: LANES.f32,
  [Physical.double]: LANES.f64,
};

const INT96_BYTES = 12;
const scratch = new Scratch();

type Decoder = (bytes: Buffer, count: number, leaf: SchemaElement) => PhysicalValues;

function expectBytes(bytes: Buffer, length: number): void {
  if (!(length >= 0 && length <= bytes.length)) throw new Error("a page ends before its values do");
}

function widthOf({ physical = -1, width = -1 }: SchemaElement): number {
  return PHYSICAL_LANES[physical]?.width ?? (physical === Physical.int96 ? INT96_BYTES : width);
}

/** Runs that lie back to back. */
function adjacent(bytes: Buffer, lengths: Int32Array): ByteRuns {
  const edges = new Int32Array(lengths.length + 1);
  for (let index = 0; index < lengths.length; index++) {
    expectBytes(bytes, lengths[index] < 0 ? -1 : edges[index] + lengths[index]);
    edges[index + 1] = edges[index] + lengths[index];
  }
  return { bytes, starts: edges.subarray(0, -1), ends: edges.subarray(1) };
}

function plainBooleans(bytes: Buffer, count: number): Int8Array {
  expectBytes(bytes, count / 8);
  const values = new Int8Array(count);
  for (let index = 0; index < count; index++) values[index] = (bytes[index >> 3] >> (index & 7)) & 1;
  return values;
}

function plainRuns(bytes: Buffer, count: number): ByteRuns {
  expectBytes(bytes, 4 * count);
  const [starts, ends] = [new Int32Array(count), new Int32Array(count)];
  for (let index = 0, at = 0; index < count; index++) {
    starts[index] = at + 4;
    at += 4 + bytes.readUInt32LE(at);
    expectBytes(bytes, at);
    ends[index] = at;
  }
  return { bytes, starts, ends };
}

const plain: Decoder = (bytes, count, leaf) => {
  if (leaf.physical === Physical.boolean) return plainBooleans(bytes, count);
  if (leaf.physical === Physical.bytes) return plainRuns(bytes, count);
  const width = widthOf(leaf);
  expectBytes(bytes, width * count);
  const lane = PHYSICAL_LANES[leaf.physical as number];
  if (!lane) return adjacent(bytes, new Int32Array(count).fill(width));
  const values = scratch.array(lane, count);
  bytes.copy(bytesOf(values));
  return values;
};

function deltaLengths(bytes: Buffer, count: number): { lengths: Int32Array; rest: Buffer } {
  const { values, length } = pageKernels().undelta(bytes, 4, count);
  return { lengths: values.slice() as Int32Array, rest: bytes.subarray(length) };
}

function deltaLength(bytes: Buffer, count: number): ByteRuns {
  const { lengths, rest } = deltaLengths(bytes, count);
  return adjacent(rest, lengths);
}

/** Each value is some of the start of the one before, and a suffix. */
function deltaBytes(bytes: Buffer, count: number): ByteRuns {
  const { lengths: shared, rest } = deltaLengths(bytes, count);
  const suffixes = deltaLength(rest, count);
  const lengths = shared.map((length, index) => length + suffixes.ends[index] - suffixes.starts[index]);
  if (shared.some((length, index) => length < 0 || length > (lengths[index - 1] ?? 0))) {
    throw new Error("a value shares more with the one before it than there is");
  }
  const runs = adjacent(Buffer.alloc(lengths.reduce((sum, length) => sum + length, 0)), lengths);
  for (const [index, start] of runs.starts.entries()) {
    if (index > 0) runs.bytes.copyWithin(start, runs.starts[index - 1], runs.starts[index - 1] + shared[index]);
    suffixes.bytes.copy(runs.bytes, start + shared[index], suffixes.starts[index], suffixes.ends[index]);
  }
  return runs;
}

const streamSplit: Decoder = (bytes, count, leaf) => {
  const width = widthOf(leaf);
  expectBytes(bytes, width * count);
  const joined = Buffer.alloc(width * count);
  for (let stream = 0; stream < width; stream++) {
    for (let index = 0; index < count; index++) joined[index * width + stream] = bytes[stream * count + index];
  }
  return plain(joined, count, leaf);
};

const { boolean, int32, int64, float, double, bytes, fixed } = Physical;

/** By encoding, with the physical types that it is for if not all. */
const DECODERS: Readonly<Record<number, readonly [Decoder, ...physical: number[]]>> = {
  [Encoding.plain]: [plain],
  [Encoding.runs]: [(page, count) => new Int8Array(pageKernels().unpackRuns(page.subarray(4), 1, count, 2)), boolean],
  [Encoding.delta]: [(page, count, leaf) => pageKernels().undelta(page, widthOf(leaf), count).values, int32, int64],
  [Encoding.deltaLength]: [deltaLength, bytes],
  [Encoding.deltaBytes]: [deltaBytes, bytes, fixed],
  [Encoding.streamSplit]: [streamSplit, int32, int64, float, double, fixed],
};

/** Decodes `count` values of a page that does not use a dictionary. They are valid until the next call. */
export function decodeValues(encoding: number, page: Buffer, count: number, leaf: SchemaElement): PhysicalValues {
  if (count === 0) return plain(page, 0, leaf);
  const [decoder, ...physical] = DECODERS[encoding] ?? [];
  if (decoder && (physical.length === 0 || physical.includes(leaf.physical as number)))
    return decoder(page, count, leaf);
  throw new Error(`its encoding, number ${encoding}, is not one that splayed reads for this type`);
}
