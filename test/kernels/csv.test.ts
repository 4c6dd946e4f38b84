import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EPOCH_RANGES, readEpoch, toNanos } from "../../src/ingest/cells/epoch.js";
import { plainReading } from "../../src/ingest/cells/reading.js";
import { readClock, readWrittenTime } from "../../src/ingest/cells/time-text.js";
import { isNullWord } from "../../src/ingest/cells/words.js";
import { CsvScanner } from "../../src/ingest/formats/csv-scanner.js";
import { Grid, Kind } from "../../src/ingest/formats/grid.js";
import { ByteCursor } from "../../src/ingest/input/byte-cursor.js";
import { CsvKernel, ORDER_CODES, ScanStop } from "../../src/kernels/csv.js";
import { COLUMN_TYPES } from "../../src/schema/column-types.js";
import { readInstant } from "../../src/time/instant-text.js";
import { UTC, zoneOf } from "../../src/time/zone.js";

const kernel = new CsvKernel();
const seeded = (numRuns) => ({ seed: 8, numRuns });
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });

/** The records of some text, scanned through a window of this size, or "malformed". */
async function scanned(text, delimiter, windowBytes, rowLimit = 4) {
  const grid = new Grid(kernel, "in.csv", windowBytes);
  const cursor = new ByteCursor(
    (async function* () {
      yield Buffer.from(text);
    })(),
  );
  await grid.refill(cursor, grid.start, 1);
  grid.width = 3;
  const scanner = new CsvScanner(grid, delimiter, false);
  const records = [];
  for (;;) {
    scanner.startBatch();
    const stop = scanner.scan(rowLimit);
    if (stop > ScanStop.irregular) return "malformed";
    const recordAt = (row, why) => ({ line: grid.lineOf(row), cells: scanner.cellsOf(row, why) });
    for (let row = 0; row < grid.rows; row++) records.push(recordAt(row, ScanStop.full));
    if (stop === ScanStop.irregular) records.push(recordAt(grid.rows, stop));
    if (stop !== ScanStop.drained) continue;
    if (grid.isLast) return records;
    await grid.refill(cursor, scanner.position, scanner.line);
    scanner.seek(grid.start, scanner.line);
  }
}

function parsedByLibrary(text, delimiter) {
  const cast = (value, { quoting }) => (value === "" && !quoting ? null : value);
  return parse(text, { delimiter, record_delimiter: ["\r\n", "\n", "\r"], relax_column_count: true, cast });
}

describe("the scanner", () => {
  const cell = fc.oneof(
    textOf(["a", "7", " ", "é", "😀"], 3),
    textOf(["x"], 90),
    textOf(["a", '""', ",", ";", "\t", "|", "\n", "\r\n", "\r", "é", "0123456789"], 8).map((text) => `"${text}"`),
  );
  const record = fc.tuple(fc.array(cell, { minLength: 1, maxLength: 4 }), fc.constantFrom("\n", "\r\n", "\r"));

  test("agrees with csv-parse, wherever the window ends", async () => {
    const files = fc.tuple(fc.array(record, { maxLength: 6 }), fc.constantFrom(",", ";", "\t", "|"), fc.boolean());
    const property = fc.asyncProperty(files, async ([records, delimiter, isEnded]) => {
      const lines = records.map(
        ([cells, end], row) => cells.join(delimiter) + (isEnded || records[row + 1] ? end : ""),
      );
      const text = lines.join("");
      const whole = await scanned(text, delimiter, 4096);
      expect(whole.map(({ cells }) => cells)).toEqual(parsedByLibrary(text, delimiter));
      const expected = JSON.stringify(whole);
      for (let size = 1; size <= Buffer.byteLength(text); size++) {
        expect(JSON.stringify(await scanned(text, delimiter, size))).toBe(expected);
      }
    });
    await fc.assert(property, seeded(250));
  });

  test("reads long plain text as it does short, with an oddity anywhere in it", async () => {
    const plain = fc
      .array(textOf(["a", "7", " ", "é"], 4), { minLength: 3, maxLength: 3 })
      .map((cells) => cells.join());
    const odd = fc.constantFrom(
      "",
      "a",
      ",,",
      "a,b\nc,d",
      "a\r,b,c",
      "a,b,c\r",
      "a,b,c,d,e,f",
      'a,"b",c',
      '"a,b",c',
      "a,b,c",
    );
    const files = fc.tuple(fc.array(plain, { minLength: 5 }), odd, fc.nat(1500), fc.constantFrom("\n", "\r\n"));
    const property = fc.asyncProperty(
      files,
      fc.integer({ min: 1, max: 2000 }),
      async ([some, oddity, at, end], limit) => {
        const lines = Array.from({ length: 1500 }, (_, row) => some[row % some.length]);
        const text = lines.toSpliced(at, 0, oddity).join(end);
        const records = await scanned(text, ",", 2 ** 14, limit);
        expect(JSON.stringify(records.map(({ cells }) => cells))).toBe(JSON.stringify(parsedByLibrary(text, ",")));
        expect(records.findIndex(({ line }, row) => line !== row + 1)).toBe(-1);
      },
    );
    await fc.assert(property, seeded(80));
  });

  test("finds malformed just the quoting that csv-parse does", async () => {
    const property = fc.asyncProperty(textOf(["a", '"', '"', ",", "\n", "\r"], 12), async (text) => {
      let expected = "malformed";
      try {
        expected = parsedByLibrary(text, ",");
      } catch (error) {
        // A quote within an unquoted cell is just a character to us, as in 5" disk.
        if (error.code === "INVALID_OPENING_QUOTE") return;
      }
      for (const size of [1, 2, 3, 5, 64]) {
        const records = await scanned(text, ",", size);
        expect(records === "malformed" ? records : records.map(({ cells }) => cells)).toEqual(expected);
      }
    });
    await fc.assert(property, seeded(1500));
  });

  test("counts the lines within quoted cells", async () => {
    const records = await scanned('a\r\n"b\r\n\n\rc"\rd\n', ",", 64);
    expect(records.map(({ line }) => line)).toEqual([1, 2, 6]);
  });
});

describe("the typed loops", () => {
  /** What a loop makes of each text, laid end to end so that no cell may depend on the next. Undefined if it leaves it. */
  function looped(texts, { lane }, loop) {
    const grid = new Grid(kernel, "in.csv");
    const out = kernel.allocate(8 * texts.length);
    let at = grid.start;
    for (const text of texts) {
      const start = at;
      at += kernel.bytes.write(text, at);
      grid.put(0, grid.rows++, start, at, Kind.bare);
    }
    const left = new Set();
    grid.sweep(0, out, loop, (row) => left.add(row));
    const values = new lane.Array(kernel.bytes.buffer, out, texts.length);
    return texts.map((_, row) => (left.has(row) ? undefined : values[row] === lane.null ? null : values[row]));
  }

  /** Holds a loop to `expected` for each text that it takes, and checks that it takes a fair share. */
  function check(arbitrary, type, loop, expected, leastShare) {
    const texts = fc.sample(arbitrary, seeded(15_000));
    const values = looped(texts, type, loop);
    const right = (text) => (isNullWord(text) ? null : expected(text));
    const wrong = texts.filter(
      (text, row) => values[row] !== undefined && !Object.is(values[row], right(text) ?? null),
    );
    expect(wrong).toEqual([]);
    expect(texts.filter((text, row) => values[row] === null && !isNullWord(text))).toEqual([]);
    expect(values.filter((value) => value !== undefined).length / texts.length).toBeGreaterThan(leastShare);
  }

  const digits = (most) =>
    fc.string({ unit: fc.constantFrom(..."0123456789"), minLength: 1, maxLength: most, size: "max" });
  const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
  const maybe = (part) => fc.oneof(fc.constant(""), part);
  const number = (least, most, width) =>
    fc.integer({ min: least, max: most }).map((n) => String(n).padStart(width, "0"));
  /** Mostly as given, and sometimes with one character changed or dropped. */
  const marred = (arbitrary) =>
    fc.tuple(arbitrary, fc.nat(120), fc.constantFrom("", ..."0-+.,:/ eTZx")).map(([text, at, char]) => {
      return at < text.length ? text.slice(0, at) + char + text.slice(at + 1) : text;
    });
  const sign = fc.constantFrom("", "", "-");
  const { int32, int64, float64, boolean, instant, date, time } = COLUMN_TYPES;
  const strictly = (type) => (text) => {
    return plainReading(type, { mark: ".", isInferred: true, isJson: false }, kernel.exports).read(text, Kind.bare, 0);
  };

  test("round doubles as Number does", () => {
    const exponent = joined(fc.constantFrom("e", "E-", "e+"), digits(2));
    const halfway = fc.bigInt(2n ** 52n, 2n ** 53n).chain((n) => fc.constantFrom(`${n}.5`, `${n}.499`, `${n}.501`));
    const texts = fc.oneof(
      joined(sign, digits(4), fc.constant("."), digits(4)),
      joined(sign, digits(12), maybe(joined(fc.constant("."), digits(16))), maybe(exponent)),
      joined(fc.constant("0.0000"), digits(22)),
      fc.double({ min: -1e6, max: 1e6 }).map(String),
      fc.nat().map((n) => String(n / 977)),
      halfway,
    );
    const loop = (...run) => kernel.exports.readFloats(...run, 0x2e);
    check(marred(texts), float64, loop, Number, 0.5);
    check(marred(texts), float64, loop, strictly(float64), 0.5);
  });

  test("read integers to their last digit", () => {
    const edges = [2n ** 31n, 2n ** 63n, 2n ** 64n].flatMap((n) => [n - 1n, n, n + 1n].map(String));
    const texts = marred(joined(sign, fc.oneof(digits(9), digits(21), fc.constantFrom(...edges, "NA", "null"))));
    check(texts, int32, kernel.exports.readInt32s, strictly(int32), 0.25);
    const highest = 2n ** 63n - 1n;
    check(texts, int64, (...run) => kernel.exports.readInt64s(...run, highest), strictly(int64), 0.4);
  });

  test("read booleans", () => {
    const texts = marred(fc.constantFrom("true", "false", "TRUE", "False", "truee", "fals", "N/A", ""));
    check(texts, boolean, kernel.exports.readBooleans, strictly(boolean), 0.5);
  });

  const clock = joined(
    number(0, 24, 2),
    fc.constant(":"),
    number(0, 60, 2),
    maybe(joined(fc.constant(":"), number(0, 60, 2), maybe(joined(fc.constant("."), digits(10))))),
  );

  test("read instants as the time library does", () => {
    const anyDay = joined(
      number(1660, 2280, 4),
      fc.constant("-"),
      number(0, 13, 2),
      fc.constant("-"),
      number(0, 32, 2),
    );
    const day = fc.oneof(anyDay, fc.constantFrom("2024-02-29", "2100-02-29", "2000-02-29", "1969-12-31"));
    const local = fc.oneof(
      joined(day, fc.constantFrom("T", " "), clock),
      joined(fc.constant("2024-03-04T09:30:"), digits(2)),
    );
    const offset = joined(
      fc.constantFrom("+", "-"),
      number(0, 19, 2),
      maybe(joined(fc.constantFrom(":", ""), number(0, 60, 2))),
    );
    const texts = marred(joined(local, fc.oneof(fc.constantFrom("", "Z"), offset)));
    const loop = (...run) => kernel.exports.readInstants(...run, 0, -Infinity, Infinity, 3600);
    check(texts, instant, loop, (text) => readInstant(text, zoneOf("+01:00")), 0.25);
  });

  test.each(["", ":07Z", ":07.5", ":07.123+05:30", ":07.123456-0100", ":07.123456789Z", ":07.123456789+01:00"])(
    "read a run of instants that end like %j, of which any may be marred",
    (ending) => {
      const parts = ending.split(/(?=[+Z-])/);
      const alike = fc.array(number(0, 9, 1), { minLength: 11, maxLength: 11 }).map((digits) => {
        const tail = /^:/.test(ending)
          ? parts[0].replace(/\d/g, (_, at) => (at === 1 ? digits[0] % 7 : digits[at % 11]))
          : "";
        return `2024-03-04T09:30${tail}${parts[1] ?? ""}`;
      });
      const loop = (...run) => kernel.exports.readInstants(...run, 0, -Infinity, Infinity, 3600);
      check(marred(alike), instant, loop, (text) => readInstant(text, zoneOf("+01:00")), 0.4);
    },
  );

  test.each(["dmy", "mdy"])("read %s dates as the general parser does", (order) => {
    const parts = fc.tuple(number(1, 31, 1), number(1, 31, 2), number(1690, 2210, 4), fc.constantFrom(..."-./"));
    const day = parts.map(([a, b, year, joint]) => (a < "2" ? [a, b, year] : [year, a, b]).join(joint));
    const dates = (...run) => kernel.exports.readDates(...run, ORDER_CODES[order]);
    check(marred(day), date, dates, (text) => readWrittenTime(text, order)?.epochDays, 0.2);
    const instants = (...run) => kernel.exports.readInstants(...run, ORDER_CODES[order], -Infinity, Infinity, 0);
    const expected = (text) => {
      const { epochDays, nanosOfDay, zone = UTC } = readWrittenTime(text, order);
      return BigInt(zone.toEpochSeconds(epochDays * 86_400)) * 10n ** 9n + BigInt(nanosOfDay);
    };
    const half = fc.constantFrom("", "", " AM", " pm");
    check(marred(joined(day, fc.constant(" "), clock, half)), instant, instants, expected, 0.1);
    const packedDay = joined(number(1890, 2110, 4), number(1, 13, 2), number(1, 31, 2), fc.constantFrom(" ", "T"));
    const packedClock = joined(number(0, 24, 2), number(0, 60, 2), number(0, 60, 2), maybe(digits(10)));
    check(marred(joined(packedDay, fc.oneof(packedClock, clock), half)), instant, instants, expected, 0.1);
  });

  test.each(["s", "ms", "ns"])("read counts of %s to the nanosecond", (unit) => {
    const { lowest, highest, power } = EPOCH_RANGES[unit];
    const texts = joined(fc.bigInt(lowest / 2n, 2n * highest).map(String), maybe(joined(fc.constant("."), digits(10))));
    const loop = (...run) => kernel.exports.readCounts(...run, lowest, highest, power);
    check(marred(texts), instant, loop, (text) => toNanos(readEpoch(text).plain, unit), 0.1);
  });

  test("read times of day", () => {
    check(marred(clock), time, kernel.exports.readTimes, (text) => BigInt(readClock(text)), 0.5);
  });
});
