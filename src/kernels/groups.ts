import { BLOCK_ROWS, LANES, type Lane, type NumberArray } from "./lanes.js";
import { instantiate } from "./module.js";

/** The most groups that the kernels take. Their state then stays in the nearest caches. */
export const MOST_LOCAL_GROUPS = 4096;
const STAGED_COLUMNS = 4;

type Exports = Record<"IDS" | "NARROW" | "COLUMNS" | "ROWS" | "SKIPPED" | "RESULTS" | "WEIGHTS", { value: number }> & {
  assign(rows: number, base: number, groups: number): void;
  widen(rows: number, nullValue: number, column: number): void;
  sum(rows: number, groups: number, column: number): void;
  greatest(rows: number, groups: number, column: number, sign: number): void;
  weigh(rows: number, groups: number, values: number, weights: number): void;
};

/** The groups of at most a block of rows. Row `i` is in group `ids[i] - base`, or in group 0 if that is less. */
export interface LocalGroups {
  readonly ids: Int32Array;
  readonly base: number;
  readonly size: number;
}

/** One value for each of those rows. It must not change while their groups are in use. */
export interface Operand {
  readonly lane: Lane;
  readonly values: NumberArray;
}

/** Whether the kernels take values of this lane. */
export function isReducible(lane: Lane): boolean {
  return lane !== LANES.i64 && lane !== LANES.f32;
}

/** The loops that reduce rows by group. Each leaves its answers in `results`, `weights` and {@link counted}. */
class GroupKernels {
  readonly #kernels = instantiate<Exports>("groups");
  readonly #memory = this.#kernels.memory.buffer;
  readonly results = new Float64Array(this.#memory, this.#kernels.RESULTS.value, MOST_LOCAL_GROUPS + 1);
  readonly weights = new Float64Array(this.#memory, this.#kernels.WEIGHTS.value, MOST_LOCAL_GROUPS + 1);
  readonly #rows = new Int32Array(this.#memory, this.#kernels.ROWS.value, 2 * this.results.length);
  readonly #skipped = new Int32Array(this.#memory, this.#kernels.SKIPPED.value, 2 * this.results.length);
  readonly #ids = new Int32Array(this.#memory, this.#kernels.IDS.value, BLOCK_ROWS);
  readonly #narrow = new Int32Array(this.#memory, this.#kernels.NARROW.value, BLOCK_ROWS);
  readonly #columns = new Float64Array(this.#memory, this.#kernels.COLUMNS.value, STAGED_COLUMNS * BLOCK_ROWS);
  /** What is in WebAssembly memory, so that several aggregates of one column copy it once. */
  #groups: LocalGroups | undefined;
  #staged: NumberArray[] = [];

  /** Counts the rows of each group, for {@link rows}. Group `size` gets any id that is out of range. */
  count(groups: LocalGroups): void {
    if (this.#groups === groups) return;
    this.#ids.set(groups.ids);
    this.#kernels.assign(groups.ids.length, groups.base, groups.size);
    this.#groups = groups;
    this.#staged = [];
  }

  /** The rows of a group. */
  rows(group: number): number {
    return this.#rows[2 * group];
  }

  /** The rows of a group that had no null in the last reduction. */
  counted(group: number): number {
    return this.#rows[2 * group] - this.#skipped[2 * group];
  }

  /** Sums, which for integers are exact. */
  sum(groups: LocalGroups, operand: Operand): void {
    this.#kernels.sum(groups.ids.length, groups.size, this.#stage(groups, operand));
  }

  /** The greatest of the values times `sign`. NaN spreads. */
  greatest(groups: LocalGroups, operand: Operand, sign: number): void {
    this.#kernels.greatest(groups.ids.length, groups.size, this.#stage(groups, operand), sign);
  }

  /** The sums of value times weight, and in `weights` those of the weights. */
  weigh(groups: LocalGroups, values: Operand, weights: Operand): void {
    this.#kernels.weigh(
      groups.ids.length,
      groups.size,
      this.#stage(groups, values),
      this.#stage(groups, weights, values),
    );
  }

  /** The address of an operand's values as f64. Making room for them leaves `kept` where it is. */
  #stage(groups: LocalGroups, { lane, values }: Operand, kept?: Operand): number {
    this.count(groups);
    let place = this.#staged.indexOf(values);
    const isStaged = place >= 0;
    if (!isStaged)
      place = this.#staged.length < STAGED_COLUMNS ? this.#staged.length : Number(this.#staged[0] === kept?.values);
    const address = this.#columns.byteOffset + 8 * BLOCK_ROWS * place;
    if (isStaged) return address;
    this.#staged[place] = values;
    if (lane.isFloat) {
      this.#columns.set(values as Float64Array, BLOCK_ROWS * place);
    } else {
      this.#narrow.set(values as Int32Array);
      this.#kernels.widen(values.length, lane.null as number, address);
    }
    return address;
  }
}

let loaded: GroupKernels | undefined;

/** The group kernels, loaded on first use. Everyone shares them, so answers must be taken before anything else runs. */
export function groupKernels(): GroupKernels {
  loaded ??= new GroupKernels();
  return loaded;
}
