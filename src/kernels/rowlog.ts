import { instantiate } from "./module.js";

/** What `assembly/rowlog.ts` exports. Its source documents each function. */
interface RowLogExports {
  heapBase(): number;
  stoppedAt(): number;
  lastBoundary(): number;
  seal(from: number, to: number): void;
  verify(from: number, to: number): number;
  takeRows(from: number, to: number, rows: number, limit: number): number;
  startRows(rows: number, count: number, used: number, fixedSize: number): number;
  finishRows(rows: number, count: number, used: number): number;
  gather(rows: number, count: number, field: number, width: number, out: number): void;
  gatherBytes(rows: number, count: number, used: number, ends: number, out: number): number;
}

/** Why `verify` returned. */
export const VerifyStop = { drained: 0, badHead: 1, badChecksum: 2, outOfPlace: 3 } as const;

const PAGE_BYTES = 65_536;

/** An instance of the row log's kernel. Its memory from `base` on is its owner's to lay out. */
export class RowLogKernel {
  readonly exports = instantiate<RowLogExports>("rowlog");
  readonly base = Math.ceil(this.exports.heapBase() / 64) * 64;
  /** Views of all of the memory. `reach` may replace them, and then older views are empty. */
  bytes: Buffer = Buffer.from(this.exports.memory.buffer);
  view: DataView = new DataView(this.exports.memory.buffer);

  /** Sees that the memory goes as far as `address`. */
  reach(address: number): void {
    if (address <= this.bytes.length) return;
    const { memory } = this.exports;
    memory.grow(Math.ceil((1.25 * address - this.bytes.length) / PAGE_BYTES));
    this.bytes = Buffer.from(memory.buffer);
    this.view = new DataView(memory.buffer);
  }
}
