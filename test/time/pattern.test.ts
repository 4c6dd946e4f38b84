import { DateTimeFormatter, LocalDate } from "@js-joda/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { simpleDateFormat } from "../../src/time/index.js";
import { compilePattern } from "../../src/time/pattern.js";
import { UTC, zoneOf } from "../../src/time/zone.js";
import { anyInstant, awkwardTime, expectError, forAll, iso, jodaAt, SECOND } from "./support.js";

test.each([
  ["yyyyMMdd HHmmssSSS", "20240304 143005250", "2024-03-04T14:30:05.250Z"],
  ["yyyyMMdd Hmmss", "20240304 93005", "2024-03-04T09:30:05Z"],
  ["yyyyMMdd Hmmss", "20240304 143005", "2024-03-04T14:30:05Z"],
  ["yyMMdd", "690304", "1969-03-04"],
  ["M/d/yy", "3/4/68", "2068-03-04"],
  ["M/d/yy", "3/4/1950", "1950-03-04"],
  ["dd.MM.yyyy HH:mm", "4.3.2024 9:30", "2024-03-04T09:30Z"],
  ["yyyy-MM-dd hh-a", "2024-03-04 12-AM", "2024-03-04T00:00Z"],
  ["yyyy-MM-dd hh-a", "2024-03-04 12-pm", "2024-03-04T12:00Z"],
  ["d MMM yyyy", "4 MARCH 2024", "2024-03-04"],
  ["ddMMMyyyy", "04may2024", "2024-05-04"],
  ["yyyy-DDD kk", "2024-366 24", "2024-12-31"],
  ["YYYY-'W'ww-u", "2020-W53-7", "2021-01-03"],
  ["YYYYww", "202501", "2024-12-30"],
  ["yyyy-MM-dd w", "2024-12-30 1", "2024-12-30"],
  ["yyyy-MM F EEE", "2024-03 3 Fri", "2024-03-15"],
  ["yyyy-MM W", "2024-03 0", "2024-03-01"],
  ["HH:mm:ss.SSS", "00:00:01.5", "1970-01-01T00:00:01.500Z"],
  ["h 'o''clock' a, ''yy", "2 o'clock PM, '24", "2024-01-01T14:00Z"],
  ["EEE, d MMM yyyy HH:mm:ss Z", "Mon, 4 Mar 2024 09:30:00 -0500", "2024-03-04T14:30Z"],
  ["yyyy-MM-dd'T'HH:mmX", "2024-03-04T14:30Z", "2024-03-04T14:30Z"],
  ["yyyy-MM-dd'T'HH:mmXXX", "2024-03-04T20:00+05:30", "2024-03-04T14:30Z"],
  ["HH:mm z yyyy-MM-dd", "01:30 EST 2023-11-05", "2023-11-05T06:30Z"],
  ["HH:mm z yyyy-MM-dd", "01:30 ET 2023-11-05", "2023-11-05T05:30Z"],
  ["HH:mm z yyyy-MM-dd", "20:15 Asia/Kathmandu 2024-03-04", "2024-03-04T14:30Z"],
])("%s reads %s", (pattern, text, expected) => {
  expect(compilePattern(pattern).read(text, UTC)).toBe(iso(expected));
});

test.each([
  ["yyyy-MM-dd", ["2024-02-30", "2024-13-01", "2024-03-04 ", " 2024-03-04", "2024-03", "24-03-04", "2263-01-01", ""]],
  ["yyyyMMdd", ["2024034", "202403041"]],
  ["yyyy-DDD", ["2023-366"]],
  ["YYYY-ww", ["2024-53", "2024-00"]],
  ["yyyy-MM-dd w", ["2024-12-30 53"]],
  ["yyyy-MM F EEE", ["2024-02 5 Fri"]],
  ["EEE yyyy-MM-dd", ["Tue 2024-03-04"]],
  ["hh:mm a", ["13:00 PM", "00:30 AM", "01:00 XM", "01:00 A"]],
  ["HH:mm a", ["14:00 AM", "24:00 AM"]],
  ["ss.S", ["00.", "00.1234567891", "60.0"]],
  ["d MMM", ["4 Marc", "4 Ma"]],
  ["yyyy yy", ["2024 25"]],
  ["HH z", ["09 Mars", "09 +25", "09 "]],
])("%s refuses text that does not fit it or names no real time", (pattern, texts) => {
  const { read } = compilePattern(pattern);
  for (const text of texts) expect(read(text, UTC), text).toBeNull();
});

test.each([
  ["EEEE d MMMM yyyy G, h:mm a zzzz", "ET", "Thursday 4 July 2024 AD, 12:05 AM Eastern Daylight Time"],
  ["EEE MMM yy u D k K z", "CT", "Wed Jul 24 3 185 23 11 CDT"],
  ["s.S s.SSSSSS", "UTC", "6.7 6.789000"],
  ["z Z X XX XXX", "UTC", "UTC +0000 Z Z Z"],
  ["z Z X XX XXX", "JP", "GMT+09:00 +0900 +09 +0900 +09:00"],
  ["z Z X XX XXX", "-03:30", "GMT-03:30 -0330 -0330 -0330 -03:30"],
])("%s prints in %s as %s", (pattern, zone, expected) => {
  expect(simpleDateFormat(pattern).format(iso("2024-07-04T04:05:06.789Z"), zone)).toBe(expected);
});

test("numbers are printed as js-joda prints them", () => {
  const pattern = "yyyy-MM-dd D HH:mm:ss.SSSSSSSSS h K k";
  const [ours, theirs] = [compilePattern(pattern), DateTimeFormatter.ofPattern(pattern)];
  forAll(awkwardTime, ([instant, id]) =>
    expect(ours.print(instant, zoneOf(id))).toBe(jodaAt(instant, id).format(theirs)),
  );
});

test("weeks are counted as js-joda counts ISO weeks, and each way of naming a day by them reads back", () => {
  const counts = compilePattern("Y w");
  const patterns = ["YYYYwwu", "yyyy-MM W EEE", "yyyy-MM F u"].map(compilePattern);
  for (let date = LocalDate.of(1965, 1, 1); date.year() < 1994; date = date.plusDays(1)) {
    const instant = iso(date.toString());
    const wanted = [`${date.isoWeekyear()} ${date.isoWeekOfWeekyear()}`, instant, instant, instant];
    const found = [counts.print(instant, UTC), ...patterns.map(({ print, read }) => read(print(instant, UTC), UTC))];
    if (`${found}` !== `${wanted}`) expect(found).toEqual(wanted);
  }
});

test("names are printed as Date prints them, and read back", () => {
  const { print, read } = compilePattern("EEE, dd MMM yyyy HH:mm:ss 'GMT'");
  forAll(anyInstant, (instant) => {
    const seconds = instant / SECOND;
    const text = new Date(Number(seconds) * 1000).toUTCString();
    expect([print(seconds * SECOND, UTC), read(text, UTC)]).toEqual([text, seconds * SECOND]);
  });
});

test("a pattern with every field and a zone reads back exactly what it prints", () => {
  const patterns = ["yyyyMMddHHmmssSSSSSSSSSX", "EEEE d MMMM y h:m:s.SSSSSSSSS a Z", "y-D k:mm:ss.SSSSSSSSS zzzz"];
  forAll(
    fc.tuple(awkwardTime, fc.constantFrom(...patterns.map(compilePattern))),
    ([[instant, id], { print, read }]) => {
      expect(read(print(instant, zoneOf(id)), UTC)).toBe(instant);
    },
  );
});

test("a bad pattern is refused with the reason", () => {
  const reasons = {
    "": "empty",
    "yyyy-'MM": "quote",
    "'a''": "quote",
    "yyyy-MM-ddTHH": '"T"',
    "YYYY-MM-dd": 'of a date is "y"',
    "yyyy-ww": 'is "Y"',
    XXXX: "3",
  };
  for (const [pattern, reason] of Object.entries(reasons))
    expectError(() => compilePattern(pattern), "BAD_ARGUMENT", reason);
});

test("text that does not fit is quoted beside an example that does", () => {
  const format = simpleDateFormat("dd.MM.yyyy");
  expectError(() => format.parse("30.02.2024"), "BAD_TIME", '"30.02.2024"', '"24.03.2024"');
  expect([format.parse("30.02.2024", "UTC", { quiet: true }), format.parse(null), format.format(null)]).toEqual([
    null,
    null,
    null,
  ]);
});
