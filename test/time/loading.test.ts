import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { spanOf } from "../../src/time/calendar-span.js";
import { instantFrom } from "../../src/time/coerce.js";
import * as time from "../../src/time/index.js";
import { printInstant, readInstant } from "../../src/time/instant-text.js";
import { zoneOf } from "../../src/time/zone.js";

// Each test file has a process, and so a module cache, of its own. This one must not import js-joda.
function loaded(): string[] {
  const paths = Object.keys(createRequire(import.meta.url).cache);
  return paths.flatMap((path) => /@js-joda[\\/](\w+)/.exec(path)?.[1] ?? []).sort();
}

test("js-joda loads only for its own values, and its zone data only for a named zone", () => {
  for (const zone of ["UTC", "Z", "Etc/UTC", "+05:30"]) {
    const instant = time.parseInstant(`2024-03-04T14:30 ${zone}`);
    readInstant(printInstant(instant, zoneOf(zone)));
    spanOf(instant, "month", zoneOf(zone));
    time.formatDateTime(time.atMidnight(time.lowerBin(instant, time.parseDurationNanos("PT1M")), zone), zone);
    time.simpleDateFormat("d MMM yyyy z").parse(time.simpleDateFormat("d MMM yyyy z").format(instant, zone), zone);
    time.today(zone);
  }
  for (const value of [new Date(), {}, "2024-03-04 and more"]) instantFrom(value);
  expect(loaded()).toEqual([]);

  time.hourOfDay(time.plus(time.parseZonedDateTime("2024-03-04T14:30 UTC"), time.parsePeriod("P1M")));
  time.toLocalDate(0n, "+05:30");
  expect(loaded()).toEqual(["core"]);

  time.hourOfDay(0n, "ET");
  expect(loaded()).toEqual(["core", "timezone"]);
});
