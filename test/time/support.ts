import "@js-joda/timezone";
import { Instant, ZonedDateTime, ZoneId } from "@js-joda/core";
import fc from "fast-check";
import { expect } from "vitest";
import type { ErrorCode } from "../../src/errors.js";

export const SECOND = 1_000_000_000n;
export const EARLIEST = -(2n ** 63n);
export const LATEST = 2n ** 63n - 1n;

/** Changes of offset that trip up date code, by zone. */
const TRANSITIONS: Record<string, string[]> = {
  "America/New_York": ["2023-03-12T07:00Z", "2023-11-05T06:00Z", "1883-11-18T17:00Z", "2200-03-09T07:00Z"],
  // Daylight saving of half an hour.
  "Australia/Lord_Howe": ["2023-09-30T15:30Z", "2024-04-06T15:00Z"],
  // A year that began at 00:15.
  "Asia/Kathmandu": ["1985-12-31T18:30Z"],
  // No midnight, and a last hour that comes twice.
  "America/Sao_Paulo": ["2018-11-04T03:00Z", "2018-02-18T02:00Z"],
  // No 2011-12-30, and 1892-07-04 twice.
  "Pacific/Apia": ["2011-12-30T10:00Z", "1892-07-04T11:26:56Z"],
  // Midnight twice.
  "America/Havana": ["2023-11-05T05:00Z"],
  // From 00:01 back into the day before.
  "America/St_Johns": ["2006-10-29T02:31Z"],
  // From 23:30 straight to 00:30.
  "America/Toronto": ["1919-03-31T04:30Z"],
  // An offset with seconds, after 1970.
  "Africa/Monrovia": ["1972-01-07T00:44:30Z"],
};

/** Any instant, bar the year at each end so that its neighbours exist too. */
export const anyInstant = fc.noBias(fc.bigInt(EARLIEST + 32_000_000n * SECOND, LATEST - 32_000_000n * SECOND));

const nearby = fc.oneof(
  fc.constantFrom(-SECOND, -1n, 0n, 1n),
  fc.noBias(fc.bigInt(-7200n * SECOND, 7200n * SECOND)),
  fc.noBias(fc.bigInt(-172_800n * SECOND, 172_800n * SECOND)),
);

/** An instant and an awkward zone, mostly close to one of that zone's transitions. */
export const awkwardTime = fc.constantFrom(...Object.keys(TRANSITIONS)).chain((zone) => {
  const transitions = TRANSITIONS[zone].map(iso);
  const close = fc
    .tuple(fc.constantFrom(...transitions), nearby)
    .map(([transition, distance]) => transition + distance);
  return fc.tuple(fc.oneof(close, close, anyInstant), fc.constant(zone));
});

/** Checks a property on the same values in every run. */
export function forAll<T>(values: fc.Arbitrary<T>, check: (value: T) => void): void {
  // fast-check would take whatever a one-line check happens to return for its verdict.
  const property = fc.property(values, (value) => void check(value));
  fc.assert(property, { seed: 20240304, numRuns: 600 });
}

/** An instant in a zone, by js-joda alone. */
export function jodaAt(instant: bigint, zone: string): ZonedDateTime {
  return ZonedDateTime.ofInstant(
    Instant.ofEpochSecond(Number(instant / SECOND), Number(instant % SECOND)),
    ZoneId.of(zone),
  );
}

/** The epoch nanoseconds of a js-joda time. */
export function nanosOf(time: ZonedDateTime): bigint {
  return BigInt(time.toEpochSecond()) * SECOND + BigInt(time.nano());
}

/** Epoch nanoseconds from ISO text, by `Date` alone. */
export function iso(text: string): bigint {
  return BigInt(Date.parse(text)) * 1_000_000n;
}

/** Expects a `SplayedError` with this code, whose message has each of `parts`. */
export function expectError(action: () => unknown, code: ErrorCode, ...parts: string[]): void {
  expect(action).toThrow(expect.objectContaining({ name: "SplayedError", code }));
  for (const part of parts) expect(action).toThrow(part);
}
