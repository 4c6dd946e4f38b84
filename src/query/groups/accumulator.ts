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

/** A value for each group, in one array that loops index by slot. */
export class State<Values extends ArraySource["backing"] = Float64Array> {
  readonly #source: ArraySource<Values>;
  readonly #initial: unknown;

  constructor(initial: unknown = 0, type: ColumnType = COLUMN_TYPES.float64) {
    this.#source = new ArraySource(type, initial);
    this.#initial = initial;
  }

  /** The array, with room for every group so far. */
  for({ groups }: Grouped): Values {
    this.#source.ensureCapacity(groups);
    // It tracks no previous values, so there are none to save first.
    return this.#source.backingToWrite([]);
  }

  /** One group's value. */
  at(slot: number): Values[number] {
    return (this.#source.backing[slot] ?? this.#initial) as Values[number];
  }
}
