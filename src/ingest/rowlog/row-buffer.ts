import { SplayedError } from "../../errors.js";
import type { Lane } from "../../kernels/lanes.js";
import { RowLogKernel } from "../../kernels/rowlog.js";
import type { ColumnType } from "../../schema/column-type.js";
import type { TableDefinition } from "../../schema/definition.js";
import {
  encodeHeader,
  encodePreface,
  fieldWidth,
  HEAD_BYTES,
  KIND_AT,
  MAX_TRANSACTION_BYTES,
  OVERHEAD_BYTES,
  RecordKind,
} from "./records.js";

/** Past this many symbols the log starts afresh with a header, so that neither side has to remember them all. */
const MOST_SYMBOLS = 2 ** 16;
const NULL = -1;

/** Writes a stored value, or null, into the field at an address. */
type Setter = (at: number, stored: unknown) => void;

const LANE_SETTERS: Readonly<Record<Lane["name"], (view: DataView, at: number, value: never) => void>> = {
  i8: (view, at, value) => view.setInt8(at, value),
  i16: (view, at, value) => view.setInt16(at, value, true),
  u16: (view, at, value) => view.setUint16(at, value, true),
  i32: (view, at, value) => view.setInt32(at, value, true),
  i64: (view, at, value) => view.setBigInt64(at, value, true),
  f32: (view, at, value) => view.setFloat32(at, value, true),
  f64: (view, at, value) => view.setFloat64(at, value, true),
};

/** Rows that are waiting to be logged, as records. */
export class RowBuffer {
  readonly #kernel = new RowLogKernel();
  readonly #definition: TableDefinition;
  readonly #setters: readonly Setter[];
  readonly #widths: readonly number[];
  readonly #fixedSize: number;
  readonly #symbolIds = new Map<string, number>();
  #newSymbols: string[] = [];
  #newSymbolBytes = 0;
  #needsHeader = true;
  /** The addresses of the last record, of its end, and of the end of the row that is being added. */
  #last = 0;
  #end = this.#kernel.base;
  #rowEnd = 0;
  #transactionStart: number | undefined;

  constructor(definition: TableDefinition) {
    this.#definition = definition;
    this.#setters = definition.inputColumns.map(({ type }) => this.#setterOf(type));
    this.#widths = definition.inputColumns.map(({ type }) => fieldWidth(type));
    this.#fixedSize = this.#widths.reduce((sum, width) => sum + width);
  }

  /** How many bytes are waiting. */
  get size(): number {
    return this.#end - this.#kernel.base + this.#newSymbolBytes;
  }

  get inTransaction(): boolean {
    return this.#transactionStart !== undefined;
  }

  /** Adds a row of stored values. */
  add(values: readonly unknown[]): void {
    const kernel = this.#kernel;
    const start = this.#end;
    let at = start + HEAD_BYTES;
    this.#rowEnd = at;
    this.#extend(this.#fixedSize);
    for (let index = 0; index < values.length; index++) {
      this.#setters[index](at, values[index]);
      at += this.#widths[index];
    }
    const place = start === this.#transactionStart ? RecordKind.start : RecordKind.middle;
    kernel.view.setUint32(start, this.#rowEnd - start - HEAD_BYTES, true);
    kernel.bytes[start + KIND_AT] = this.inTransaction ? place : RecordKind.single;
    this.#last = start;
    this.#end = this.#rowEnd + OVERHEAD_BYTES - HEAD_BYTES;
  }

  startTransaction(): void {
    this.#transactionStart = this.#end;
  }

  finishTransaction(): void {
    if (this.#end !== this.#transactionStart) {
      const isOnly = this.#last === this.#transactionStart;
      this.#kernel.bytes[this.#last + KIND_AT] = isOnly ? RecordKind.single : RecordKind.end;
    }
    this.#transactionStart = undefined;
  }

  abortTransaction(): void {
    this.#end = this.#transactionStart ?? this.#end;
    this.#transactionStart = undefined;
  }

  /** Empties the buffer, and returns what to add to the log. The bytes are valid until the next row. */
  take(): Uint8Array[] {
    const { exports, base, bytes } = this.#kernel;
    exports.seal(base, this.#end);
    const parts = [
      ...(this.#needsHeader ? [encodeHeader(this.#definition)] : []),
      encodePreface({ sentNanos: BigInt(Date.now()) * 1_000_000n, symbols: this.#newSymbols }),
      bytes.subarray(base, this.#end),
    ];
    this.#end = base;
    this.#newSymbols = [];
    this.#newSymbolBytes = 0;
    this.#needsHeader = false;
    if (this.#symbolIds.size > MOST_SYMBOLS) this.startAfresh();
    return parts;
  }

  /** Makes what follows a log that needs nothing before it. The buffer must be empty. */
  startAfresh(): void {
    this.#symbolIds.clear();
    this.#needsHeader = true;
  }

  #setterOf(type: ColumnType): Setter {
    const kernel = this.#kernel;
    if (type.kind === "fixed") {
      const set = LANE_SETTERS[type.lane.name];
      return (at, stored) => set(kernel.view, at, (stored ?? type.lane.null) as never);
    }
    if (type.kind === "symbol") {
      return (at, stored) => kernel.view.setInt32(at, stored === null ? NULL : this.#idOf(stored as string), true);
    }
    return (at, stored) => {
      const length = stored === null ? NULL : this.#addBytes(type.encode(stored));
      kernel.view.setInt32(at, length, true);
    };
  }

  #idOf(text: string): number {
    const known = this.#symbolIds.get(text);
    if (known !== undefined) return known;
    this.#checkSize(Buffer.byteLength(text));
    this.#newSymbolBytes += 4 + Buffer.byteLength(text);
    this.#newSymbols.push(text);
    this.#symbolIds.set(text, this.#symbolIds.size);
    return this.#symbolIds.size - 1;
  }

  #addBytes(encoded: Uint8Array | string): number {
    const at = this.#rowEnd;
    const length = typeof encoded === "string" ? Buffer.byteLength(encoded) : encoded.length;
    this.#extend(length);
    if (typeof encoded === "string") this.#kernel.bytes.write(encoded, at, length);
    else this.#kernel.bytes.set(encoded, at);
    return length;
  }

  #extend(length: number): void {
    this.#checkSize(length);
    this.#rowEnd += length;
    this.#kernel.reach(this.#rowEnd + OVERHEAD_BYTES);
  }

  #checkSize(more: number): void {
    const size = this.#rowEnd + more + OVERHEAD_BYTES - this.#kernel.base + this.#newSymbolBytes;
    if (size <= MAX_TRANSACTION_BYTES) return;
    throw new SplayedError("LIMIT", "A row or a transaction may take 256 MiB of a row log. Make it smaller.");
  }
}
