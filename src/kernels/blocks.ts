import type { Figures } from "./figures.js";
import { BLOCK_ROWS, copyValues, LANES, type Lane, type NumberArray, type Scalar } from "./lanes.js";
import { instantiate } from "./module.js";

/** The kernels that there are for each lane. */
interface LaneKernels {
  keepRange(address: number, rows: number, low: Scalar, high: Scalar, except: Scalar, invert: boolean): number;
  figures(rows: number, nullValue: Scalar, lowest: Scalar, highest: Scalar): void;
  sum(address: number, rows: number, nullValue: Scalar): number;
}

type Exports = Record<"WINDOWS" | "VALUES" | "OPERANDS" | "MASK" | "OFFSETS" | "RESULT", { value: number }> & {
  [Name in keyof LaneKernels as `${Name}_${Lane["name"]}`]: LaneKernels[Name];
} & {
  listRows(rows: number): void;
  gather(address: number, count: number, width: number): void;
  combineIntegers(rows: number, operation: number): number;
};

/** `floor` rounds the first operand down to a multiple of the second, which must be positive. */
export type IntegerOperation = (typeof INTEGER_OPERATIONS)[number];
const INTEGER_OPERATIONS = ["+", "-", "*", "%", "floor"] as const;

/** The values that a comparison keeps: those from `low` to `high` other than `except` or, inverted, all the others. */
export interface ValueRange {
  readonly low: Scalar;
  readonly high: Scalar;
  readonly except: Scalar;
  readonly invert: boolean;
}

/** The length of a mask for this many rows: one bit a row, lowest bit first, in whole 64-bit words. */
export function maskLength(rows: number): number {
  return 8 * Math.ceil(rows / 64);
}

const SLAB_BYTES = 2 ** 16;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** A mask of this many rows with none set. Masks share buffers, since making one for each costs more than filling it. */
export function newMask(rows: number): Uint8Array {
  const length = maskLength(rows);
  if (slabUsed + length > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(Math.max(SLAB_BYTES, length)), 0];
  slabUsed += length;
  return new Uint8Array(slab, slabUsed - length, length);
}

/**
 * The SIMD loops over one block. They take values by their address in WebAssembly memory, which files are read straight
 * into. Everyone shares that memory, so what is put there must be used before anything else can run.
 */
class BlockKernels {
  /** For the group kernels and the windows, which are in the same module. */
  readonly exports = instantiate<Exports>("blocks");
  readonly bytes = new Uint8Array(this.exports.memory.buffer);
  /** The addresses of two buffers that hold a block of values each. */
  readonly buffers = [this.exports.VALUES.value, this.exports.OPERANDS.value] as const;
  readonly #mask = new Uint8Array(this.bytes.buffer, this.exports.MASK.value, BLOCK_ROWS / 8);
  /** The mask that is in the kernels' memory. Masks are never changed once made. */
  #held: Uint8Array | undefined;
  readonly #offsets = new Uint16Array(this.bytes.buffer, this.exports.OFFSETS.value, BLOCK_ROWS);
  /** The mask whose rows those are. */
  #listed: Uint8Array | undefined;
  readonly #result = new DataView(this.bytes.buffer, this.exports.RESULT.value);
  readonly #byLane = new Map(Object.values(LANES).map((lane) => [lane, kernelsOf(this.exports, lane)]));

  /** The memory at an address, by default the first buffer, as `rows` values of a lane. */
  values(lane: Lane, rows: number, address = this.buffers[0]): NumberArray {
    return new lane.Array(this.bytes.buffer, address, rows);
  }

  /** Those of `span` rows that are in `range` and, if there is one, in `mask`. */
  keepRange(
    lane: Lane,
    address: number,
    span: number,
    { low, high, except, invert }: ValueRange,
    mask: Uint8Array | null,
  ): { mask: Uint8Array; count: number } {
    const own = this.#mask;
    if (mask) {
      this.#use(mask);
    } else {
      own.fill(0xff);
      if (span < BLOCK_ROWS) own.fill(0, span >> 3)[span >> 3] = (1 << (span & 7)) - 1;
    }
    const count = this.#kernelsOf(lane).keepRange(address, span, low, high, except, invert);
    const kept = newMask(span);
    kept.set(kept.length === own.length ? own : own.subarray(0, kept.length));
    this.#held = kept;
    return { mask: kept, count };
  }

  /** Copies the `count` values that `mask` keeps from a window to the first buffer. */
  compact(lane: Lane, address: number, mask: Uint8Array, count: number): void {
    this.offsetsIn(mask);
    this.exports.gather(address, count, lane.width);
  }

  /** A buffer that starts with the offsets of the rows that `mask` keeps, until it is asked about another. */
  offsetsIn(mask: Uint8Array): Uint16Array {
    if (mask === this.#listed) return this.#offsets;
    this.#use(mask);
    this.exports.listRows(8 * mask.length);
    this.#listed = mask;
    return this.#offsets;
  }

  /** The sum of the values that are not null, exact for integers, and how many they are. */
  sum(lane: Lane, address: number, rows: number): { sum: Scalar; count: number } {
    const count = this.#kernelsOf(lane).sum(address, rows, lane.null);
    const result = this.#result;
    const sum = lane.isFloat
      ? result.getFloat64(0, true)
      : (result.getBigInt64(0, true) << 32n) + result.getBigInt64(8, true);
    return { sum, count };
  }

  /**
   * Combines 64-bit integers row by row. Null in gives null out, as does a remainder by zero. Returns the first row
   * whose result does not fit, or -1. It overwrites both buffers.
   */
  combine(operation: IntegerOperation, left: BigInt64Array, right: BigInt64Array, into: BigInt64Array): number {
    const [values, operands] = this.buffers.map((address) => this.values(LANES.i64, into.length, address));
    copyValues(left, values, 0);
    copyValues(right, operands, 0);
    const misfit = this.exports.combineIntegers(into.length, INTEGER_OPERATIONS.indexOf(operation));
    copyValues(values, into, 0);
    return misfit;
  }

  /** The figures of at most a block of values. It overwrites the first buffer. */
  figures(lane: Lane, values: NumberArray): Figures {
    const rows = values.length;
    copyValues(values, this.values(lane, rows), 0);
    this.#kernelsOf(lane).figures(rows, lane.null, lane.lowest, lane.highest);
    const nulls = this.#result.getInt32(16, true);
    const nans = this.#result.getInt32(20, true);
    const isOrdered = nulls + nans + this.#result.getInt32(24, true) === 0;
    if (nulls + nans === rows) return { rows, nulls, nans, min: 0, max: 0, isOrdered };
    const extremes = this.values(lane, 16 / lane.width, this.#result.byteOffset);
    return { rows, nulls, nans, min: extremes[0], max: extremes[8 / lane.width], isOrdered };
  }

  #use(mask: Uint8Array): void {
    if (mask !== this.#held) this.#mask.set(mask);
    this.#held = mask;
  }

  #kernelsOf(lane: Lane): LaneKernels {
    return this.#byLane.get(lane) as LaneKernels;
  }
}

function kernelsOf(exports: Exports, { name }: Lane): LaneKernels {
  return { keepRange: exports[`keepRange_${name}`], figures: exports[`figures_${name}`], sum: exports[`sum_${name}`] };
}

let loaded: BlockKernels | undefined;

/** The block kernels, loaded on first use. */
export function blockKernels(): BlockKernels {
  loaded ??= new BlockKernels();
  return loaded;
}
