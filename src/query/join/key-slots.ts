import { hasRange } from "../../kernels/figures.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { nullOf } from "../../rows/chunk.js";
import { withRoom } from "../../rows/column-builder.js";
import { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { Evaluator } from "../expression/evaluator.js";
import type { Expr } from "../expression/expr.js";
import { Grouper } from "../groups/grouper.js";
import type { View } from "../step.js";
import type { SideTerms } from "./terms.js";

/** One side of a join. */
export interface Side extends SideTerms {
  readonly view: View;
}

/** Gives the keys of both sides of a join their slots, which are the same exactly when the keys are. */
export class KeySlots {
  readonly #left: { readonly grouper: Grouper; readonly evaluator: Evaluator };
  readonly #right: { readonly grouper: Grouper; readonly evaluator: Evaluator; readonly keys: readonly Expr[] };
  /** By slot, whether any part of the key is null, as far as `#checked`. */
  #hasNull = new Uint8Array(0);
  #checked = 0;
  readonly #kept = new Int32Array(BLOCK_ROWS);

  constructor(left: Side, right: Side) {
    const keysOf = ({ keys }: Side) => keys.map((expr) => ({ name: "", expr }));
    const grouper = new Grouper(keysOf(left));
    this.#left = { grouper, evaluator: new Evaluator(left.view) };
    this.#right = {
      grouper: new Grouper(keysOf(right), grouper.table),
      evaluator: new Evaluator(right.view),
      keys: right.keys,
    };
  }

  /** How many slots there are. */
  get size(): number {
    return this.#left.grouper.table.size;
  }

  /** The slots of left rows, with -1 for a null key, which matches nothing. Valid until the next call. */
  ofLeft(rows: RowSlice): Int32Array {
    const { slots } = this.#left.grouper.assign(rows, this.#left.evaluator);
    const hasNull = this.#findNulls();
    const kept = this.#kept.subarray(0, slots.length);
    for (let row = 0; row < kept.length; row++) kept[row] = slots[row] | -hasNull[slots[row]];
    return kept;
  }

  /** The slots of right rows, until the next call. */
  ofRight(rows: RowSlice): Int32Array {
    return this.#right.grouper.assign(rows, this.#right.evaluator).slots;
  }

  /** Slots that take in those of these right rows, if a dictionary tells without their being read. */
  possibleIn(rows: RowSlice): Int32Array | undefined {
    const { keys, evaluator, grouper } = this.#right;
    const symbols = keys.length === 1 ? evaluator.reader(keys[0]).symbols?.(rows) : undefined;
    const figures = symbols?.ids.figures?.(rows);
    if (!symbols || !figures) return undefined;
    const count = hasRange(figures) ? Number(figures.max) + 1 - Number(figures.min) : 0;
    if (count > BLOCK_ROWS) return undefined;
    const ids = new Int32Array(count).map((_, index) => Number(figures.min) + index);
    const slots = new Int32Array(count);
    grouper.table.assignSlots([{ ids, dictionary: symbols.dictionary }], slots);
    return slots;
  }

  #findNulls(): Uint8Array {
    const { size, keySources } = this.#left.grouper.table;
    this.#hasNull = withRoom(this.#hasNull, size);
    for (const source of size > this.#checked ? keySources : []) {
      const [values, none] = [source.getChunk(RowSet.range(this.#checked, size)), nullOf(source.type)];
      for (let index = 0; index < values.length; index++) {
        if (values[index] === none) this.#hasNull[this.#checked + index] = 1;
      }
    }
    this.#checked = size;
    return this.#hasNull;
  }
}
