import type { Figures } from "./figures.js";
import { BLOCK_ROWS, copyValues, type Lane, type NumberArray, type Scalar } from "./lanes.js";
import { instantiate } from "./module.js";

type PerLane<Name extends string, Kernel> = Record<`${Name}_${Lane["name"]}`, Kernel>;

type Exports = Record<"VALUES" | "OPERANDS" | "MASK" | "RESULT", { value: number }> &
  PerLane<"keepRange", (rows: number, low: Scalar, high: Scalar, except: Scalar, invert: boolean) => void> &
  PerLane<"figures", (rows: number, nullValue: Scalar, lowest: Scalar, highest: Scalar) => void> &
  PerLane<"sum", (rows: number, nullValue: Scalar) => number> & {
    countMask(rows: number): number;
    compact(rows: number, width: number): void;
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
 * The SIMD loops over one block. They work on `values`, a single buffer in WebAssembly memory that files are read
 * straight into. Everyone shares it, so what is put there must be used before anything else can run.
 */
class BlockKernels {
  readonly #kernels = instantiate<Exports>("blocks");
  readonly #memory = this.#kernels.memory.buffer;
  readonly #mask = new Uint8Array(this.#memory, this.#kernels.MASK.value, BLOCK_ROWS / 8);
  readonly #result = new DataView(this.#memory, this.#kernels.RESULT.value);

  /** The shared buffer, as `rows` values of a lane. */
  values(lane: Lane, rows: number): NumberArray {
    return new lane.Array(this.#memory, this.#kernels.VALUES.value, rows);
  }

  /** The rows that are in `range` and, if there is one, in `mask`. */
  keepRange(lane: Lane, rows: number, range: ValueRange, mask: Uint8Array | null): { mask: Uint8Array; count: number } {
    if (mask) {
      this.#mask.set(mask);
    } else {
      this.#mask.fill(0xff, 0, rows >> 3).fill(0, rows >> 3, maskLength(rows));
      if (rows & 7) this.#mask[rows >> 3] = (1 << (rows & 7)) - 1;
    }
    this.#kernels[`keepRange_${lane.name}`](rows, range.low, range.high, range.except, range.invert);
    const kept = newMask(rows);
    kept.set(this.#mask.subarray(0, kept.length));
    return { mask: kept, count: this.#kernels.countMask(rows) };
  }

  /** Moves the values that `mask` keeps to the front of the shared buffer. */
  compact(lane: Lane, rows: number, mask: Uint8Array): void {
    this.#mask.set(mask);
    this.#kernels.compact(rows, lane.width);
  }

  /** The sum of the values that are not null, exact for integers, and how many they are. */
  sum(lane: Lane, rows: number): { sum: Scalar; count: number } {
    const count = this.#kernels[`sum_${lane.name}`](rows, lane.null);
    const result = this.#result;
    const sum = lane.isFloat
      ? result.getFloat64(0, true)
      : (result.getBigInt64(0, true) << 32n) + result.getBigInt64(8, true);
    return { sum, count };
  }

  /**
   * Combines 64-bit integers row by row. Null in gives null out, as does a remainder by zero. Returns the first row
   * whose result does not fit, or -1. It overwrites the shared buffer.
   */
  combine(operation: IntegerOperation, left: BigInt64Array, right: BigInt64Array, into: BigInt64Array): number {
    const values = new BigInt64Array(this.#memory, this.#kernels.VALUES.value, into.length);
    values.set(left);
    new BigInt64Array(this.#memory, this.#kernels.OPERANDS.value, into.length).set(right);
    const misfit = this.#kernels.combineIntegers(into.length, INTEGER_OPERATIONS.indexOf(operation));
    into.set(values);
    return misfit;
  }

  /** The figures of at most a block of values. It overwrites the shared buffer. */
  figures(lane: Lane, values: NumberArray): Figures {
    const rows = values.length;
    copyValues(values, this.values(lane, rows), 0);
    this.#kernels[`figures_${lane.name}`](rows, lane.null, lane.lowest, lane.highest);
    const nulls = this.#result.getInt32(16, true);
    const nans = this.#result.getInt32(20, true);
    const isOrdered = nulls + nans + this.#result.getInt32(24, true) === 0;
    if (nulls + nans === rows) return { rows, nulls, nans, min: 0, max: 0, isOrdered };
    const extremes = new lane.Array(this.#memory, this.#result.byteOffset, 16 / lane.width);
    return { rows, nulls, nans, min: extremes[0], max: extremes[8 / lane.width], isOrdered };
  }
}

let loaded: BlockKernels | undefined;

/** The block kernels, loaded on first use. */
export function blockKernels(): BlockKernels {
  loaded ??= new BlockKernels();
  return loaded;
}
