import type { Figures } from "../kernels/figures.js";
import type { Lane, Scalar } from "../kernels/lanes.js";
import { readInt64, writeInt64 } from "./binary.js";

/** The length of one block's record. */
export const BLOCK_RECORD_BYTES = 40;

const AT = {
  min: 0,
  max: 8,
  heapEnd: 16,
  dataChecksum: 24,
  heapChecksum: 28,
  rows: 32,
  nulls: 34,
  nans: 36,
  flags: 38,
};
const ORDERED = 1;

/** What is recorded of one block of one column. */
export interface BlockRecord {
  readonly figures: Figures;
  /** The CRC-32 of the block's part of the `.dat` file. */
  readonly dataChecksum: number;
  /** Where the block's part of the `.bytes` or `.ovr` file ends, and its CRC-32. */
  readonly heapEnd: number;
  readonly heapChecksum: number;
}

/** Writes a record at `at`. `lane` is that of the column's values, if they are numbers. */
export function writeBlockRecord(bytes: Buffer, at: number, record: BlockRecord, lane: Lane | undefined): void {
  const { figures } = record;
  writeExtreme(bytes, at + AT.min, figures.min, lane);
  writeExtreme(bytes, at + AT.max, figures.max, lane);
  writeInt64(bytes, record.heapEnd, at + AT.heapEnd);
  bytes.writeUInt32LE(record.dataChecksum, at + AT.dataChecksum);
  bytes.writeUInt32LE(record.heapChecksum, at + AT.heapChecksum);
  bytes.writeUInt16LE(figures.rows, at + AT.rows);
  bytes.writeUInt16LE(figures.nulls, at + AT.nulls);
  bytes.writeUInt16LE(figures.nans, at + AT.nans);
  bytes.writeUInt16LE(figures.isOrdered ? ORDERED : 0, at + AT.flags);
}

/** Reads the record at `at`. */
export function readBlockRecord(bytes: Buffer, at: number, lane: Lane | undefined): BlockRecord {
  return {
    figures: {
      rows: bytes.readUInt16LE(at + AT.rows),
      nulls: bytes.readUInt16LE(at + AT.nulls),
      nans: bytes.readUInt16LE(at + AT.nans),
      min: readExtreme(bytes, at + AT.min, lane),
      max: readExtreme(bytes, at + AT.max, lane),
      isOrdered: (bytes.readUInt16LE(at + AT.flags) & ORDERED) !== 0,
    },
    dataChecksum: bytes.readUInt32LE(at + AT.dataChecksum),
    heapEnd: readInt64(bytes, at + AT.heapEnd),
    heapChecksum: bytes.readUInt32LE(at + AT.heapChecksum),
  };
}

function writeExtreme(bytes: Buffer, at: number, value: Scalar, lane: Lane | undefined): void {
  if (lane?.isFloat) bytes.writeDoubleLE(value as number, at);
  else if (typeof value === "bigint") bytes.writeBigInt64LE(value, at);
  else writeInt64(bytes, value, at);
}

function readExtreme(bytes: Buffer, at: number, lane: Lane | undefined): Scalar {
  if (lane?.isFloat) return bytes.readDoubleLE(at);
  return lane?.name === "i64" ? bytes.readBigInt64LE(at) : readInt64(bytes, at);
}
