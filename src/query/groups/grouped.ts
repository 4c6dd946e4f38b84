import { blockKernels } from "../../kernels/blocks.js";
import { type FewGroups, MOST_KERNEL_GROUPS, type Operand, operandLane } from "../../kernels/groups.js";
import { copyValues, type Lane, type NumberArray } from "../../kernels/lanes.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { FixedType } from "../../schema/column-type.js";
import type { Evaluator } from "../expression/evaluator.js";
import type { Expr } from "../expression/expr.js";

/** Lending the groups' state to a kernel pays if there are this many rows, and as many as groups. */
const FEWEST_ROWS = 256;

/** Whether so many rows, in at most so many groups, are worth giving to the kernels. */
export function areFew(groups: number, rows: number): boolean {
  return groups <= MOST_KERNEL_GROUPS && rows >= Math.max(FEWEST_ROWS, groups);
}

/** Whether the kernels take values of this column's type. */
export function isOperand({ type }: Expr): boolean {
  return type.kind === "fixed" && operandLane(type.lane) !== undefined;
}

/** What a grouper found out about some rows. */
export interface Assignment {
  /** The slot that all the rows share, if that was known without reading them. */
  readonly only?: number;
  /** The slot of each row's group. */
  readonly slots: Int32Array;
  /** If each group's rows are known to lie together, the position where each group starts. */
  readonly runs?: readonly number[];
  /** Given if the kernels have the slots. */
  readonly few?: FewGroups;
}

/** Some rows with their groups. */
export class Grouped implements Assignment {
  readonly rows: RowSlice;
  readonly evaluator: Evaluator;
  /** How many groups there are so far. */
  readonly groups: number;
  readonly only: number | undefined;
  readonly slots: Int32Array;
  readonly runs: readonly number[] | undefined;
  readonly few: FewGroups | undefined;

  constructor(rows: RowSlice, evaluator: Evaluator, { only, slots, runs, few }: Assignment, groups: number) {
    this.rows = rows;
    this.evaluator = evaluator;
    this.groups = groups;
    this.only = only;
    this.slots = slots;
    this.runs = runs;
    this.few = few;
  }

  /** These columns' values for the group kernels, if the groups are few and the kernels take their types. */
  operands(...columns: [Expr] | [Expr, Expr]): Operand[] | undefined {
    if (!this.few || !columns.every(isOperand)) return undefined;
    // Working a column out may use any of the kernels' memory, so that comes before anything is put there.
    for (const column of columns) if (!this.#mayBeStaged(column)) this.evaluator.values(column, this.rows);
    return columns.map(this.#operandOf, this);
  }

  #operandOf(column: Expr, index: number): Operand {
    const { rows, evaluator } = this;
    const { lane } = column.type as FixedType;
    const inPlace = this.#mayBeStaged(column) ? evaluator.reader(column).stage?.(rows) : undefined;
    if (inPlace !== undefined) return { lane, address: inPlace };
    const source = evaluator.values(column, rows) as NumberArray;
    const kernels = blockKernels();
    const address = kernels.buffers[index];
    copyValues(source, kernels.values(operandLane(lane) as Lane, rows.count, address), 0);
    return { lane, address };
  }

  #mayBeStaged(column: Expr): boolean {
    const { lane } = column.type as FixedType;
    return !this.rows.mask && operandLane(lane) === lane && this.evaluator.reader(column).stage !== undefined;
  }
}
