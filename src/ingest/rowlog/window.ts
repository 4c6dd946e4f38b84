import type { SplayedError } from "../../errors.js";
import { RowLogKernel, VerifyStop } from "../../kernels/rowlog.js";
import { MAX_COLUMNS } from "../../schema/define-table.js";
import { refusal } from "../refusal.js";
import { HEAD_BYTES, KIND_AT, OVERHEAD_BYTES } from "./records.js";

/** The most rows in a batch. */
const BATCH_ROWS = 16_384;

/** Something wrong with the record that starts `at` bytes into a window. */
export interface Fault {
  readonly at: number;
  readonly problem: string;
}

/** What some bytes of a log hold. */
export interface Extent {
  /** How many of them are sound and whole transactions. */
  readonly length: number;
  /** What follows those, unless it is only unfinished. */
  readonly fault?: Fault;
}

/** The refusal of a log with a fault `byteOffset` bytes into it. */
export function damagedLog(file: string, byteOffset: number, problem: string): SplayedError {
  const advice = "Restore the log from a copy, or cut it off at that offset and give up the rest.";
  return refusal({ file, value: byteOffset }, `the record at byte offset ${byteOffset} ${problem}`, advice, "DAMAGED");
}

/** Part of a row log in the kernel's memory, with room to turn one batch of its rows into columns. */
export class LogWindow {
  readonly kernel = new RowLogKernel();
  /** The addresses of two lists: where each row of the batch is, and how much of it has been read. */
  readonly rows = this.kernel.base;
  readonly used = this.rows + 4 * BATCH_ROWS;
  /** The addresses of the log's bytes, and of the room for columns. */
  readonly start = this.used + 4 * BATCH_ROWS;
  out = this.start;

  /** Takes in and checks bytes that start outside a transaction. */
  load(bytes: Uint8Array): Extent {
    const { kernel, start } = this;
    this.out = start + bytes.length;
    // Columns take no more room than their rows, but for what aligns them.
    kernel.reach(this.out + bytes.length + 8 * (MAX_COLUMNS + 1));
    kernel.bytes.set(bytes, start);
    const stop = kernel.exports.verify(start, this.out);
    const length = kernel.exports.lastBoundary() - start;
    const at = kernel.exports.stoppedAt() - start;
    if (stop === VerifyStop.drained) return { length };
    if (stop === VerifyStop.outOfPlace)
      return { length, fault: { at, problem: "is of a kind that cannot come there" } };
    // A power cut can leave a file longer than what was written to it, with zeros for the rest.
    const checkAt = stop === VerifyStop.badHead ? at + KIND_AT + 1 : at + this.sizeAt(at) - 4;
    const isTorn = bytes.subarray(checkAt).every((byte) => byte === 0);
    return isTorn ? { length } : { length, fault: { at, problem: "fails its checksum" } };
  }

  /** The kind of the record that starts `at` bytes in. */
  kindAt(at: number): number {
    return this.kernel.bytes[this.start + at + KIND_AT];
  }

  /** The size of that record, with its head and its checksum. */
  sizeAt(at: number): number {
    return OVERHEAD_BYTES + this.kernel.view.getUint32(this.start + at, true);
  }

  /** The payload of that record. */
  payloadAt(at: number): Buffer {
    return this.kernel.bytes.subarray(this.start + at + HEAD_BYTES, this.start + at + this.sizeAt(at) - 4);
  }

  /** Makes a batch of the rows from `from` on, as far as `to` or another kind of record. `next` is where they end. */
  takeRows(from: number, to: number): { count: number; next: number } {
    const { exports } = this.kernel;
    const count = exports.takeRows(this.start + from, this.start + to, this.rows, BATCH_ROWS);
    return { count, next: exports.stoppedAt() - this.start };
  }

  /** Where a row of the batch starts. */
  offsetOf(row: number): number {
    return this.kernel.view.getUint32(this.rows + 4 * row, true) - this.start;
  }
}
