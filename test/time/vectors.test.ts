import "@js-joda/timezone";
import { readFileSync } from "node:fs";
import { Duration, LocalDate, LocalTime, Period, ZonedDateTime, ZoneId } from "@js-joda/core";
import { expect, test } from "vitest";
import { SplayedError } from "../../src/errors.js";
import * as time from "../../src/time/index.js";

interface Vector {
  fn: string;
  args: (string | null)[];
  want?: string | null;
  throws?: true;
}

const vectors: Vector[] = JSON.parse(
  readFileSync(new URL("../../fixtures/time-vectors.json", import.meta.url), "utf8"),
);
const functions = time as unknown as Record<string, (...args: unknown[]) => unknown>;

const DECODERS: Record<string, (text: string) => unknown> = {
  bool: (text) => text === "true",
  long: BigInt,
  num: Number,
  str: String,
  zone: (text) => ZoneId.of(text),
  zdt: (text) => ZonedDateTime.parse(text),
  date: (text) => LocalDate.parse(text),
  time: (text) => LocalTime.parse(text),
  duration: (text) => Duration.parse(text),
  period: (text) => Period.parse(text),
};

const untagged = (tagged: string): string => tagged.slice(tagged.indexOf(":") + 1);
const decode = (tagged: string | null): unknown => tagged && DECODERS[tagged.split(":")[0]](untagged(tagged));

test.each(vectors)("$fn gives the recorded answer for $args", ({ fn, args, want = null, throws }) => {
  const call = (): unknown => functions[fn](...args.map(decode));
  if (throws) return expect(call).toThrow(SplayedError);
  const expected = decode(want);
  if (want === null || typeof expected !== "object") return expect(call()).toBe(expected);
  expect(call()).toBeInstanceOf(expected?.constructor);
  expect(String(call())).toBe(untagged(want));
});

test("null in any place gives null out, and makes a comparison false", () => {
  for (const { fn, args, want } of vectors) {
    if (want === undefined || fn.startsWith("timeZoneAlias")) continue;
    for (const place of args.keys()) {
      const result = functions[fn](...args.map(decode).with(place, null));
      expect(result, `${fn}, argument ${place}`).toBe(want?.startsWith("bool:") ? false : null);
    }
  }
});

test("an argument of the wrong kind gets a coded error, never a wrong answer", () => {
  for (const { fn, args, throws } of vectors) {
    if (throws) continue;
    for (const place of args.keys()) {
      for (const wrong of [{}, [], true, Number.NaN]) {
        const call = (): unknown => functions[fn](...args.map(decode).with(place, wrong));
        expect(call, `${fn}, argument ${place}`).toThrow(expect.objectContaining({ code: "BAD_ARGUMENT" }));
      }
    }
  }
});

test("the entry point exports the functions that have vectors, the constants and the settings, and no more", () => {
  const others = "SECOND MINUTE HOUR DAY WEEK YEAR_365 YEAR_AVG setClock setDefaultTimeZone".split(" ");
  expect(new Set(Object.keys(time))).toEqual(new Set([...vectors.map(({ fn }) => fn), ...others]));
});
