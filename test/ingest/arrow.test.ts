import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as arrow from "@uwdata/flechette";
import { expect, test } from "vitest";
import { registerCompressions } from "../../src/ingest/formats/arrow-compression.js";
import { ROOT } from "../helpers.js";
import { at, imported, workbench } from "./helpers.js";

registerCompressions();

const COLUMNS = {
  small: [arrow.int16(), [1, 2, null], "int16", [1, 2, null]],
  lowest: [arrow.int8(), [1, 2, -128], "int16", [1, 2, -128]],
  long: [arrow.int64(), [9007199254740993n, 0n, null], "int64", [9007199254740993n, 0n, null]],
  huge: [arrow.uint64(), [1n, 2n, 2n ** 64n - 1n], "decimal", ["1", "2", "18446744073709551615"]],
  double: [arrow.float64(), [1.234, -0, NaN], "float64", [1.234, -0, NaN]],
  money: [arrow.decimal(10, 2), [1.5, -0.05, null], "decimal", ["1.50", "-0.05", null]],
  text: [arrow.utf8(), ["007", "", null], "string", ["007", "", null]],
  sym: [arrow.dictionary(arrow.utf8()), ["NA", "b", "c"], "symbol", ["NA", "b", "c"]],
  flag: [arrow.bool(), [true, false, null], "boolean", [true, false, null]],
  day: [arrow.dateDay(), [0, 86_400_000, null], "date", ["1970-01-01", "1970-01-02", null]],
  zoned: [arrow.timestamp(arrow.TimeUnit.MILLISECOND, "UTC"), [0, 1, null], "instant", [0n, 1_000_000n, null]],
  wall: [arrow.timestamp(arrow.TimeUnit.SECOND), [0, null, null], "instant", [at("1970-01-01T05:00Z"), null, null]],
  span: [arrow.duration(arrow.TimeUnit.SECOND), [2n, -1n, null], "int64", [2_000_000_000n, -1_000_000_000n, null]],
  aeon: [arrow.duration(arrow.TimeUnit.SECOND), [10n ** 10n, 0n, null], "decimal", [`1${"0".repeat(19)}`, "0", null]],
  list: [arrow.list(arrow.float64()), [[1, NaN], [], null], "float64[]", [[1, NaN], [], null]],
  nested: [arrow.struct({ k: arrow.utf8() }), [{ k: "v" }, { k: null }, null], "json", [{ k: "v" }, { k: null }, null]],
};
const part = (index) => Object.fromEntries(Object.entries(COLUMNS).map(([name, column]) => [name, column[index]]));
const encoded = (options) =>
  arrow.tableToIPC(arrow.tableFromArrays(part(1), { types: part(0), maxBatchRows: 2 }), options);

test.each([{ format: "stream" }, { format: "file" }, { format: "file", codec: arrow.CompressionType.LZ4_FRAME }])(
  "Arrow keeps its types and values as %j",
  async (options) => {
    const { types, rows } = await imported(encoded(options), { zone: "ET" }, "in.arrow");
    expect(types).toEqual(part(2));
    expect(Object.fromEntries(Object.keys(COLUMNS).map((name) => [name, rows.map((row) => row[name])]))).toEqual(
      part(3),
    );
  },
);

test.each(["polars-lz4.arrow", "pyarrow-zstd.arrow"])("%s, as that library wrote it, is read", async (name) => {
  const { rows } = await imported(readFileSync(join(ROOT, "fixtures/import", name)), {}, name);
  expect(rows).toEqual(
    Array.from({ length: 100 }, (_, n) => ({ n: BigInt(n), sym: "ab"[n % 2], note: `a long note, number ${n}` })),
  );
});

test("Arrow that is cut short is refused", async () => {
  const whole = encoded({ format: "stream" });
  const { message } = await workbench().refusal(whole.subarray(0, whole.length - 40), {}, "in.arrow");
  expect(message).toContain("ends in the middle");
});

test("big-endian Arrow is refused", async () => {
  // A schema message with no fields: the layout and table of the message, then those of the schema.
  const words = [16, 0, 10, 12, 4, 6, 8, 0, 12, 0, 4, 1, 12, 0, 6, 8, 4, 0, 8, 0, 1, 0, 0, 0];
  const message = Buffer.from(Uint16Array.of(0xffff, 0xffff, 2 * words.length, 0, ...words).buffer);
  expect((await workbench().refusal(message, {}, "in.arrow")).message).toContain("big-endian");
});

const ipcOf = (columns, types) => arrow.tableToIPC(arrow.tableFromArrays(columns, { types }), {});

test("a column with no name is kept", async () => {
  const { rows } = await imported(ipcOf({ "": [7], a: [1] }), {}, "in.arrow");
  expect(rows).toEqual([{ column1: 7, a: 1 }]);
});

test("a timestamp that no instant holds is refused as it is written, and can be a date", async () => {
  const content = ipcOf({ until: [Date.UTC(9999, 11, 31), 0] }, { until: arrow.timestamp(arrow.TimeUnit.SECOND) });
  const { message } = await workbench().refusal(content, {}, "in.arrow");
  expect(message).toMatch(/"9999-12-31T00:00:00" is not an instant.*--type until=string/s);
  const { rows } = await imported(content, { types: { until: "date" } }, "in.arrow");
  expect(rows).toEqual([{ until: "9999-12-31" }, { until: "1970-01-01" }]);
});
