import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Duration, LocalDate, ZonedDateTime } from "@js-joda/core";
import { expect, expectTypeOf, test } from "vitest";
import * as time from "../../src/time/index.js";

/** Never called: the test below has the compiler check it. */
export function promises(instant: bigint, maybe: bigint | null, zoned: ZonedDateTime, text: string | null): void {
  expectTypeOf(time.epochMillis(instant)).toEqualTypeOf<bigint>();
  expectTypeOf(time.epochMillis(maybe)).toEqualTypeOf<bigint | null>();
  expectTypeOf([instant].map(time.nanosToMillis)).toEqualTypeOf<bigint[]>();
  expectTypeOf(time.diffDays(instant, zoned)).toEqualTypeOf<number>();
  expectTypeOf(time.diffDays(instant, maybe)).toEqualTypeOf<number | null>();
  expectTypeOf(time.isBefore(maybe, null)).toEqualTypeOf<boolean>();

  expectTypeOf(time.year(instant, "ET")).toEqualTypeOf<number>();
  expectTypeOf(time.year(zoned)).toEqualTypeOf<number>();
  expectTypeOf(time.year(instant, text)).toEqualTypeOf<number | null>();
  expectTypeOf(time.today(text)).toEqualTypeOf<string>();

  expectTypeOf(time.plus(1n, 1)).toEqualTypeOf<bigint>();
  expectTypeOf(time.plus(zoned, instant)).toEqualTypeOf<ZonedDateTime>();
  expectTypeOf(time.plus(zoned, maybe)).toEqualTypeOf<ZonedDateTime | null>();
  expectTypeOf(time.minus(zoned, zoned)).toEqualTypeOf<bigint>();
  expectTypeOf(time.minus(maybe, instant)).toEqualTypeOf<bigint | null>();
  expectTypeOf(time.lowerBin(zoned, time.HOUR)).toEqualTypeOf<ZonedDateTime>();
  expectTypeOf(time.upperBin(instant, time.HOUR, maybe)).toEqualTypeOf<bigint | null>();
  expectTypeOf(time.atMidnight(instant, "ET")).toEqualTypeOf<bigint>();

  expectTypeOf(time.parseInstant("")).toEqualTypeOf<bigint>();
  expectTypeOf(time.parseInstant(text)).toEqualTypeOf<bigint | null>();
  expectTypeOf(time.parseInstant("", { quiet: true })).toEqualTypeOf<bigint | null>();
  expectTypeOf(time.parseInstant("", { quiet: false })).toEqualTypeOf<bigint>();
  expectTypeOf([""].map(time.parseDuration)).toEqualTypeOf<Duration[]>();
  expectTypeOf(time.simpleDateFormat("").parse("")).toEqualTypeOf<bigint>();
  expectTypeOf(time.simpleDateFormat("").parse("", "ET", { quiet: true })).toEqualTypeOf<bigint | null>();
  expectTypeOf(time.toInstant(new Date())).toEqualTypeOf<bigint>();
  expectTypeOf(time.toZonedDateTime("")).toEqualTypeOf<ZonedDateTime>();
  expectTypeOf(time.toLocalDate(zoned)).toEqualTypeOf<LocalDate>();
  expectTypeOf(time.toLocalDate(instant, text)).toEqualTypeOf<LocalDate | null>();

  // @ts-expect-error An instant has no zone of its own.
  time.year(instant);
  // @ts-expect-error A number could be a count of any unit.
  time.epochMillis(Date.now());
}

test("the types say that null comes out only when null can go in", () => {
  const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
  const compiler = [path("../../node_modules/typescript/bin/tsc"), "--project", path("tsconfig.json")];
  const { stdout, status } = spawnSync(process.execPath, compiler, { encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
