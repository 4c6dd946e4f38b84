import { blockKernels } from "./blocks.js";
import { BLOCK_ROWS, copyValues, LANES, type Lane, type NumberArray, type Scalar } from "./lanes.js";

/** The most groups that the kernels take. Their state then stays in the nearest caches. */
export const MOST_KERNEL_GROUPS = 4096;

type OperandArguments = [address: number, isFloat: boolean, nullValue: Scalar];

type RowArguments = [rows: number, base: number, groups: number];

type Exports = Record<"SLOTS" | "SLOTS_BY_ID" | "STATE", { value: number }> & {
  lookUp(ids: number, rows: number, size: number): number;
  countRows(...rows: RowArguments): void;
  sumByGroup(...values: [...RowArguments, ...OperandArguments]): void;
  weighByGroup(...operands: [...RowArguments, ...OperandArguments, ...OperandArguments]): void;
  extremes(...values: [...RowArguments, ...OperandArguments, sign: number]): void;
};

/** Rows whose slots are in the kernels' memory, and all lie among the `size` from `base` on. */
export interface FewGroups {
  readonly rows: number;
  readonly base: number;
  readonly size: number;
}

/** One value for each of those rows, in the kernels' memory as i32 or f64. `lane` is what they were widened from. */
export interface Operand {
  readonly lane: Lane;
  readonly address: number;
}

/** The lane in which the kernels take values of this one, if they do. */
export function operandLane(lane: Lane): Lane | undefined {
  return lane.isFloat ? LANES.f64 : lane === LANES.i64 ? undefined : LANES.i32;
}

/** The loops that add rows to the state of their groups. Each `state` is indexed by slot, and is updated in place. */
class GroupKernels {
  readonly #kernels = blockKernels().exports as unknown as Exports;
  readonly #memory = blockKernels().bytes.buffer;
  /** The slot of each row. */
  readonly slots = new Int32Array(this.#memory, this.#kernels.SLOTS.value, BLOCK_ROWS);
  readonly #slotsById = new Int32Array(this.#memory, this.#kernels.SLOTS_BY_ID.value, MOST_KERNEL_GROUPS + 1);
  readonly #state = new Float64Array(this.#memory, this.#kernels.STATE.value, 2 * MOST_KERNEL_GROUPS);

  /** Fills `slots` from symbol ids, through a table of the slot plus one by id plus one. False if an id is not in it. */
  lookUp(idsAddress: number, rows: number, slotsById: Int32Array): boolean {
    this.#slotsById.set(slotsById);
    this.#slotsById[slotsById.length] = 0;
    return this.#kernels.lookUp(idsAddress, rows, slotsById.length) !== 0;
  }

  /** Counts the rows. */
  count({ rows, base, size }: FewGroups, state: Float64Array): void {
    const lent = this.#lend(state, base, size);
    this.#kernels.countRows(rows, base, size);
    state.set(lent, base);
  }

  /** The state is pairs: a sum, and the number of values in it. */
  sum({ rows, base, size }: FewGroups, state: Float64Array, { address, lane }: Operand): void {
    const lent = this.#lend(state, 2 * base, 2 * size);
    this.#kernels.sumByGroup(rows, base, size, address, lane.isFloat, lane.null);
    state.set(lent, 2 * base);
  }

  /** The state is pairs: the sum of value times weight, and that of the weights. */
  weigh({ rows, base, size }: FewGroups, state: Float64Array, { address, lane }: Operand, weights: Operand): void {
    const lent = this.#lend(state, 2 * base, 2 * size);
    const { address: at, lane: by } = weights;
    this.#kernels.weighByGroup(rows, base, size, address, lane.isFloat, lane.null, at, by.isFloat, by.null);
    state.set(lent, 2 * base);
  }

  /** Keeps the greatest value or, if `sign` is -1, the least, in a state of the operand's own lane. NaN spreads. */
  extremes({ rows, base, size }: FewGroups, state: NumberArray, { address, lane }: Operand, sign: number): void {
    const lent = this.#lend(state, base, size);
    this.#kernels.extremes(rows, base, size, address, lane.isFloat, lane.null, sign);
    copyValues(lent, state, base);
  }

  #lend(state: NumberArray, start: number, length: number): Float64Array {
    copyValues(state.subarray(start, start + length), this.#state, 0);
    return this.#state.subarray(0, length);
  }
}

let loaded: GroupKernels | undefined;

/** The group kernels, loaded on first use. */
export function groupKernels(): GroupKernels {
  loaded ??= new GroupKernels();
  return loaded;
}
