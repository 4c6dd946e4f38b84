import { Duration, Instant, LocalDate, LocalTime, Period } from "@js-joda/core";
import fc from "fast-check";
import { afterEach, expect, test } from "vitest";
import * as time from "../../src/time/index.js";
import { anyInstant, awkwardTime, EARLIEST, expectError, forAll, iso, jodaAt, LATEST } from "./support.js";

afterEach(() => {
  time.setClock(null);
  time.setDefaultTimeZone("America/New_York");
});

test("the constants are counts of nanoseconds", () => {
  const seconds = [1n, 60n, 3600n, 86_400n, 604_800n, 31_536_000n, 31_556_952n];
  const { SECOND, MINUTE, HOUR, DAY, WEEK, YEAR_365, YEAR_AVG } = time;
  expect([SECOND, MINUTE, HOUR, DAY, WEEK, YEAR_365, YEAR_AVG]).toEqual(seconds.map((count) => count * 10n ** 9n));
});

test("the system clock never runs backwards, and stays in the millisecond of Date.now", () => {
  let previous = 0n;
  for (let reading = 0; reading < 5000; reading++) {
    const [before, instant, after] = [Date.now(), time.now(), Date.now()];
    expect(instant >= previous && time.epochMillis(instant) >= before && time.epochMillis(instant) <= after).toBe(true);
    previous = instant;
  }
});

test("a replaced clock drives now and today, but not the system's time", () => {
  time.setClock(() => iso("2001-02-03T01:00Z") + 7n);
  expect([time.now(), time.now(false, "ms")]).toEqual([iso("2001-02-03T01:00Z") + 7n, iso("2001-02-03T01:00Z")]);
  expect([time.today(), time.today(null), time.today("UTC")]).toEqual(["2001-02-02", "2001-02-02", "2001-02-03"]);
  expect(time.now(true)).toBeGreaterThan(iso("2020-01-01"));
});

test("the default zone can be set, and outlives the alias that named it", () => {
  time.timeZoneAliasAdd("NPT", "Asia/Kathmandu");
  time.setDefaultTimeZone("NPT");
  expect(time.formatDateTime(0n, time.timeZone())).toBe("1970-01-01T05:30:00.000000000 NPT");
  expect([time.timeZoneAliasRm("NPT"), time.timeZoneAliasRm("NPT")]).toEqual([true, false]);
  expectError(() => time.parseInstant("2024-03-04 NPT"), "BAD_TIME");
  expect(time.simpleDateFormat("HH:mm").format(0n)).toBe("05:30");
  expect(time.simpleDateFormat("HH:mm").parse("05:30")).toBe(0n);
});

test("an alias cannot take a name that is in use, or one that text could not hold", () => {
  for (const alias of ["ET", "UTC", "Japan", "", "my zone", "+01"]) {
    expectError(() => time.timeZoneAliasAdd(alias, "UTC"), "BAD_ARGUMENT");
  }
});

test("bins lie on the grid, on either side of the time, less than an interval away", () => {
  const lengths = fc.tuple(fc.bigInt(1n, time.WEEK), fc.bigInt(-time.WEEK, time.WEEK));
  forAll(fc.tuple(anyInstant, lengths), ([instant, [interval, offset]]) => {
    const [lower, upper] = [time.lowerBin(instant, interval, offset), time.upperBin(instant, interval, offset)];
    expect((lower - offset) % interval).toBe(0n);
    expect(lower <= instant && instant < lower + interval).toBe(true);
    expect(upper).toBe(lower === instant ? lower : lower + interval);
    expect(time.upperBin(lower, interval, offset)).toBe(lower);
  });
});

test("a ZonedDateTime moves as it does in js-joda, and minus undoes plus", () => {
  forAll(fc.tuple(awkwardTime, fc.integer({ min: -100_000, max: 100_000 })), ([[instant, id], seconds]) => {
    const zoned = jodaAt(instant, id);
    const later = time.plus(zoned, Duration.ofSeconds(seconds));
    expect(later.toString()).toBe(zoned.plusSeconds(seconds).toString());
    expect(time.minus(later, zoned)).toBe(time.secondsToNanos(seconds));
    expect(time.minus(later, seconds * 1e9).equals(zoned)).toBe(true);
    expect(time.minus(zoned, Period.ofDays(1)).equals(zoned.minusDays(1))).toBe(true);
  });
});

test("an Excel time keeps the millisecond over the whole range", () => {
  forAll(anyInstant, (instant) => {
    expect(time.excelToInstant(time.toExcelTime(instant, "+05:45"), "+05:45")).toBe(time.lowerBin(instant, 1e6));
  });
});

test("epoch counts and fields floor before 1970", () => {
  expect([time.epochMicros(-1n), time.epochMillis(-1n), time.epochSeconds(-1n)]).toEqual([-1n, -1n, -1n]);
  expect([time.microsOfMilli(-1n), time.nanosOfMilli(-1n), time.toDate(-1n).getTime()]).toEqual([999, 999_999, -1]);
});

test("a count's unit changes just above each threshold, on both sides of 1970", () => {
  for (const sign of [1n, -1n]) {
    expect(time.epochAutoToInstant(sign * 9_309_341_001n)).toBe(sign * 9_309_341_001_000_000n);
    expect(time.epochAutoToInstant(sign * 9_309_341_000_001n)).toBe(sign * 9_309_341_000_001_000n);
    expect(time.epochAutoToInstant(sign * 9_309_341_000_000_001n)).toBe(sign * 9_309_341_000_000_001n);
    expectError(() => time.epochAutoToInstant(sign * 9_309_341_000n), "BAD_TIME");
  }
});

test("a result outside 64 bits throws instead of wrapping", () => {
  const last = jodaAt(LATEST, "UTC");
  const overflows = [
    () => time.plus(LATEST, 1),
    () => time.minus(EARLIEST, 1),
    () => time.plus(last, Period.ofDays(1)),
    () => time.plus(last, Period.ofYears(2_000_000)),
    () => time.diffNanos(EARLIEST, LATEST),
    () => time.upperBin(LATEST, time.DAY),
    () => time.atMidnight(EARLIEST, "UTC"),
    () => time.secondsToNanos(1e10),
    () => time.year(LATEST + 1n, "UTC"),
    () => time.epochNanos(last.plusNanos(1)),
    () => time.toInstant(new Date(1e15)),
    () => time.toInstant(Instant.MAX),
    () => time.toInstant(LocalDate.of(3000, 1, 1), LocalTime.NOON, "ET"),
    () => time.excelToInstant(1e300, "ET"),
    () => time.toNanos(Duration.ofDays(200_000)),
  ];
  for (const overflow of overflows) expectError(overflow, "BAD_TIME", "64 bits");
  expect(time.diffMillis(EARLIEST, LATEST)).toBe(18_446_744_073_709n);
});

test("what needs a zone, a calendar or whole days says so", () => {
  expectError(() => time.plus(0n, Period.ofMonths(1)), "BAD_ARGUMENT", "P1M", "ZonedDateTime");
  // @ts-expect-error An instant has no zone of its own.
  expectError(() => time.hourOfDay(0n), "BAD_ARGUMENT", "time zone");
  expectError(() => time.toPeriod(Duration.ofHours(25)), "BAD_ARGUMENT", "whole days");
  expectError(() => time.nanosOfDayToLocalTime(time.DAY), "BAD_ARGUMENT");
  expect(time.toPeriod(Duration.ofHours(-48)).toString()).toBe("P-2D");
});

test("a conversion uses the zone given, or else the value's own, or else the default", () => {
  const date = new Date("2024-03-04T02:00Z");
  const conversions = [
    [time.toLocalDate(date), "2024-03-03"],
    [time.toLocalDate(date, "UTC"), "2024-03-04"],
    [time.toLocalDate("2024-3-4"), "2024-03-04"],
    [time.toLocalTime("1709517600"), "21:00"],
    [time.toLocalTime("2024-03-04T11:00 JP"), "11:00"],
    [time.toLocalTime(LocalTime.NOON), "12:00"],
    [time.toZonedDateTime("1709517600"), "2024-03-03T21:00-05:00[America/New_York]"],
    [time.toZonedDateTime("2024-03-04T02:00Z"), "2024-03-04T02:00Z"],
    [time.toZonedDateTime("2024-03-04T02:00Z", "JP"), "2024-03-04T11:00+09:00[Asia/Tokyo]"],
    [time.toZonedDateTime(jodaAt(0n, "+01:00").toOffsetDateTime()), "1970-01-01T01:00+01:00"],
    [time.toZonedDateTime(LocalDate.of(2024, 3, 4), LocalTime.NOON, "LON"), "2024-03-04T12:00Z[Europe/London]"],
  ];
  for (const [value, expected] of conversions) expect(String(value)).toBe(expected);
});
