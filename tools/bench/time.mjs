// Reads and prints the same ascending instants with splayed and with js-joda, and reports values a second.
import "@js-joda/timezone";
import assert from "node:assert/strict";
import { DateTimeFormatter, Instant, LocalDateTime, OffsetDateTime, ZonedDateTime, ZoneId } from "@js-joda/core";
import { formatDate } from "../../build/time/index.js";
import { printInstant, readInstant } from "../../build/time/instant-text.js";
import { compilePattern } from "../../build/time/pattern.js";
import { UTC, zoneOf } from "../../build/time/zone.js";

const COUNT = 500_000;
// js-joda gets an even sample of the values, or the run would take minutes.
const JODA_STRIDE = 50;
const ROUNDS = 3;
const SECOND = 1_000_000_000n;

// Five days of ticks, across the start of daylight saving in New York.
const start = readInstant("2024-03-08T00:00Z");
const instants = Array.from({ length: COUNT }, (_, index) => start + BigInt(index) * 864_123_457n);
const newYork = zoneOf("America/New_York");
const jodaNewYork = ZoneId.of(newYork.id);

const toJoda = (nanos, zone) =>
  ZonedDateTime.ofInstant(Instant.ofEpochSecond(Number(nanos / SECOND), Number(nanos % SECOND)), zone);
const fromJoda = (time) => BigInt(time.toEpochSecond()) * SECOND + BigInt(time.nano());
// Splitting gives the strings that a file's reader would have, not ones still in pieces from being printed.
const lines = (print) => instants.map(print).join("\n").split("\n");

function patternCase(text) {
  const [ours, theirs] = [compilePattern(text), DateTimeFormatter.ofPattern(text)];
  return {
    work: `read ${text}, New York`,
    inputs: () => lines((instant) => ours.print(instant, newYork)),
    splayed: (line) => ours.read(line, newYork),
    joda: (line) => fromJoda(LocalDateTime.parse(line, theirs).atZone(jodaNewYork)),
  };
}

function printCase(name, zone, jodaZone) {
  const iso = DateTimeFormatter.ofPattern("yyyy-MM-dd'T'HH:mm:ss.SSSSSSSSSXXX");
  return {
    work: `print ISO 8601, ${name}`,
    inputs: () => instants,
    splayed: (instant) => printInstant(instant, zone),
    joda: (instant) => toJoda(instant, jodaZone).format(iso),
  };
}

const CASES = [
  {
    work: "read ISO 8601, UTC",
    inputs: () => lines((instant) => printInstant(instant, UTC)),
    splayed: (line) => readInstant(line),
    joda: (line) => fromJoda(OffsetDateTime.parse(line)),
  },
  patternCase("yyyyMMdd HHmmssSSS"),
  patternCase("dd.MM.yyyy HH:mm"),
  printCase("UTC", UTC, ZoneId.UTC),
  printCase("New York", newYork, jodaNewYork),
  {
    work: "formatDate, New York",
    inputs: () => instants,
    splayed: (instant) => formatDate(instant, "ET"),
    joda: (instant) => toJoda(instant, jodaNewYork).toLocalDate().toString(),
  },
];

function bestRate(convert, inputs) {
  let fastestMillis = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    for (const input of inputs) if (convert(input) === null) assert.fail(`${input} was refused`);
    fastestMillis = Math.min(fastestMillis, performance.now() - began);
  }
  return Math.round((inputs.length / fastestMillis) * 1000);
}

export function run() {
  const results = {};
  for (const { work, inputs, splayed, joda } of CASES) {
    const all = inputs();
    const sample = all.filter((_, index) => index % JODA_STRIDE === 0);
    assert.deepEqual(sample.map(splayed), sample.map(joda), `${work}: the answers differ`);
    const [ours, theirs] = [bestRate(splayed, all), bestRate(joda, sample)];
    results[work] = { splayed: ours, "js-joda": theirs, times: Math.round(ours / theirs) };
  }
  console.log(`Values a second, best of ${ROUNDS}, on one thread`);
  console.table(results);
}
