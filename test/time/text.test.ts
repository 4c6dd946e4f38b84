import { Duration, Instant, LocalDate, LocalTime, Period } from "@js-joda/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { instantFrom } from "../../src/time/coerce.js";
import { printDate, printTimeOfDay, readDate, readTimeOfDay } from "../../src/time/date-text.js";
import * as time from "../../src/time/index.js";
import { printInstant, readInstant } from "../../src/time/instant-text.js";
import { UTC, zoneOf } from "../../src/time/zone.js";
import { anyInstant, awkwardTime, EARLIEST, expectError, forAll, iso, jodaAt, LATEST } from "./support.js";

test("a printed instant reads back exactly, here and in js-joda", () => {
  forAll(awkwardTime, ([instant, id]) => {
    const text = printInstant(instant, zoneOf(id));
    const joda = jodaAt(instant, id);
    expect(text).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}[+-]\d\d:\d\d(:\d\d)?$/);
    expect(text.startsWith(joda.toLocalDateTime().toString())).toBe(true);
    expect(readInstant(text)).toBe(instant);
    expect(readInstant(joda.toString())).toBe(instant);
    expect(time.parseZonedDateTime(joda.toString()).equals(joda)).toBe(true);
  });
});

test("the ends of the 64-bit range are exact, and a nanosecond beyond them is refused", () => {
  const ends = { "1677-09-21T00:12:43.145224192Z": EARLIEST, "2262-04-11T23:47:16.854775807Z": LATEST };
  for (const [text, instant] of Object.entries({ ...ends, "1969-12-31T23:59:59.999999999Z": -1n })) {
    expect(printInstant(instant, UTC)).toBe(text);
    expect(readInstant(text)).toBe(instant);
  }
  expect(readInstant("1677-09-21T00:12:43.145224191Z")).toBeNull();
  expect(readInstant("2262-04-11T23:47:16.854775808Z")).toBeNull();
});

test.each([
  "2024-03-04T14:30Z",
  "2024-3-4 14:30:0.0000000000000Z",
  "2024-03-04T20:00+05:30",
  "2024-03-04T20:00:00+0530",
  "2024-03-04T20:00 +05:30",
  "2024-03-04T09:30-05",
  "2024-03-04T9:30 ET",
  "2024-03-04 09:30 America/New_York",
  "2024-03-04T09:30[America/New_York]",
  "2024-03-04T14:30Z[Asia/Tokyo]",
  "2024-03-04-14:30",
])("%s is read in its own zone, whatever the fallback", (text) => {
  expect(readInstant(text, zoneOf("JP"))).toBe(iso("2024-03-04T14:30Z"));
  expect(time.epochNanos(time.parseZonedDateTime(text))).toBe(iso("2024-03-04T14:30Z"));
});

test("text with no zone is read in the zone given, and without one is refused", () => {
  expect(readInstant("2024-03-04", zoneOf("ET"))).toBe(iso("2024-03-04T05:00Z"));
  expect(readInstant("2024-03-04T09:30")).toBeNull();
});

test.each([
  ...["", "1709562600", "24-03-04", "2024-02-30", "2023-02-29", "2100-02-29", "2024-00-01", "2024-03-", "9999-01-01"],
  ...["T", "T09", "T24:00", "T09:60", "T09:30:60", "T09:30:", "T09:30:00.", "T09:30.5", "T09:30:00.0000000001"]
    .concat([
      "T09:30 ",
      "T09:30Zx",
      "T09:30+5",
      "T09:30+05:3",
      "T09:30+19",
      "T09:30 Mars",
      "T09:30Z[Mars]",
      "T09:30[UTC",
    ])
    .map((rest) => `2024-03-04${rest}`),
])("%j is not an instant", (text) => {
  expect(readInstant(text, UTC)).toBeNull();
});

test("dates and times of day print as js-joda reads them, and read back", () => {
  forAll(fc.integer({ min: -300_000_000, max: 300_000_000 }), (epochDays) => {
    expect(printDate(epochDays)).toBe(LocalDate.ofEpochDay(epochDays).toString());
    expect(readDate(printDate(epochDays))).toBe(epochDays);
  });
  forAll(fc.bigInt(0n, time.DAY - 1n).map(Number), (nanos) => {
    expect(LocalTime.parse(printTimeOfDay(nanos)).toNanoOfDay()).toBe(nanos);
    expect(readTimeOfDay(printTimeOfDay(nanos))).toBe(nanos);
  });
  expect([34_200e9, 34_200.25e9].map(printTimeOfDay)).toEqual(["09:30:00", "09:30:00.25"]);
});

test("every kind of value that names an instant gives the same one", () => {
  forAll(anyInstant, (instant) => {
    const zoned = jodaAt(instant, "+05:45");
    for (const value of [instant, zoned, zoned.toInstant(), zoned.toOffsetDateTime(), zoned.toString()]) {
      expect(instantFrom(value)).toBe(instant);
    }
    expect(instantFrom(time.toDate(instant))).toBe(time.lowerBin(instant, 1_000_000));
  });
});

test("a value that names no instant within 64 bits gives null", () => {
  const local = LocalDate.of(2024, 3, 4);
  const wrongKinds = [null, undefined, 5, {}, "2024-03-04", local, local.atStartOfDay(), Duration.ZERO];
  for (const value of [...wrongKinds, LATEST + 1n, new Date(Number.NaN), new Date(1e15), Instant.MAX]) {
    expect(instantFrom(value)).toBeNull();
  }
});

test("durations and periods are read as js-joda reads them", () => {
  const part = (unit: string) =>
    fc.option(
      fc.integer({ min: -9999, max: 9999 }).map((count) => count + unit),
      { nil: "" },
    );
  const sign = fc.constantFrom("", "-", "+");
  const seconds = fc.stringMatching(/^-?[1-9]\d{0,3}(\.\d{1,9})?S$/);
  forAll(fc.tuple(sign, fc.constant("P"), part("D"), fc.constant("T"), part("H"), part("M"), seconds), (parts) => {
    expect(time.parseDuration(parts.join("")).toString()).toBe(Duration.parse(parts.join("")).toString());
  });
  forAll(fc.tuple(sign, fc.constant("P"), part("Y"), part("M"), part("W"), fc.constant("0D")), (parts) => {
    expect(time.parsePeriod(parts.join("")).toString()).toBe(Period.parse(parts.join("")).toString());
  });
  expect(time.parseDurationNanos("PT-0.5S")).toBe(-500_000_000n);
});

test("a formatted duration reads back exactly", () => {
  forAll(fc.bigInt(EARLIEST, LATEST), (nanos) => {
    expect(time.parseDurationNanos(time.formatDurationNanos(nanos))).toBe(nanos);
    expect(time.toNanos(time.toDuration(nanos))).toBe(nanos);
  });
});

test.each([
  ["2024-03-04 ET", "DayOfMonth"],
  ["2024-03-04+05:30", "DayOfMonth"],
  ["2024-03-04T09", "HourOfDay"],
  ["2024-03-04T09 ET", "HourOfDay"],
  ["2024-03-04T09:30-04:56:02", "MinuteOfHour"],
  ["PT100:30", "MinuteOfHour"],
  ["9:30:00", "SecondOfMinute"],
  ["2024-03-04T09:30:00.123456789Z", "MilliOfSecond"],
])("the precision of %s is %s", (text, precision) => {
  expect(time.parseTimePrecision(text)).toBe(precision);
});

test.each([
  ["parseInstant", ["2024-02-30T00:00Z", "2024-03-04T09:30", "9300000000", "1.5"]],
  ["parseZonedDateTime", ["2024-03-04T09:30", "1709562600"]],
  ["parseDuration", ["P", "PT", "P1DT", "P1M", "PT1:60", "PT9999999H", "1h"]],
  ["parsePeriod", ["P", "P1.5D", "P99999999999D"]],
  ["parseLocalDate", ["2024-02-30", "04-03-24"]],
  ["parseLocalTime", ["9", "09:30 ET"]],
  ["parseTimeZone", ["Eastern"]],
  ["parseTimePrecision", ["2024-02-30", "2024-03-04T25", "PT1H"]],
] as const)("%s quotes bad text and shows forms that it accepts, or is quiet", (name, texts) => {
  const parse: (text: string, options?: time.ParseOptions) => unknown = Reflect.get(time, name);
  for (const text of texts) {
    expectError(() => parse(text), "BAD_TIME", `"${text}" is not`);
    expect(parse(text, { quiet: true })).toBeNull();
  }
  expect(() => parse("?")).toThrow(
    expect.toSatisfy(({ message }: Error) => {
      const examples = [...message.matchAll(/"([^"]+)"/g)].slice(1);
      return examples.length > 0 && examples.every(([, example]) => parse(example) !== null);
    }),
  );
});
