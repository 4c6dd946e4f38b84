import { describe, expect, test } from "vitest";
import { imported, importedColumn, PAST_SAMPLE, workbench } from "./helpers.js";

describe("a column's type and values", () => {
  test.each([
    [["1", "-2", "+3", " 4 "], "int32", [1, -2, 3, 4]],
    [["1", "2147483648"], "int64", [1n, 2147483648n]],
    [["1", "2.50", "1e3", ".5", "−1"], "float64", [1, 2.5, 1000, 0.5, -1]],
    [["1", "NaN", "-inf", "Infinity"], "float64", [1, NaN, -Infinity, Infinity]],
    [["0.1234567890123456789012345", "5e-324"], "float64", [Number("0.1234567890123456789012345"), 5e-324]],
    [["NA", "null", "N/A", "-", "#N/A", '""', "", "1"], "int32", [null, null, null, null, null, null, null, 1]],
    [["1,234,567", "1,200", "5"], "int32", [1234567, 1200, 5]],
    [["1,234.5", "(12.50)", "3-", "12,34,567"], "float64", [1234.5, -12.5, -3, 1234567]],
    [["1.234,5", "1.000", "1\u00a0234,5"], "float64", [1234.5, 1000, 1234.5]],
    [["1.234", "5"], "float64", [1.234, 5]],
    [["TRUE", "false", "NA"], "boolean", [true, false, null]],
    [["Yes", "no"], "boolean", [true, false]],
    [["Y", "N"], "boolean", [true, false]],
    [["t", "f"], "boolean", [true, false]],
    [["0", "1"], "int32", [0, 1]],
    [["9:30:00", "16:00:00.25", "4:05 PM"], "time", ["09:30:00", "16:00:00.25", "16:05:00"]],
  ])("for %j are %s", async (cells, type, values) => {
    expect(await importedColumn("x", cells)).toMatchObject({ type, values });
  });

  test.each([
    [["007", "12"]],
    [["+14155552671", "+442071838750"]],
    [["-9223372036854775808"]],
    [["9007199254740993", "0.5"]],
    [["1e999", "1"]],
    [["-1.7976931348623157e308", "1"]],
    [["192.168.100.200", "100.100.100.100"]],
    [["1.5", "1,5"]],
    [["Nan", "INF"]],
    [["N", "N"]],
    [["NO", "NO"]],
    [["NA", "-"]],
    [["2:1", "12:30"]],
    [["1.2.10", "1.3.11"]],
    [["0x1F", "1_000"]],
  ])("for %j are the text as typed", async (cells) => {
    expect((await importedColumn("x", cells)).values).toEqual(cells);
  });

  test("T and F under a ticker's header are tickers", async () => {
    expect((await importedColumn("Symbol", ["T", "F"])).values).toEqual(["T", "F"]);
  });

  test("a declared type takes what inference would not", async () => {
    const declared = async (type, cells) => (await importedColumn("x", cells, { types: { X: type } })).values;
    expect(await declared("int16", ["007", "12.0", "1e2"])).toEqual([7, 12, 100]);
    expect(await declared("boolean", ["1", "0", "N"])).toEqual([true, false, false]);
    expect(await declared("decimal", ["1,234.50", "NA"])).toEqual(["1234.50", null]);
    expect(await declared("string", ["1.0", "NA"])).toEqual(["1.0", "NA"]);
    expect(await declared("char", ["-", " "])).toEqual(["-", " "]);
  });

  test("repetitive text is a symbol, and other text a string", async () => {
    expect((await importedColumn("x", ["a", "b", "a", "b"])).type).toBe("symbol");
    expect((await importedColumn("x", ["a", "b", "c", "d"])).type).toBe("string");
  });
});

describe("the decimal mark", () => {
  test("is settled by another column", async () => {
    expect((await imported("a;b\n1.234;0,5\n")).rows).toEqual([{ a: 1234, b: 0.5 }]);
    expect((await imported("a;b\n1,234;0.5\n")).rows).toEqual([{ a: 1234, b: 0.5 }]);
  });

  test("is settled by a late cell", async () => {
    const { rows } = await imported(`a;b\n${"1.234;1\n".repeat(PAST_SAMPLE)}1,5;1\n`);
    expect([rows[0].a, rows.at(-1).a]).toEqual([1234, 1.5]);
  });

  test("is asked for when it is a toss-up, and then remembered", async () => {
    const bench = workbench();
    expect((await bench.refusal("a;b\n1.234;x\n987;y\n")).message).toMatch(/line 2, column "a".*--decimal/s);
    await bench.import("a;b\n1.234;x\n987;y\n", { decimal: "," });
    await bench.import("a;b\n2.000;x\n");
    expect(await bench.column("a")).toEqual([1234, 987, 2000]);
  });

  test("is a point between commas, whatever the table's last file had", async () => {
    const bench = workbench();
    await bench.import("a;b\n1,5;x\n");
    await bench.import("a,b\n1.234,x\n");
    expect(await bench.column("a")).toEqual([1.5, 1.234]);
  });

  test("comes with a warning when it is only likely", async () => {
    const { values, said } = await importedColumn("x", ["1,234"], {}, ";");
    expect(values).toEqual([1.234]);
    expect(said).toContain("--decimal");
  });
});

describe("a value after the sample", () => {
  test.each([
    ["1", "3000000000", "int64", 1n, 3000000000n],
    ["1", "2.5", "float64", 1, 2.5],
    ["1.50", "n/k", "symbol", "1.50", "n/k"],
    ["1", "007", "symbol", "1", "007"],
    ["9007199254740993", "0.5", "symbol", "9007199254740993", "0.5"],
    ["", "7", "int32", null, 7],
    ["NA", "7", "int32", null, 7],
    ["NA", "IBM", "symbol", "NA", "IBM"],
    ["N", "Y", "boolean", false, true],
    ["true", "maybe", "symbol", "true", "maybe"],
    ["1970-01-01", "1970-01-01T00:00:01Z", "instant", 0n, 1000000000n],
  ])("after %j, %j makes the column %s", async (early, late, type, first, last) => {
    const { types, rows } = await imported(`n,x\n${`1,${early}\n`.repeat(PAST_SAMPLE)}2,${late}\n`);
    expect([types.x, rows.length, rows[0].x, rows.at(-1).x]).toEqual([type, PAST_SAMPLE + 1, first, last]);
  });

  test("that makes a column text is pointed out", async () => {
    const { said } = await imported(`n,x\n${"1,1\n".repeat(PAST_SAMPLE)}2,1.5k\n`);
    expect(said).toMatch(/line 70,002, column "x": "1.5k" made this column text/);
  });

  test("text that stops repeating becomes a string", async () => {
    const unique = Array.from({ length: 3 * PAST_SAMPLE }, (_, row) => `1,k${row}\n`).join("");
    const { types, rows } = await imported(`n,x\n${"1,k\n".repeat(PAST_SAMPLE)}${unique}`);
    expect([types.x, rows.at(-1).x]).toEqual(["string", `k${3 * PAST_SAMPLE - 1}`]);
  });
});

test.each([
  ["Price", ["$1,171.25", "$3"], /--type Price=float64/],
  ["Price", ["12,50 €", "3 €"], /--type Price=float64/],
  ["Change", ["1.5%", "3%"], /without its unit/],
  ["Day", ["45365", "45366"], /spreadsheet's date/],
  ["Timestamp", ["45365.395833", "45366.5"], /spreadsheet's date/],
  ["Time", ["34200.004", "34200.005"], /--type Time=time:s/],
])(
  "a column %s that is kept as it was written, but probably means more, is warned of",
  async (name, cells, warning) => {
    expect((await importedColumn(name, cells)).said).toMatch(warning);
  },
);

test("full-width digits are digits among numbers and times, and stay as they are in text", async () => {
  const { rows } = await imported("n,x,day,note\n１２,－１．５,２０２４／０３／１４,第１\n3,2,2024/03/15,２\n");
  expect(rows).toEqual([
    { n: 12, x: -1.5, day: "2024-03-14", note: "第１" },
    { n: 3, x: 2, day: "2024-03-15", note: "２" },
  ]);
});

test("a clean file is read once", async () => {
  const stages = new Set();
  const row = "2024-03-04T14:30:00Z,IBM,1.25,NA,\n2024-03-04T14:30:00Z,T,1,5,\n";
  await imported(`t,s,p,n,e\n${row.repeat(PAST_SAMPLE)}`, { onProgress: ({ stage }) => stages.add(stage) });
  expect([...stages]).toEqual(["importing"]);
});

describe("digits, an E and digits", () => {
  test.each([
    ["cusip", ["92343E102", "594918104"], /^$/],
    ["code", ["1E5", "2E3"], /^$/],
    ["x", ["594918104", "92343E102"], /line 3.*looks like an id.*--type x=float64/],
    ["x", ["1234e56"], /looks like an id/],
  ])("under %s, %j stay text", async (header, cells, warning) => {
    expect(await importedColumn(header, cells)).toMatchObject({ values: cells, said: expect.stringMatching(warning) });
  });

  test.each([
    [["1e5", "1E10", "7"], /^$/],
    [["1e5", "1E-3", "2.5E10"], /^$/],
    [["92343E102", "0.5"], /^$/],
    [["12E3", "7"], /"12E3" was read as a number.*--type x=string/],
  ])("in %j are numbers", async (cells, warning) => {
    const said = expect.stringMatching(warning);
    expect(await importedColumn("x", cells)).toEqual({ type: "float64", values: cells.map(Number), said });
  });

  test.each([
    ["594918104", "1234567E1", "1234567E1"],
    ["1e5", "92343E102", "92343E102"],
    ["92343E102", "0.5", 0.5],
  ])("are judged by the whole file: %s, and %s late", async (early, late, last) => {
    const { rows } = await imported(`n,x\n${`1,${early}\n`.repeat(PAST_SAMPLE)}2,${late}\n`);
    expect(rows.at(-1).x).toBe(last);
  });
});

describe("a currency sign", () => {
  test.each([
    ["float64", ["$173.00", "-$1.25", "$-2", "$1,234.50", "($3.50)", "4"], [173, -1.25, -2, 1234.5, -3.5, 4]],
    ["float64", ["12,50 €", "-1.234,00\u00a0€"], [12.5, -1234]],
    ["decimal", ["R$ 1.234,50"], ["1234.50"]],
    ["int32", ["¥1,200,000"], [1200000]],
  ])("is dropped in a declared %s: %j", async (type, cells, values) => {
    expect((await importedColumn("x", cells, { types: { x: type } })).values).toEqual(values);
  });

  test("may first come late", async () => {
    const { rows } = await imported(`n,x\n${"1,0\n".repeat(PAST_SAMPLE)}2,$1.5\n`, { types: { x: "float64" } });
    expect(rows.at(-1).x).toBe(1.5);
  });

  test("must be the same throughout a column", async () => {
    const error = await workbench().refusal("n,x\n1,$1\n2,£2\n", { types: { x: "float64" } });
    expect(error).toMatchObject({ line: 3, message: expect.stringContaining("other amounts are in $") });
  });
});

test.each([".", "?", "---"])("%s is null among numbers, and text among text", async (word) => {
  expect((await importedColumn("x", [word, "3.95"])).values).toEqual([null, 3.95]);
  expect((await importedColumn("x", [word, "a"])).values).toEqual([word, "a"]);
});
