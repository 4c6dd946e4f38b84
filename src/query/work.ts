import { setImmediate } from "node:timers/promises";
import { SplayedError } from "../errors.js";

/** A computation that yields wherever it can be set aside for a moment. */
export type Work<Result = void> = Generator<void, Result, void>;

/** Two turns can run between one round of timers and the next, if the first was started by a timer or by I/O. */
const TURN_MILLIS = 5;

/** Throws if the database has been closed. */
export function checkOpen(closed: AbortSignal | undefined): void {
  if (closed?.aborted) throw new SplayedError("CLOSED", "The database is closed. Open it again to read.");
}

/** Runs work in turns, so that a long query leaves room for timers and I/O. Short work never waits. */
export class Pacer {
  readonly #closed: AbortSignal | undefined;
  #turnEnd = performance.now() + TURN_MILLIS;

  /** Once `closed` aborts, work is given up with an error. */
  constructor(closed?: AbortSignal) {
    this.#closed = closed;
  }

  /** Does the first turn before it returns. */
  async finish<Result>(work: Work<Result>): Promise<Result> {
    for (;;) {
      checkOpen(this.#closed);
      const step = work.next();
      if (step.done) return step.value;
      if (performance.now() > this.#turnEnd) await this.#pause();
    }
  }

  async #pause(): Promise<void> {
    await setImmediate();
    this.#turnEnd = performance.now() + TURN_MILLIS;
  }
}

/** Work that has been done already. */
export function* done<Result>(result: Result): Work<Result> {
  yield* [];
  return result;
}

const STEP_ROWS = 2 ** 14;

/** Calls `visit` for the numbers from 0 up to `count`, a stretch at a time. */
export function* inSteps(count: number, visit: (from: number, to: number) => void): Work {
  for (let from = 0; from < count; from += STEP_ROWS) {
    visit(from, Math.min(count, from + STEP_ROWS));
    yield;
  }
}

/** Does work without a pause. */
export function atOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Does two pieces of work, both of which have begun before the first pause. */
export function* together<First, Second>(first: Work<First>, second: Work<Second>): Work<[First, Second]> {
  const begun = first.next();
  const other = yield* second;
  return [begun.done ? begun.value : yield* first, other];
}
