import { SplayedError } from "../errors.js";
import type { Figures } from "../kernels/figures.js";
import type { NumberArray, Scalar } from "../kernels/lanes.js";
import type { FixedType } from "../schema/column-type.js";

const converter = ({ lane }: FixedType): ((value: Scalar) => Scalar) => (lane.name === "i64" ? BigInt : Number);

/** Copies numbers of a narrower type into a chunk of a wider one. */
export function widenNumbers(values: NumberArray, from: FixedType, into: NumberArray, at: number, to: FixedType): void {
  const convert = converter(to);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    into[at + i] = value === from.lane.null ? to.lane.null : convert(value);
    if (typeof value === "bigint" && value !== from.lane.null && BigInt(into[at + i]) !== value) {
      throw new SplayedError("BAD_VALUE", `The stored ${from.name} ${value} has no exact ${to.name}.`, { value });
    }
  }
}

/** A block's figures in terms of a wider type. */
export function widenFigures(figures: Figures, to: FixedType): Figures {
  return { ...figures, min: converter(to)(figures.min), max: converter(to)(figures.max) };
}
