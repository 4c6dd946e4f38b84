import { groupKernels, isReducible, type LocalGroups, MOST_LOCAL_GROUPS, type Operand } from "../../kernels/groups.js";
import type { NumberArray } from "../../kernels/lanes.js";
import { offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import type { Evaluator } from "../expression/evaluator.js";
import type { Expr } from "../expression/expr.js";

/** Reducing rows before they meet their groups' state pays if each group has about this many. */
const LEAST_ROWS_PER_GROUP = 4;
const FEWEST_ROWS = 256;

/** The groups of some rows, numbered so that a kernel can reduce the rows to one value for each. */
export interface FewGroups {
  readonly local: LocalGroups;
  /** The numbers of those that have rows, and the slot of each. */
  readonly present: Int32Array;
  readonly slots: Int32Array;
}

/** Whether so many rows, in at most so many groups, are worth reducing. */
export function areFew(groups: number, rows: number): boolean {
  return groups <= MOST_LOCAL_GROUPS && rows >= Math.max(FEWEST_ROWS, LEAST_ROWS_PER_GROUP * groups);
}

/** The numbers of the groups that have rows. */
export function presentIn(groups: LocalGroups): Int32Array {
  const kernels = groupKernels();
  kernels.count(groups);
  const present = new Int32Array(groups.size + 1);
  let found = 0;
  for (let group = 0; group <= groups.size; group++) if (kernels.rows(group) > 0) present[found++] = group;
  return present.subarray(0, found);
}

/** What a grouper found out about some rows. Each part is worked out when it is first wanted. */
export interface Assignment {
  /** The slot that all the rows share, if that was known without reading them. */
  readonly only?: number;
  slots(): Int32Array;
  few?(): FewGroups | undefined;
}

/** Some rows with their groups. */
export class Grouped {
  readonly rows: RowSlice;
  readonly evaluator: Evaluator;
  readonly only: number | undefined;
  /** How many groups there are so far. */
  readonly groups: number;
  readonly #assignment: Assignment;
  #slots: Int32Array | undefined;
  #few: FewGroups | undefined | null = null;
  #offsets: Uint16Array | undefined;

  constructor(rows: RowSlice, evaluator: Evaluator, assignment: Assignment, groups: number) {
    this.rows = rows;
    this.evaluator = evaluator;
    this.only = assignment.only;
    this.groups = groups;
    this.#assignment = assignment;
  }

  /** The slot of each row's group. */
  get slots(): Int32Array {
    this.#slots ??= this.#assignment.slots();
    return this.#slots;
  }

  /** The groups, if they are few. */
  get few(): FewGroups | undefined {
    if (this.#few === null) this.#few = this.#assignment.few?.();
    return this.#few;
  }

  /** The key of the row at a position among these. */
  rowKeyAt(position: number): number {
    if (!this.rows.mask) return this.rows.first + position;
    this.#offsets ??= offsetsOf(this.rows);
    return this.rows.first + this.#offsets[position];
  }

  /** A column's values for the group kernels, if the groups are few and the kernels take its type. */
  operand(column: Expr): Operand | undefined {
    const { type } = column;
    if (type.kind !== "fixed" || !isReducible(type.lane) || !this.few) return undefined;
    return { lane: type.lane, values: this.evaluator.values(column, this.rows) as NumberArray };
  }
}
