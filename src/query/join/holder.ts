import { hasCode } from "../../errors.js";
import type { Work } from "../work.js";
import type { HeldRows } from "./held-rows.js";
import type { RightBlock } from "./right-blocks.js";

/** What it costs to offer a block whose times are out of order, and to hold one, against offering one in order. */
const [UNORDERED_COST, HOLDING_COST] = [4, 8];
/** This few blocks are read again for a slice as quickly as they would be searched. */
const FEWEST_BLOCKS = 8;
/** 16 million rows. */
const MOST_BLOCKS = 1024;

/**
 * Decides which right blocks a join keeps in memory. When either side is out of order, slice after slice of left rows
 * needs the same blocks. They are held once reading them has cost as much as holding them will, so tables in time order
 * never pay for it.
 */
export class Holder {
  held: HeldRows | undefined;
  readonly #hold: (blocks: readonly RightBlock[]) => Work<HeldRows>;
  /** What has been spent on each block that is not held. */
  readonly #costs = new Map<RightBlock, number>();
  /** Those of the last slice's blocks that have cost enough. */
  #worn: RightBlock[] = [];
  #canHold = true;

  constructor(hold: (blocks: readonly RightBlock[]) => Work<HeldRows>) {
    this.#hold = hold;
  }

  /** Notes that a block has been read for the slice in hand. */
  charge(block: RightBlock): void {
    const cost = (this.#costs.get(block) ?? 0) + (block.isOrdered ? 1 : UNORDERED_COST);
    this.#costs.set(block, cost);
    if (cost >= HOLDING_COST && block.rows.count > 0) this.#worn.push(block);
  }

  /** Gets ready for the next slice, whose times lie within these. */
  *moveTo(earliest: bigint, latest: bigint): Work {
    const overlaps = (block: RightBlock): boolean => block.earliest <= latest && block.latest >= earliest;
    const kept = this.held?.blocks.filter(overlaps) ?? [];
    const fresh = this.#worn.filter(overlaps).slice(0, MOST_BLOCKS - kept.length);
    this.#worn = [];
    // Those that are kept are sorted again, so there must be enough new ones to pay for that too.
    const grows = this.#canHold && fresh.length > FEWEST_BLOCKS && 2 * fresh.length >= kept.length;
    if (grows || kept.length === 0) this.held = undefined;
    if (!grows) return;
    for (const block of fresh) this.#costs.delete(block);
    try {
      this.held = yield* this.#hold([...kept, ...fresh]);
    } catch (error) {
      // A computed column may fail for a row that matches nothing, which must not fail the join.
      if (!hasCode(error, "LIMIT", "BAD_VALUE")) throw error;
      this.#canHold = false;
    }
  }
}
