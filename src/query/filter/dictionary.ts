import { hasRange } from "../../kernels/figures.js";
import { BLOCK_ROWS, LANES } from "../../kernels/lanes.js";
import { withRoom } from "../../rows/column-builder.js";
import type { Dictionary } from "../../rows/column-source.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { Evaluator } from "../expression/evaluator.js";
import type { Leaf } from "../expression/expr.js";
import { rangeTest, type ValueTest } from "../expression/value-tests.js";
import { type PushdownStep, rewrite } from "./narrowing.js";

/** For each block, at most this many entries are tested. Until it has caught up, a large dictionary is no shortcut. */
const MOST_AT_ONCE = 2 * BLOCK_ROWS;

/** A test's answers for the entries of one dictionary, as far as they have been needed. */
class Verdicts {
  judged = 0;
  /** At each id, how many of the entries before it pass. */
  #before = new Int32Array(1);
  #lowest = -1;
  #highest = -1;
  #asTest: ValueTest | undefined;

  extend(dictionary: Dictionary, test: ValueTest, end: number): void {
    if (end <= this.judged) return;
    this.#asTest = undefined;
    this.#before = withRoom(this.#before, end + 1);
    for (; this.judged < end; this.judged++) {
      const passes = test.accepts(dictionary.get(this.judged));
      this.#before[this.judged + 1] = this.#before[this.judged] + Number(passes);
      if (passes) this.#highest = this.judged;
      if (passes && this.#lowest < 0) this.#lowest = this.judged;
    }
  }

  /** How many of the ids from `low` to `high` pass. */
  within(low: number, high: number): number {
    return this.#before[high + 1] - this.#before[low];
  }

  /** The test on ids. */
  asTest(acceptsNull: boolean): ValueTest {
    this.#asTest ??= this.#makeTest(acceptsNull);
    return this.#asTest;
  }

  #makeTest(acceptsNull: boolean): ValueTest {
    const before = this.#before;
    const isOneRun = this.#lowest >= 0 && before[this.judged] === this.#highest + 1 - this.#lowest;
    if (isOneRun && !acceptsNull) return rangeTest(LANES.i32, this.#lowest, this.#highest);
    return { accepts: (id) => (id === null ? acceptsNull : before[(id as number) + 1] > before[id as number]) };
  }
}

/** Tests each symbol once, in its dictionary. That settles a block, or leaves a test of integers. */
export function dictionaryLookup(evaluator: Evaluator): PushdownStep {
  const known = new Map<ValueTest, WeakMap<Dictionary, Verdicts>>();

  function verdictsOf(test: ValueTest, dictionary: Dictionary): Verdicts {
    const found = known.get(test)?.get(dictionary);
    if (found) return found;
    const verdicts = new Verdicts();
    known.set(test, (known.get(test) ?? new WeakMap()).set(dictionary, verdicts));
    return verdicts;
  }

  function answer(leaf: Leaf, rows: RowSlice): Leaf | boolean | undefined {
    const { operand, test } = leaf;
    const symbols = operand.type.kind === "symbol" ? evaluator.reader(operand).symbols?.(rows) : undefined;
    if (!symbols) return undefined;
    const { dictionary, ids } = symbols;
    const figures = ids.figures?.(rows);
    if (figures && !hasRange(figures)) return test.accepts(null);
    const low = (figures?.min ?? 0) as number;
    const high = (figures?.max ?? dictionary.size - 1) as number;
    const verdicts = verdictsOf(test, dictionary);
    verdicts.extend(dictionary, test, Math.min(high + 1, verdicts.judged + MOST_AT_ONCE));
    if (verdicts.judged <= high) return undefined;

    const passing = verdicts.within(low, high);
    const acceptsNull = test.accepts(null);
    const hasNulls = figures?.nulls !== 0;
    if (passing === 0 && !(hasNulls && acceptsNull)) return false;
    if (passing === high + 1 - low && (!hasNulls || acceptsNull)) return true;
    return { kind: "test", operand, test, ids: { reader: ids, test: verdicts.asTest(acceptsNull) } };
  }

  return { name: "dictionary", cost: 5, narrow: (filter, rows) => rewrite(filter, answer, rows) };
}
