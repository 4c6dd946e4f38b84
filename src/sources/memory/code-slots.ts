import type { RowKeys } from "../../rows/column-source.js";

/**
 * The slots of a key that is one text. Its codes count up from 1 as texts are met, so they need no second table: only
 * null, whose code is 0 wherever it is met, must be given its place among them.
 */
export class CodeSlots {
  readonly width = 1;
  size = 0;
  #nullSlot = 2 ** 30;

  /** Sets `slots[i]` to the slot of the `i`th code. */
  assign(codes: Int32Array, slots: Int32Array): void {
    let { size } = this;
    for (let row = 0; row < slots.length; row++) {
      const code = codes[row];
      if (code === 0) this.#nullSlot = Math.min(this.#nullSlot, size);
      const slot = code === 0 ? this.#nullSlot : code > this.#nullSlot ? code : code - 1;
      slots[row] = slot;
      size = Math.max(size, slot + 1);
    }
    this.size = size;
  }

  /** The code of each of these slots. */
  keyWords(slots: RowKeys): Int32Array {
    const codes = new Int32Array(slots.length);
    for (let at = 0; at < codes.length; at++) {
      const slot = slots[at];
      codes[at] = slot === this.#nullSlot ? 0 : slot > this.#nullSlot ? slot : slot + 1;
    }
    return codes;
  }
}
