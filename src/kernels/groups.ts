import { blockKernels } from "./blocks.js";
import { BLOCK_ROWS, LANES, type Lane, type NumberArray } from "./lanes.js";

/** The most groups that the kernels take. Their state then stays in the nearest caches. */
export const MOST_KERNEL_GROUPS = 4096;

type OperandArguments = [address: number, isFloat: boolean, nullValue: number];

type Exports = Record<"SLOTS" | "SLOTS_BY_ID" | "STATE", { value: number }> & {
  lookUp(ids: number, rows: number, size: number): number;
  countRows(rows: number, base: number): void;
  sumByGroup(rows: number, base: number, ...values: OperandArguments): void;
  weighByGroup(rows: number, base: number, ...operands: [...OperandArguments, ...OperandArguments]): void;
  extremes(rows: number, base: number, groups: number, ...rest: [...OperandArguments, sign: number]): void;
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
  count(groups: FewGroups, state: Float64Array): void {
    this.#lending(groups, state, 1, () => this.#kernels.countRows(groups.rows, groups.base));
  }

  /** The state is pairs: a sum, and the number of values in it. */
  sum(groups: FewGroups, state: Float64Array, values: Operand): void {
    this.#lending(groups, state, 2, () => this.#kernels.sumByGroup(groups.rows, groups.base, ...argumentsOf(values)));
  }

  /** The state is pairs: the sum of value times weight, and that of the weights. */
  weigh(groups: FewGroups, state: Float64Array, values: Operand, weights: Operand): void {
    this.#lending(groups, state, 2, () =>
      this.#kernels.weighByGroup(groups.rows, groups.base, ...argumentsOf(values), ...argumentsOf(weights)),
    );
  }

  /** Keeps the greatest value or, if `sign` is -1, the least, in a state of the operand's own lane. NaN spreads. */
  extremes(groups: FewGroups, state: NumberArray, values: Operand, sign: number): void {
    const { rows, base, size } = groups;
    this.#lending(groups, state as Float64Array, 1, () =>
      this.#kernels.extremes(rows, base, size, ...argumentsOf(values), sign),
    );
  }

  #lending({ base, size }: FewGroups, state: Float64Array, width: number, update: () => void): void {
    this.#state.set(state.subarray(width * base, width * (base + size)));
    update();
    state.set(this.#state.subarray(0, width * size), width * base);
  }
}

function argumentsOf({ address, lane }: Operand): OperandArguments {
  return [address, lane.isFloat, lane.null as number];
}

let loaded: GroupKernels | undefined;

/** The group kernels, loaded on first use. */
export function groupKernels(): GroupKernels {
  loaded ??= new GroupKernels();
  return loaded;
}
