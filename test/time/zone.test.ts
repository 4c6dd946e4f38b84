import { LocalDate, LocalDateTime, ZoneId, ZoneOffset } from "@js-joda/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { type CalendarUnit, spanOf } from "../../src/time/calendar-span.js";
import { civilDateOf, epochDaysOf } from "../../src/time/civil.js";
import * as time from "../../src/time/index.js";
import { UTC, zoneOf } from "../../src/time/zone.js";
import { awkwardTime, EARLIEST, expectError, forAll, iso, jodaAt, LATEST, nanosOf, SECOND } from "./support.js";

test("every day of a 400-year cycle has the date that Date gives it", () => {
  for (let epochDays = -73_000; epochDays < 74_000; epochDays++) {
    const { year, month, day } = civilDateOf(epochDays);
    const isRight = Date.UTC(year, month - 1, day) === epochDays * 86_400_000;
    if (!isRight || epochDaysOf(year, month, day) !== epochDays) expect.fail(`day ${epochDays}`);
  }
});

test("a zone has one id, whatever it is called", () => {
  expect(zoneOf("ET")).toBe(zoneOf("America/New_York"));
  for (const name of ["UTC", "Z", "GMT", "Etc/UTC", "+00:00", "-00"]) expect(zoneOf(name)).toBe(UTC);
  for (const name of ["+05:30", "+0530", "UTC+05:30"]) expect(zoneOf(name).id).toBe("+05:30");
});

test.each(["", "Nowhere/Land", "america/new_york", "+19:00", "+05:60", "+5", "constructor", "__proto__"])(
  "%j is refused as a zone, with an example of one",
  (name) => expectError(() => zoneOf(name), "BAD_TIME", JSON.stringify(name), "America/New_York"),
);

test("no zone changes twice within a day, so asking once a day finds every transition", () => {
  let zonesSeen = 0;
  for (const id of ZoneId.getAvailableZoneIds()) {
    const { _tzdbInfo } = ZoneId.of(id).rules() as unknown as { _tzdbInfo?: { untils: number[] } };
    const untils = _tzdbInfo?.untils ?? [];
    if (untils.length > 0) zonesSeen++;
    expect(
      untils.some((until, index) => until - untils[index - 1] <= 86_400_000),
      id,
    ).toBe(false);
  }
  expect(zonesSeen).toBeGreaterThan(500);
});

test("wall times resolve as in js-joda: forward out of a gap, and to the earlier reading of an overlap", () => {
  forAll(fc.tuple(awkwardTime, fc.constantFrom(0, 900, 3600, -3600)), ([[instant, id], shift]) => {
    const wall = jodaAt(instant, id).toLocalDateTime().plusSeconds(shift);
    const local = wall.toEpochSecond(ZoneOffset.UTC);
    const offsets = ZoneId.of(id).rules().validOffsets(wall);
    expect(zoneOf(id).toEpochSeconds(local)).toBe(wall.atZone(ZoneId.of(id)).toEpochSecond());
    expect(zoneOf(id).readingsOf(local)).toEqual(offsets.map((offset) => wall.toEpochSecond(offset)));
  });
});

test("calendar fields agree with js-joda in awkward zones", () => {
  forAll(awkwardTime, ([instant, id]) => {
    const joda = jodaAt(instant, id);
    const midnight = joda.toLocalDate().atStartOfDay(joda.zone());
    expect(time.toZonedDateTime(instant, id).toString()).toBe(joda.toString());
    expect(time.formatDate(instant, id)).toBe(joda.toLocalDate().toString());
    expect(time.dayOfWeek(instant, id)).toBe(joda.dayOfWeek().value());
    expect(time.dayOfYear(joda)).toBe(joda.dayOfYear());
    expect(time.nanosOfSecond(joda)).toBe(joda.nano());
    expect(time.atMidnight(instant, id)).toBe(nanosOf(midnight));
    expect(time.nanosOfDay(instant, id)).toBe(Number(instant - nanosOf(midnight)));
  });
});

test("calendar fields agree with Intl in awkward zones, over the whole 64-bit range", () => {
  const formats = new Map<string, Intl.DateTimeFormat>();
  const fields = [time.year, time.monthOfYear, time.dayOfMonth, time.hourOfDay, time.minuteOfHour, time.secondOfMinute];
  forAll(awkwardTime, ([instant, timeZone]) => {
    const format =
      formats.get(timeZone) ?? new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
    formats.set(timeZone, format);
    const expected = format.format(time.toDate(instant)).split(/\D/).map(Number);
    expect(fields.map((field) => field(instant, timeZone))).toEqual(expected);
  });
});

test("a span holds its instant, has one label throughout, and cannot be made longer", () => {
  const lengths = { hour: 13, day: 10, month: 7, year: 4 };
  const units = fc.constantFrom<CalendarUnit>("hour", "day", "day", "month", "year");
  forAll(fc.tuple(awkwardTime, units, fc.bigInt(0n, 999n)), ([[instant, id], unit, thousandths]) => {
    const labelAt = (at: bigint): string =>
      jodaAt(at, unit === "hour" ? "UTC" : id)
        .toString()
        .slice(0, lengths[unit]);
    const { start, end, label } = spanOf(instant, unit, zoneOf(id));
    expect(start <= instant && instant < end).toBe(true);
    for (const inside of [start, instant, end - 1n, start + ((end - start) * thousandths) / 1000n]) {
      expect(labelAt(inside)).toBe(label);
    }
    expect([labelAt(start - 1n), labelAt(end)]).not.toContain(label);
  });
});

test("a day that the clocks come back to has two spans, with the other day's minute between them", () => {
  const dayAt = (text: string): unknown => spanOf(iso(text), "day", zoneOf("America/St_Johns"));
  const [midnight, setBack, midnightAgain] = ["02:30", "02:31", "03:30"].map((clock) => iso(`2006-10-29T${clock}Z`));
  expect(dayAt("2006-10-29T02:00Z")).toMatchObject({ label: "2006-10-28", end: midnight });
  expect(dayAt("2006-10-29T02:30Z")).toEqual({ label: "2006-10-29", start: midnight, end: setBack });
  expect(dayAt("2006-10-29T03:00Z")).toEqual({ label: "2006-10-28", start: setBack, end: midnightAgain });
});

test("the first and last instants have spans that reach outside 64 bits", () => {
  expect(spanOf(EARLIEST, "year", UTC)).toMatchObject({ label: "1677", start: iso("1677-01-01") });
  expect(spanOf(LATEST, "day", UTC)).toMatchObject({ label: "2262-04-11", end: iso("2262-04-12") });
});

test("a ZoneId that only js-joda knows is followed by its rules", () => {
  const local = LocalDateTime.of(2024, 7, 1, 12, 0);
  for (const zone of [ZoneId.SYSTEM, ZoneId.of("UT+03:00")]) expect(time.hourOfDay(local.atZone(zone))).toBe(12);
});

test("a day that never was resolves to the day after", () => {
  const noon = time.toInstant(LocalDate.of(2011, 12, 30), time.parseLocalTime("12:00"), "Pacific/Apia");
  expect(time.formatDate(noon, "Pacific/Apia")).toBe("2011-12-31");
  expect(noon - time.atMidnight(noon, "Pacific/Apia")).toBe(43_200n * SECOND);
});
