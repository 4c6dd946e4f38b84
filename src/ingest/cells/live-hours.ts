import { LANES } from "../../kernels/lanes.js";
import type { HourRule, Overlap } from "./repeated-hours.js";

/**
 * Settles times in the hour that autumn repeats for a stream, which cannot wait to see what follows. A row is taken
 * to be the instant that is close to the row before it.
 */
export class LiveHours implements HourRule {
  readonly unsettled = { count: 0, line: 0 };

  /** @param latest The instant of the row before. */
  constructor(public latest: bigint | undefined) {}

  settle(instants: BigInt64Array, overlaps: readonly Overlap[], lineOf: (row: number) => number): void {
    let passed = 0;
    for (const { row, shiftSeconds } of overlaps) {
      this.#pass(instants.subarray(passed, row));
      passed = row;
      const shift = BigInt(shiftSeconds) * 1_000_000_000n;
      const readings = [instants[row], instants[row] + shift];
      const { latest = readings[0] - shift } = this;
      const close = readings.find((instant) => 4n * (instant > latest ? instant - latest : latest - instant) <= shift);
      if (close === undefined && this.unsettled.count++ === 0) this.unsettled.line = lineOf(row);
      instants[row] = close ?? readings.find((instant) => instant > latest) ?? readings[0];
    }
    this.#pass(instants.subarray(passed));
  }

  #pass(instants: BigInt64Array): void {
    this.latest = instants.findLast((instant) => instant !== LANES.i64.null) ?? this.latest;
  }
}
