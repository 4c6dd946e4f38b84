import { LANES } from "../../kernels/lanes.js";

/** A row whose time the clocks showed twice, `shiftSeconds` apart, on either side of `changeSeconds`. */
export interface Overlap {
  readonly row: number;
  readonly changeSeconds: number;
  readonly shiftSeconds: number;
}

/** Chooses, for one column, between the two instants that a repeated time may be. */
export interface HourRule {
  /** How many rows order could not settle, and the line of the first. */
  readonly unsettled: { count: number; line: number };
  /** Follows a batch, and moves the rows that belong in the second pass of the hour. */
  settle(instants: BigInt64Array, overlaps: readonly Overlap[], lineOf: (row: number) => number): void;
}

/** The row of a run at which the clocks changed, counted from 0, and whether the file runs backwards in time. */
interface Verdict {
  readonly turn: number;
  readonly isDescending: boolean;
}

/** What readings of a file have found, by the number of the run within one column. */
export type Verdicts = Map<number, Verdict>;

/** Steps one way between neighbouring rows: how many, how many are long, and where the last of each was. */
interface Steps {
  count: number;
  at: number;
  longCount: number;
  longAt: number;
}

/** Consecutive rows within one repeated hour. Its instants are all the earlier readings. */
interface Run {
  readonly change: bigint;
  readonly shift: bigint;
  readonly line: number;
  readonly before: bigint | undefined;
  length: number;
  last: bigint;
  readonly back: Steps;
  readonly forward: Steps;
}

const noSteps = (): Steps => ({ count: 0, at: 0, longCount: 0, longAt: 0 });

/**
 * Settles times in the hour that autumn repeats, by the order of the rows. A run can be judged only once it has ended,
 * when its rows may have been written. So a verdict is kept for the next reading of the file, and asks for one.
 */
export class RepeatedHours implements HourRule {
  readonly unsettled = { count: 0, line: 0 };
  /** Whether this reading reached a verdict that it had not been given. */
  hasNewVerdicts = false;
  #run: Run | undefined;
  #runIndex = 0;
  #previous: bigint | undefined;

  constructor(private readonly verdicts: Verdicts) {}

  settle(instants: BigInt64Array, overlaps: readonly Overlap[], lineOf: (row: number) => number): void {
    let row = 0;
    for (const overlap of overlaps) {
      this.#pass(instants.subarray(row, overlap.row));
      row = overlap.row + 1;
      const instant = instants[overlap.row];
      const change = BigInt(overlap.changeSeconds) * 1_000_000_000n;
      if (this.#run && this.#run.change !== change) this.endRun(instant);
      this.#run ??= {
        change,
        shift: BigInt(overlap.shiftSeconds) * 1_000_000_000n,
        line: lineOf(overlap.row),
        before: this.#previous,
        length: 0,
        last: instant,
        back: noSteps(),
        forward: noSteps(),
      };
      const verdict = this.verdicts.get(this.#runIndex);
      if (verdict && this.#run.length >= verdict.turn !== verdict.isDescending)
        instants[overlap.row] += this.#run.shift;
      extend(this.#run, instant);
      this.#previous = instant;
    }
    this.#pass(instants.subarray(row));
  }

  /** Judges the open run, if there is one, given the instant that follows it. */
  endRun(after?: bigint): void {
    const run = this.#run;
    if (!run) return;
    const verdict = judge(run, after);
    if (!verdict) {
      this.unsettled.line ||= run.line;
      this.unsettled.count += run.length;
    } else if (!this.verdicts.has(this.#runIndex)) {
      this.verdicts.set(this.#runIndex, verdict);
      this.hasNewVerdicts = true;
    }
    this.#run = undefined;
    this.#runIndex++;
  }

  #pass(instants: BigInt64Array): void {
    const isValue = (instant: bigint): boolean => instant !== LANES.i64.null;
    const first = instants.find(isValue);
    if (first === undefined) return;
    this.endRun(first);
    this.#previous = instants.findLast(isValue);
  }
}

function extend(run: Run, instant: bigint): void {
  if (instant !== run.last) {
    const [steps, size] = instant < run.last ? [run.back, run.last - instant] : [run.forward, instant - run.last];
    steps.count++;
    steps.at = run.length;
    if (2n * size > run.shift) {
      steps.longCount++;
      steps.longAt = run.length;
    }
  }
  run.last = instant;
  run.length++;
}

function judge(run: Run, after: bigint | undefined): Verdict | undefined {
  const { before, change, shift, back, forward } = run;
  const rises = [before === undefined ? [] : before < change, after === undefined ? [] : after >= change].flat();
  // With no neighbours, or with a new series starting on one side, the run's own drift shows the direction.
  const isClear = rises.length > 0 && rises[0] === rises.at(-1);
  if (!isClear && rises.length > 0 && run.length < 4) return undefined;
  const isDescending = isClear ? !rises[0] : back.count > forward.count && run.length > 2;
  const against = isDescending ? forward : back;
  if (against.longCount === 1) return { turn: against.longAt, isDescending };
  if (against.count === 1) return { turn: against.at, isDescending };

  // Hourly rows show the same time twice, an hour from a neighbour.
  const isHourly = [before, after].some((instant) => instant === run.last - shift || instant === run.last + 2n * shift);
  return isClear && isHourly && run.length === 2 && back.count + forward.count === 0
    ? { turn: 1, isDescending }
    : undefined;
}
