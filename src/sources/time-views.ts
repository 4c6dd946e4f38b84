import { SplayedError } from "../errors.js";
import { LANES, type Scalar } from "../kernels/lanes.js";
import type { ColumnSource } from "../rows/column-source.js";
import type { FixedType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import { NANOS_PER_SECOND } from "../time/instant.js";
import type { ZoneLike } from "../time/types.js";
import { type WallClock, wallClockAt } from "../time/wall-clock.js";
import { atZone, zoneFrom } from "../time/zoned.js";
import { ColumnSourceView } from "./abstract-source.js";
import type { WritableColumnSource } from "./memory/writable-source.js";

/** A view that loses nothing can be written through, if its source can be written. */
type ViewOf<Source> = Source extends WritableColumnSource ? WritableColumnSource : ColumnSource;

/** Whether a source holds epoch nanoseconds, and so has the views below. None of them copies it. */
export function supportsTimeConversion(source: ColumnSource): boolean {
  return source.allowsReinterpret(COLUMN_TYPES.instant);
}

/** A source of times as instants. */
export function toInstant<Source extends ColumnSource>(source: Source): ViewOf<Source> {
  return checked(source).reinterpret(COLUMN_TYPES.instant) as ViewOf<Source>;
}

/** A source of times as an int64 column of epoch nanoseconds. */
export function toEpochNano<Source extends ColumnSource>(source: Source): ViewOf<Source> {
  return checked(source).reinterpret(COLUMN_TYPES.int64) as ViewOf<Source>;
}

/** A source of times whose `get` gives a js-joda `ZonedDateTime`. Its chunks are still epoch nanoseconds. */
export function toZonedDateTime<Source extends ColumnSource>(source: Source, zone: ZoneLike): ViewOf<Source> {
  const { instant } = COLUMN_TYPES;
  const shownIn = zoneFrom(zone);
  const type: FixedType = {
    ...instant,
    name: "zonedDateTime",
    load: (epochNanos) => atZone(epochNanos as bigint, zone),
    print: (epochNanos) => instant.print(epochNanos, shownIn),
    json: (epochNanos) => instant.json(epochNanos, shownIn),
  };
  return checked(source).reinterpret(type) as ViewOf<Source>;
}

/** A source of times as a `date` column: the day in this zone. */
export function toLocalDate(source: ColumnSource, zone: ZoneLike): ColumnSource {
  return wallClockView(source, zone, COLUMN_TYPES.date, ({ epochDays }) => epochDays);
}

/** A source of times as a `time` column: what the clocks show in this zone. */
export function toLocalTime(source: ColumnSource, zone: ZoneLike): ColumnSource {
  const nanosOfDay = ({ secondOfDay, nanos }: WallClock): bigint => BigInt(secondOfDay * NANOS_PER_SECOND + nanos);
  return wallClockView(source, zone, COLUMN_TYPES.time, nanosOfDay);
}

function wallClockView(
  source: ColumnSource,
  zone: ZoneLike,
  type: FixedType,
  pick: (clock: WallClock) => Scalar,
): ColumnSource {
  const clocks = zoneFrom(zone);
  return new ColumnSourceView(checked(source), type, (values, into, at) => {
    for (let i = 0; i < values.length; i++) {
      const epochNanos = values[i] as bigint;
      into[at + i] = epochNanos === LANES.i64.null ? type.lane.null : pick(wallClockAt(epochNanos, clocks));
    }
  });
}

function checked(source: ColumnSource): ColumnSource {
  if (supportsTimeConversion(source)) return source;
  throw new SplayedError("BAD_ARGUMENT", `A source of ${source.type.name} has no times. Use an instant or int64 one.`);
}
