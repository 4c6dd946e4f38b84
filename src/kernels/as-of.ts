import { SplayedError } from "../errors.js";
import { instantiate } from "./module.js";

type Flag = 0 | 1;

/** The loops, which `assembly/as-of.ts` explains. */
interface Loops {
  reserve(keys: number): Flag;
  startBatch(rows: number, tolerance: bigint): Flag;
  takeBlock(block: number, rows: number, isOrdered: boolean, remembers: boolean): void;
  takeNamed(rows: number): void;
  markPresent(rows: number): void;
  needsBlock(earliest: bigint, latest: bigint, isRemembered: boolean): Flag;
  isSettled(): Flag;
  finishBatch(): void;
}

type Buffers = Record<"TIMES" | "SLOTS" | "ORDER" | "MATCHES" | "NAMES" | "PRESENT", { value: number }>;

const PRESENT_BYTES = 128;

/** The loops of one as-of join, with memory of their own. A view of that memory lasts until the next `takeSlots`. */
export class AsOfKernel {
  readonly loops = instantiate<Loops & Buffers>("as-of");

  /** Takes the slots of some rows' keys, out of `keys` slots in all. */
  takeSlots(slots: Int32Array, keys: number): void {
    if (!this.loops.reserve(keys)) {
      throw new SplayedError("LIMIT", "The keys of this join do not fit in memory. Filter the tables first.");
    }
    this.slots(slots.length).set(slots);
  }

  /** Where slots that it has room for go. */
  slots(rows: number): Int32Array {
    return new Int32Array(this.loops.memory.buffer, this.loops.SLOTS.value, rows);
  }

  /** Where the times of those rows go. */
  times(rows: number): BigInt64Array {
    return new BigInt64Array(this.loops.memory.buffer, this.loops.TIMES.value, rows);
  }

  /** Where the position and then the block of each of those rows go, for `takeNamed`. */
  names(rows: number): Int32Array {
    return new Int32Array(this.loops.memory.buffer, this.loops.NAMES.value, 2 * rows);
  }

  /** Where the positions of left rows go, ascending by time. */
  order(rows: number): Int32Array {
    return new Int32Array(this.loops.memory.buffer, this.loops.ORDER.value, rows);
  }

  /** For each left row, the position of its right row and then that row's block, or -1 twice. */
  matches(rows: number): Int32Array {
    return new Int32Array(this.loops.memory.buffer, this.loops.MATCHES.value, 2 * rows);
  }

  /** Bits for the keys that a right block may have. */
  get present(): Uint8Array {
    return new Uint8Array(this.loops.memory.buffer, this.loops.PRESENT.value, PRESENT_BYTES);
  }
}
