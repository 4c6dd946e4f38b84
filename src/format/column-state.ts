import { NO_FIGURES } from "../kernels/figures.js";
import { LANES, type Lane } from "../kernels/lanes.js";
import type { ColumnType } from "../schema/column-type.js";
import type { ColumnDefinition } from "../schema/definition.js";
import type { BlockRecord } from "./block-record.js";
import { checksum } from "./checksum.js";
import { encodeName } from "./names.js";

/**
 * What a column's file is for. `data` has one fixed-width entry per row, and `heap` the bytes that those entries point
 * to; both are checksummed block by block. The others are read from the start, and have one running checksum each.
 */
export type FileRole = "data" | "blocks" | "heap" | "symbolEnds" | "symbolBytes";

/** The committed part of a file. Bytes past `length` do not exist, and with a length of 0 nor need the file. */
export interface FileState {
  readonly name: string;
  readonly length: number;
  /** The CRC-32 of the open block's bytes in a `data` or `heap` file, and of all the bytes in any other. */
  readonly checksum: number;
}

/** A file's state once these bytes have been added to its end. */
export function grownBy(file: FileState, bytes: Uint8Array): FileState {
  return { name: file.name, length: file.length + bytes.length, checksum: checksum(bytes, file.checksum) };
}

/** A column as of one checkpoint. */
export interface ColumnState {
  readonly rows: number;
  /** Has exactly the roles of {@link rolesOf} the column's type. */
  readonly files: Readonly<Record<FileRole, FileState>>;
  /** The figures of the rows past the last sealed block. */
  readonly openFigures: BlockRecord["figures"];
}

/** The files that a column of this type has, in the order in which a checkpoint lists them. */
export function rolesOf(type: ColumnType): FileRole[] {
  if (type.layout === "offsets") return ["data", "blocks", "heap"];
  if (type.layout === "numbers" || type.layout === "records") return ["data", "blocks"];
  const isStrictSymbol = type.kind === "symbol" && type.maxSymbols === undefined;
  return ["data", "blocks", ...(isStrictSymbol ? [] : (["heap"] as const)), "symbolEnds", "symbolBytes"];
}

/** The length of one row's entry in the `.dat` file. */
export function entryWidth(type: ColumnType): number {
  if (type.kind === "fixed") return type.lane.width;
  if (type.kind === "symbol") return 4;
  return type.width === undefined ? 8 : 1 + type.width;
}

/** The lane of the numbers that a block's least and greatest value are taken over, if the column has such. */
export function figuresLane(type: ColumnType): Lane | undefined {
  return type.kind === "fixed" ? type.lane : type.kind === "symbol" ? LANES.i32 : undefined;
}

/** A column with no rows. Each `edition` of a location has file names of its own. */
export function emptyColumnState({ name, type }: ColumnDefinition, edition: number): ColumnState {
  const stem = edition === 1 ? encodeName(name) : `${encodeName(name)}.${edition}`;
  const heap = type.kind === "symbol" ? "ovr" : "bytes";
  const suffixes = { data: "dat", blocks: "blocks", heap, symbolEnds: "sym", symbolBytes: "sym.bytes" };
  const files = rolesOf(type).map((role) => [role, { name: `${stem}.${suffixes[role]}`, length: 0, checksum: 0 }]);
  return { rows: 0, files: Object.fromEntries(files), openFigures: NO_FIGURES };
}

/** Whether a name is one that a file of a column, or of an index, could have. */
export function isColumnFileName(name: string): boolean {
  return /^[\w%~-]+(?:\.\d+)?\.(?:dat|blocks|bytes|ovr|sym|sym\.bytes|idx|idx\.blocks)$/.test(name);
}

/** The record of the open block, as it would be if it were sealed now. */
export function openBlockRecord({ files, openFigures }: ColumnState): BlockRecord {
  const heap: FileState | undefined = files.heap;
  return {
    figures: openFigures,
    dataChecksum: files.data.checksum,
    heapEnd: heap?.length ?? 0,
    heapChecksum: heap?.checksum ?? 0,
  };
}
