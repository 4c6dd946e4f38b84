import { quote, SplayedError } from "../errors.js";
import { isLength } from "../format/binary.js";
import { checksum } from "../format/checksum.js";
import { type Field, fieldsOf } from "./fields.js";
import { Misfit } from "./meaning.js";
import { FOOTER, MAGIC } from "./metadata.js";
import type { Scratch } from "./scratch.js";
import type { ByteRange, ChunkPlace } from "./segments.js";
import { readStruct } from "./thrift.js";

/** Where a Parquet file's bytes come from. */
export interface ParquetSource {
  readonly path: string;
  readonly size: number;
  /** The CRC-32 of the footer and what follows it, if that is known. Every other byte is covered from there. */
  readonly footerChecksum?: number;
  read(into: Uint8Array, byteOffset: number): void;
  /** The error for bytes that are not what they should be. */
  fault(problem: string): SplayedError;
}

/** The footer's length, then the magic. */
const TAIL_BYTES = 8;

/** A Parquet file, ours or another tool's, with its footer read. */
export class ParquetFile {
  readonly path: string;
  readonly rows: number = 0;
  readonly fields: readonly Field[];
  /** The Arrow schema that pandas, polars and their kin leave in the footer, as a message in base64. */
  readonly arrowSchema: string | undefined;
  readonly #source: ParquetSource;
  /** By leaf, then by row group. Empty groups are left out. */
  readonly #places: ChunkPlace[][] = [];

  constructor(source: ParquetSource) {
    this.path = source.path;
    this.#source = source;
    const footer = this.reading(() => readStruct(FOOTER, this.#footerBytes()).value);
    this.fields = this.reading(() => fieldsOf(footer));
    this.arrowSchema = footer.notes?.find(({ key }) => key === "ARROW:schema")?.value;
    for (const { columns, rows } of footer.groups) {
      if (!isLength(rows)) throw source.fault("a row count is impossible");
      if (columns.some(({ otherFile }) => otherFile)) throw source.fault("its columns are in other files");
      for (const [leaf, { chunk }] of rows > 0 ? columns.entries() : []) {
        this.#places[leaf] ??= [];
        this.#places[leaf].push({ chunk, firstRow: this.rows, rows });
      }
      this.rows += rows;
    }
  }

  /** The chunks of a leaf, in order. */
  chunksOf(leaf: number): readonly ChunkPlace[] {
    return this.#places[leaf] ?? [];
  }

  /** Some bytes, which have passed their checksum if they have one. */
  read({ start, end, checksum: expected }: ByteRange, scratch?: Scratch): Buffer {
    if (!(start >= 0 && start <= end && end <= this.#source.size)) throw new Error("it points outside itself");
    const bytes = scratch?.bytes(end - start) ?? Buffer.allocUnsafe(end - start);
    this.#source.read(bytes, start);
    if (expected === undefined || checksum(bytes) === expected) return bytes;
    throw new Error(`bytes ${start} to ${end} fail their checksum`);
  }

  /** Runs a decoder, and turns whatever stops it into an error that names the file, and the column if it is given. */
  reading<T>(decode: () => T, column?: Pick<Field, "name" | "type">): T {
    try {
      return decode();
    } catch (error) {
      if (error instanceof SplayedError) throw error;
      if (error instanceof Misfit && column) {
        throw this.refusal(column.name, `has the value ${quote(error.value)}, which no ${column.type.name} can hold`);
      }
      throw this.#source.fault(`${column ? `in column ${quote(column.name)}, ` : ""}${(error as Error).message}`);
    }
  }

  /** The error for a column that is sound, but that we cannot hold. */
  refusal(column: string, problem: string): SplayedError {
    const advice = "Select the other columns with splayed query --select, and add --output for a file to import.";
    const message = `Column ${quote(column)} of ${this.path} ${problem}. ${advice}`;
    return new SplayedError("BAD_VALUE", message, { file: this.path, column });
  }

  #footerBytes(): Buffer {
    const { size, footerChecksum } = this.#source;
    const tail = this.read({ start: Math.max(0, size - TAIL_BYTES), end: size });
    const magic = tail.toString("latin1", 4);
    if (magic !== MAGIC)
      throw new Error(magic === "PARE" ? "it is encrypted" : "it does not end as a Parquet file does");
    return this.read({ start: size - TAIL_BYTES - tail.readUInt32LE(0), end: size, checksum: footerChecksum });
  }
}

/** The error for another tool's file that cannot be decoded. */
export function unreadable(file: string, problem: string): SplayedError {
  const message = `Cannot read ${file} as Parquet: ${problem}. Check that it is complete, or export it again.`;
  return new SplayedError("BAD_INPUT", message, { file });
}
