import { LANES } from "../../kernels/lanes.js";
import { SECONDS_PER_DAY } from "../../time/civil.js";
import { joinInstant, NANOS_PER_SECOND, splitInstant } from "../../time/instant.js";
import type { Zone } from "../../time/zone.js";
import type { HourRule, Overlap } from "./repeated-hours.js";

/** Past an instant's range in any zone, and so never worth asking a zone about. */
const FARTHEST_SECONDS = 2 ** 63 / NANOS_PER_SECOND + SECONDS_PER_DAY;

/** Nanoseconds since 1970 as a day and a time within it. */
export function dayAndTime(nanos: bigint): { epochDays: number; nanosOfDay: number } {
  const parts = splitInstant(nanos);
  const epochDays = Math.floor(parts.epochSeconds / SECONDS_PER_DAY);
  return { epochDays, nanosOfDay: (parts.epochSeconds - epochDays * SECONDS_PER_DAY) * NANOS_PER_SECOND + parts.nanos };
}

/** Turns one column's wall-clock times into instants during one reading of a file, and notes the doubtful ones. */
export class WallClock {
  /** The local seconds `from` to `to`, in which the file's zone is simply `offset` seconds east. */
  readonly span = { from: 0, to: 0, offset: 0 };
  /** Whether any time named no zone. */
  usedZone = false;
  /** How many times the clocks never showed, and the line of the first. */
  readonly skipped = { count: 0, line: 0 };
  #overlaps: Overlap[] = [];

  constructor(
    readonly zone: Zone,
    readonly repeatedHours: HourRule,
    private readonly lineOf: (row: number) => number,
  ) {}

  /** The instant at which the clocks show this time, the earlier of two for now. Undefined outside 64 bits. */
  toInstant(epochDays: number, nanosOfDay: number, row: number, written?: Zone): bigint | undefined {
    const secondOfDay = Math.floor(nanosOfDay / NANOS_PER_SECOND);
    const local = epochDays * SECONDS_PER_DAY + secondOfDay;
    if (Math.abs(local) > FARTHEST_SECONDS) return undefined;
    const { span } = this;
    const isPlain = written === undefined && local >= span.from && local < span.to;
    const epochSeconds = isPlain ? local - span.offset : this.#lookUp(local, row, written);
    const instant = joinInstant(epochSeconds, nanosOfDay - secondOfDay * NANOS_PER_SECOND);
    return instant === null || instant === LANES.i64.null ? undefined : instant;
  }

  /** Does the same, in place, for nanoseconds since the clocks showed 1970. Those with no instant become null. */
  toInstants(times: BigInt64Array, outOfRange: (row: number) => void): void {
    const NULL = LANES.i64.null as bigint;
    for (let row = 0; row < times.length; row++) {
      if (times[row] === NULL) continue;
      const { epochDays, nanosOfDay } = dayAndTime(times[row]);
      const instant = this.toInstant(epochDays, nanosOfDay, row);
      if (instant === undefined) outOfRange(row);
      times[row] = instant ?? NULL;
    }
  }

  /** Given a batch's instants, moves those that row order puts in the second pass of a repeated hour. */
  settle(instants: BigInt64Array): void {
    this.repeatedHours.settle(instants, this.#overlaps, this.lineOf);
    this.#overlaps = [];
  }

  #lookUp(local: number, row: number, written: Zone | undefined): number {
    const zone = written ?? this.zone;
    this.usedZone ||= written === undefined;
    const [earlier, later] = zone.readingsOf(local);
    if (earlier === undefined) {
      if (this.skipped.count++ === 0) this.skipped.line = this.lineOf(row);
      return zone.toEpochSeconds(local);
    }
    const { start, end, offset } = zone.rangeAt(earlier);
    if (later !== undefined) {
      this.#overlaps.push({ row, changeSeconds: zone.rangeAt(later).start, shiftSeconds: later - earlier });
    } else if (written === undefined) {
      this.span.from = start + Math.max(offset, zone.offsetAt(start - 1));
      this.span.to = end + Math.min(offset, zone.offsetAt(end));
      this.span.offset = offset;
    }
    return earlier;
  }
}
