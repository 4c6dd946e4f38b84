import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { ArraySource } from "../../sources/memory/array-source.js";
import type { Cells } from "../step.js";
import type { Grouped } from "./grouped.js";

/** The running state of one aggregate, for every group. */
export interface Accumulator {
  /** Takes in more rows, which may come before those that it has had. */
  add(batch: Grouped, cells: Cells): void;
  /** A group's stored value, or null. The group may have had no rows. */
  result(slot: number): unknown;
}

/** A value for each group, or several side by side, in one array that loops index by slot. */
export class State<Values extends ArraySource["backing"] = Float64Array> {
  readonly #source: ArraySource<Values>;
  readonly #initial: unknown;
  readonly #width: number;

  constructor(initial: unknown = 0, type: ColumnType = COLUMN_TYPES.float64, width = 1) {
    this.#source = new ArraySource(type, initial);
    this.#initial = initial;
    this.#width = width;
  }

  /** Two numbers for each group. */
  static ofPairs(initial = 0): State {
    return new State(initial, COLUMN_TYPES.float64, 2);
  }

  /** The array, with room for every group so far. */
  for({ groups }: Pick<Grouped, "groups">): Values {
    if (this.#source.capacity < groups * this.#width) this.#source.ensureCapacity(groups * this.#width);
    return this.#source.backing;
  }

  /** One of a group's values. */
  at(slot: number, place = 0): Values[number] {
    return (this.#source.backing[slot * this.#width + place] ?? this.#initial) as Values[number];
  }
}
