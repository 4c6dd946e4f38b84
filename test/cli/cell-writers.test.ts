import fc from "fast-check";
import { expect, test } from "vitest";
import { cellWriter } from "../../src/cli/output/cell-writers.js";
import { TextBuffer } from "../../src/cli/output/text-buffer.js";
import { COLUMN_TYPES } from "../../src/schema/column-types.js";
import { zoneOf } from "../../src/time/zone.js";

const int64 = fc.bigInt({ min: 1n - 2n ** 63n, max: 2n ** 63n - 1n });
const decimals = fc.tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(9)).map(([digits, cut, places]) => {
  return Number(`${Math.trunc(digits / 10 ** cut)}e-${places}`);
});
const around = (epochSeconds) =>
  fc.integer({ min: -2e9, max: 2e9 }).map((nanos) => BigInt(epochSeconds) * 1_000_000_000n + BigInt(nanos));
const text = fc.oneof(fc.string({ unit: "grapheme" }), fc.string({ maxLength: 120, size: "max" }));

const VALUES = {
  int32: fc.integer(),
  int64: fc.oneof(int64, fc.maxSafeInteger().map(BigInt)),
  float64: fc.oneof(fc.double(), decimals, fc.constantFrom(0, -0, 1e-6, 1e-7, 1e9, 999_999_999.999_999, 0.1 + 0.2)),
  // The epoch, and a change of New York's clocks.
  instant: fc.oneof(int64, around(0), around(1_710_054_000)),
  symbol: fc.oneof(text, fc.constantFrom("AAPL", "é")),
};

test.each(Object.entries(VALUES))("the shortcut for %s writes exactly what the type prints", (name, value) => {
  const type = COLUMN_TYPES[name];
  const forms = fc.tuple(fc.constantFrom("print", "json"), fc.constantFrom("UTC", "America/New_York").map(zoneOf));
  fc.assert(
    fc.property(fc.array(value, { maxLength: 200, size: "max" }), forms, (values, [form, zone]) => {
      const print = (stored) => type[form](stored, zone);
      const [out, write] = [new TextBuffer(), cellWriter(type, print)];
      for (const stored of values) write(out, stored);
      expect(out.take().toString()).toBe(values.map(print).join(""));
    }),
  );
});
