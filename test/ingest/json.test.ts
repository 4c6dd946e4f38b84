import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Grid, Kind } from "../../src/ingest/formats/grid.js";
import { JsonReader } from "../../src/ingest/formats/json-reader.js";
import { ByteCursor } from "../../src/ingest/input/byte-cursor.js";
import { CsvKernel } from "../../src/kernels/csv.js";
import { at, imported, PAST_SAMPLE, workbench } from "./helpers.js";

const importedJson = (content, options) => imported(content, options, "in.jsonl");
const kernel = new CsvKernel();

async function objectsIn(text, windowBytes) {
  const grid = new Grid(kernel, "in.json", windowBytes);
  const reader = new JsonReader({ holdsJson: () => false });
  const objects = [];
  const chunks = (async function* () {
    yield Buffer.from(text);
  })();
  for await (const _ of reader.batches(grid, new ByteCursor(chunks))) {
    expect(grid.badRecords).toEqual([]);
    for (let row = 0; row < grid.rows; row++) {
      const entries = reader.fields.flatMap(({ name }, field) => {
        const cell = grid.textOf(field, row);
        return cell === null ? [] : [[name, grid.kindOf(field, row) === Kind.quoted ? cell : JSON.parse(cell)]];
      });
      objects.push(JSON.stringify(entries.sort(([a], [b]) => (a < b ? -1 : 1))));
    }
  }
  return objects;
}

test("the reader agrees with JSON.parse, wherever the window ends", async () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab"\\\n{}[],:é😀'), maxLength: 4 });
  const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }), fc.boolean());
  const objects = fc.array(fc.dictionary(text, value, { maxKeys: 5 }), { maxLength: 4 });
  const forms = [(all) => all.map((one) => JSON.stringify(one)).join("\r\n"), (all) => JSON.stringify(all, null, 1)];
  const property = fc.asyncProperty(objects, fc.constantFrom(...forms), async (all, form) => {
    const content = form(all);
    const entriesOf = (one) => Object.entries(one).filter(([, member]) => member !== null);
    const expected = all.map((one) => JSON.stringify(entriesOf(one).sort(([a], [b]) => (a < b ? -1 : 1))));
    for (let size = 1; size <= Math.min(150, content.length); size++)
      expect(await objectsIn(content, size)).toEqual(expected);
  });
  await fc.assert(property, { seed: 8, numRuns: 60 });
});

test("values keep their types and every digit, and nested ones become json", async () => {
  const { types, rows } = await importedJson(
    '{"id":9007199254740993,"zip":"10001","ts":"2024-03-04T10:00Z","x":"NaN","ok":true,"any":"a","s":""}\n' +
      '{"x":1.5,"any":{"k":[1, 2]},"s":null,"zip":"NA"}\n',
  );
  expect(types).toMatchObject({ id: "int64", ts: "instant", x: "float64", ok: "boolean", any: "json" });
  expect(rows).toEqual([
    { id: 9007199254740993n, zip: "10001", ts: at("2024-03-04T10:00Z"), x: NaN, ok: true, any: "a", s: "" },
    { id: null, zip: "NA", ts: null, x: 1.5, ok: null, any: { k: [1, 2] }, s: null },
  ]);
});

test("a late key or a late nested value is kept", async () => {
  const early = Array.from({ length: PAST_SAMPLE }, (_, row) => `{"a":"k${row}","b":"k"}\n`).join("");
  expect((await importedJson(`${early}{"c":1}`)).rows.at(-1)).toEqual({ a: null, b: null, c: 1 });
  expect((await importedJson(`${early}{"a":[1]}`)).rows.at(-1).a).toEqual([1]);
  expect((await importedJson(`${early}{"b":[1]}`)).rows.at(-1).b).toEqual([1]);
});

test("keys that differ only in case keep their columns, in any order", async () => {
  const bench = workbench();
  await bench.import('{"e":"trade","E":1}', {}, "a.jsonl");
  await bench.import('{"E":2,"e":"quote"}', {}, "b.jsonl");
  expect(await bench.rows()).toEqual([
    { e: "trade", E_2: 1 },
    { e: "quote", E_2: 2 },
  ]);
});

test("a comment above JSON Lines is a bad line, whatever the file is called", async () => {
  expect(await imported('// note\n{"a":1}\n', { onError: "skip" }, "feed")).toMatchObject({
    rows: [{ a: 1 }],
    rejectedRows: 1,
  });
});

test("bad lines can be skipped", async () => {
  const { rows, rejectedRows } = await importedJson('{"a":1}\n{"z":[1,\n{"a":2}\n[3]\n{"a":01}\n{"a":4}\n{"a":', {
    onError: "skip",
  });
  expect([rows, rejectedRows]).toEqual([[{ a: 1 }, { a: 2 }, { a: 4 }], 4]);
});

describe("JSON is refused for", () => {
  const nested = (depth) => `{"a":${"[".repeat(depth)}${"]".repeat(depth)}}`;
  test.each([
    ["a line that is cut short", '{"a":1}\n{"a":', /line 2: this is not valid JSON/],
    ["an array that is cut short", '[{"a":1},\n', /never ends/],
    ["an array of arrays", "[[1,2],[3,4]]", /not a JSON object/],
    ["a repeated key", '{"a":1,"a":2}', /"a" twice/],
    ["a fault within a nested value", '{"a":[1,]}', /line 1, column "a"/],
    ["half a surrogate pair", '{"a":"\\ud800"}', /line 1: "a" has half of a surrogate pair/],
    ["nesting past 100", nested(101), /100 deep/],
    ["ever more keys", Array.from({ length: 5000 }, (_, key) => `{"k${key}":1}\n`).join(""), /4,096 columns/],
  ])("%s", async (_, content, cause) => {
    expect((await workbench().refusal(content, {}, "in.json")).message).toMatch(cause);
  });

  test("no depth up to 100", async () => {
    expect((await importedJson(nested(100))).rows).toHaveLength(1);
  });
});

test("numbers in quotes stay text with a warning, unless they are ids", async () => {
  const { types, warnings } = await imported('{"id":"17","price":"173.25"}\n', {}, "in.jsonl");
  expect(types).toEqual({ id: "string", price: "string" });
  expect(warnings).toEqual([expect.stringMatching(/"173.25" was kept as text, for its quotes.*--type price=float64/)]);
});

test("a comma before a closing brace is named", async () => {
  expect((await workbench().refusal('{"a":1}\n{"a":2,}\n', {}, "in.jsonl")).message).toMatch(/line 2: .* the comma/);
});

test("rows that are wrapped in one object are pointed out", async () => {
  const { warnings } = await imported('{"status":"OK","results":[{"n":1},{"n":2}]}', {}, "in.json");
  expect(warnings).toEqual([expect.stringContaining(`jq -c '.["results"][]'`)]);
});

test("an option for CSV is refused where no file is CSV", async () => {
  const { message } = await workbench().refusal('{"a":1,"b":2}', { columns: ["a"] }, "in.json");
  expect(message).toMatch(/--columns is for CSV/);
});
