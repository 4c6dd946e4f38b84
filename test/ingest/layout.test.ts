import { crc32, deflateRawSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { imported, PAST_SAMPLE, workbench } from "./helpers.js";

const PLAIN = "name,price\nCafé €,1.5\nTea,2\n";
const ROWS = [
  { name: "Café €", price: 1.5 },
  { name: "Tea", price: 2 },
];
const utf16 = (text) => Buffer.from(text, "utf16le");
const western = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");

function zipOf(files) {
  const words = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  const longs = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  let body = Buffer.alloc(0);
  let index = Buffer.alloc(0);
  for (const [name, content] of Object.entries(files)) {
    const packed = deflateRawSync(content);
    const sizes = longs(crc32(content), packed.length, Buffer.byteLength(content));
    const common = Buffer.concat([words(20, 0, 8, 0, 0), sizes, words(name.length, 0)]);
    const entry = [longs(0x02014b50), words(20), common, words(0, 0, 0), longs(0, body.length), Buffer.from(name)];
    index = Buffer.concat([index, ...entry]);
    body = Buffer.concat([body, longs(0x04034b50), common, Buffer.from(name), packed]);
  }
  const count = Object.keys(files).length;
  return Buffer.concat([
    body,
    index,
    longs(0x06054b50),
    words(0, 0, count, count),
    longs(index.length, body.length),
    words(0),
  ]);
}

describe("a file gives the same rows", () => {
  test.each([
    ["with a byte-order mark", `\ufeff${PLAIN}`],
    ["in UTF-16", utf16(`\ufeff${PLAIN}`)],
    ["in big-endian UTF-16", utf16(`\ufeff${PLAIN}`).swap16()],
    ["in UTF-16 with no mark", utf16(PLAIN)],
    ["in Windows-1252", western(PLAIN)],
    ["gzipped", gzipSync(PLAIN)],
    ["gzipped in two members", Buffer.concat([gzipSync(PLAIN.slice(0, 9)), gzipSync(PLAIN.slice(9))])],
    ["zipped on a Mac", zipOf({ "data/": "", "data/in.csv": PLAIN, "__MACOSX/._in.csv": "x" })],
    ["zipped under an absolute name", zipOf({ "C:\\data\\": "", "C:\\data\\in.csv": PLAIN })],
    ["with CRLF", PLAIN.replaceAll("\n", "\r\n")],
    ["with CR", PLAIN.replaceAll("\n", "\r")],
    ["with mixed line ends and none at the end", "name,price\r\nCafé €,1.5\nTea,2"],
    ["with a DOS end-of-file mark", `${PLAIN}\x1a`],
    ["with tabs", PLAIN.replaceAll(",", "\t")],
    ["with pipes", PLAIN.replaceAll(",", "|")],
    ["with semicolons and decimal commas", "name;price\nCafé €;1,5\nTea;2\n"],
    ["with a sep= line", `sep=^\n${PLAIN.replaceAll(",", "^")}`],
    ["with every cell quoted", '"name","price"\n"Café €","1.5"\n"Tea","2"\n'],
    ["with a space after each separator", 'name, price\n"Café €", 1.5\nTea, "2"\n'],
    ["with its columns lined up", "name   | price\nCafé € |   1.5\nTea    |     2\n"],
    ["with padded headers", PLAIN.replace("name,price", " name ,price ")],
    ["below a title", `Price list\n${PLAIN}`],
    ["below a title padded by a spreadsheet", `Price list,\n,\n${PLAIN}`],
    ["below export details", `Account,12345\nFrom,2024-01-01,UTC\n\n${PLAIN}`],
    ["below comments", `# prices, in euros, per cup\n# by "me\n${PLAIN}`],
    ["with blank rows", "\nname,price\n\nCafé €,1.5\n   \n,\nTea,2\n,\n\n"],
    ["with trailing separators", PLAIN.replaceAll("\n", ",,\n")],
    ["with trailing separators in the rows alone", "name,price\nCafé €,1.5,\nTea,2,\n"],
    ["with a trailing separator in the header alone", PLAIN.replace("price", "price,")],
  ])("%s", async (_, content) => {
    expect((await imported(content)).rows).toEqual(ROWS);
  });
});

describe("headers", () => {
  test("unnamed and repeated columns get names of their own", async () => {
    const { rows } = await imported(",a,a,A,a_2,__proto__\n1,2,3,4,5,6\n");
    expect(Object.keys(rows[0])).toEqual(["column1", "a", "a_3", "A_4", "a_2", "__proto__"]);
    expect(Object.values(rows[0])).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test("a first row of values is not taken for a header", async () => {
    const { rows, said } = await imported("IBM,NA,1.5\nAAPL,7,2\n");
    expect(rows[0]).toEqual({ column1: "IBM", column2: null, column3: 1.5 });
    expect(said).toContain("--columns");
  });

  test("a first row of amounts is not taken for a header", async () => {
    expect((await imported("IBM,$173.00\nAAPL,$2.50\n")).rows[0]).toEqual({ column1: "IBM", column2: "$173.00" });
    const { rows } = await imported("Sym,Price\nIBM,$173.00\n", { columns: ["a", "b"], types: { b: "float64" } });
    expect(rows).toEqual([{ a: "IBM", b: 173 }]);
  });

  test("an option means the field that it spells, of two that differ only in case", async () => {
    const bench = workbench();
    await bench.import("t,T\n5,86400000\n", { types: { T: "instant:ms" }, partitionBy: "T" });
    await bench.import("T,t\n172800,6\n", { types: { T: "instant:s" }, partitionBy: "T" });
    expect(await bench.rows()).toEqual([
      { t: 5, T_2: 86_400_000_000_000n, Date: "1970-01-02" },
      { t: 6, T_2: 172_800_000_000_000n, Date: "1970-01-03" },
    ]);
    const { rows } = await imported("d,D,t\n1,1970-01-01,00:01\n", { combine: { at: "D+t" } });
    expect(rows).toEqual([{ d: 1, at: 60_000_000_000n }]);
  });

  test("a first row with one odd cell is not taken for a header", async () => {
    expect((await imported("2024-01-01,closed\n2024-01-02,5\n2024-01-03,6\n")).rows).toHaveLength(3);
  });

  test("a header that starts with # is not a comment", async () => {
    expect((await imported("#,name\na,b\nc,d\n")).rows[0]).toEqual({ "#": "a", name: "b" });
    expect((await imported("#id,name\n#1,b\n#2,d\n")).rows[0]).toEqual({ "#id": "#1", name: "b" });
  });

  test("a row of units is pointed out", async () => {
    const content = "day,a,b\n,kg,m\n2024-03-14,1,2.5\n2024-03-15,3,4\n";
    const { warnings } = await imported(content);
    const flags = "--type a=int32 --type b=float64 --on-error skip";
    expect(warnings).toEqual([expect.stringMatching(`line 2: this may be a row of units .*${flags}`)]);
    const { rows } = await imported(content, { types: { a: "int32", b: "float64" }, onError: "skip" });
    expect(rows.map(({ b }) => b)).toEqual([2.5, 4]);
    expect((await imported("n,a\n1,kg\n2,3\n")).said).toMatch(/line 2, column "a": "kg" made this column text/);
  });

  test("a header of several levels names each column by the levels that tell it apart", async () => {
    const bench = workbench();
    const one = (day) => `Price,Close,High\nTicker,IBM,IBM\nDate,,\n${day},1.5,2\n`;
    expect((await bench.import(one("2024-03-14"))).notices).toEqual([expect.stringMatching(/3 rows from line 1/)]);
    await bench.import(one("2024-03-15"));
    expect(await bench.rows()).toEqual(["2024-03-14", "2024-03-15"].map((day) => ({ Date: day, Close: 1.5, High: 2 })));
    const { rows } = await imported("Price,Close,Close,High\nTicker,A,B,A\nDate,,,\n2024-03-14,1,2,3\n");
    expect(rows).toEqual([{ Date: "2024-03-14", Close_A: 1, Close_B: 2, High_A: 3 }]);
    expect((await imported("name,a,b\nAnn,x,y\nBob,,\nCy,1,2\n")).rows).toHaveLength(3);
  });

  test("a header that comes again is pointed out", async () => {
    const content = "day,n\n2024-03-14,1\nday,n\n2024-03-15,2\n";
    expect((await imported(content)).warnings).toEqual([expect.stringMatching(/line 3: this repeats the header/)]);
    expect((await workbench().refusal(content, { types: { n: "int32" } })).message).toMatch(
      /line 3.*repeats the header/,
    );
  });

  test("columns that spaces divide are pointed out, and read when told", async () => {
    expect((await imported("n  x\n1  2.5\n")).warnings).toEqual([expect.stringMatching(/one column.*--delimiter " "/)]);
    expect((await imported(" n x\n 1 2.5\n", { delimiter: " " })).rows).toEqual([{ n: 1, x: 2.5 }]);
    expect((await imported('" a" " b"\n" x" " y" \n', { delimiter: " " })).rows).toEqual([{ a: " x", b: " y" }]);
    expect((await imported("name\nApollo 11\n")).warnings).toEqual([]);
  });

  test("years and dates can be headers", async () => {
    expect((await imported("fund,2024-01-31\nA,1.5\n")).rows).toEqual([{ fund: "A", "2024-01-31": 1.5 }]);
    expect((await imported("country,2020,2021\nFR,1,2\n")).rows).toEqual([{ country: "FR", 2020: 1, 2021: 2 }]);
  });

  test("given names keep a first row of text, and replace a header", async () => {
    expect((await imported("x,y\nz,w\n", { columns: ["a", "b"] })).rows).toHaveLength(2);
    expect((await imported("x,y\nz,1\n", { columns: ["a", "b"] })).rows).toEqual([{ a: "z", b: 1 }]);
    expect((await imported("a,b\nz,w\n", { columns: ["a", "b"] })).rows).toEqual([{ a: "z", b: "w" }]);
  });

  test("a late value in an unnamed column is kept", async () => {
    const { rows } = await imported(`a,\n${"1,\n".repeat(PAST_SAMPLE)}2,x\n`);
    expect(rows.at(-1)).toEqual({ a: 2, column2: "x" });
  });

  test("a separator within text does not outvote the header's", async () => {
    const { rows } = await imported(`id,tags\n${"1,a|b|c;d\n".repeat(50)}`);
    expect(rows[0]).toEqual({ id: 1, tags: "a|b|c;d" });
  });
});

test("text keeps its spaces, quotes and line breaks, and empty text is not null", async () => {
  const { rows } = await imported('n,s\n1, a \n2,5" disk\n3,"x\r\n""y"""\n4,""\n5,\n');
  expect(rows.map(({ s }) => s)).toEqual([" a ", '5" disk', 'x\r\n"y"', "", null]);
});

test("an encoding is found however late it shows, and across chunks", async () => {
  const filler = "1,plain\n".repeat(PAST_SAMPLE);
  expect((await imported(western(`n,s\n${filler}2,é€\n`))).rows.at(-1).s).toBe("é€");
  const { rows } = await imported(`n,s\n${"1,é😀€x\n".repeat(PAST_SAMPLE)}`);
  expect(new Set(rows.map(({ s }) => s))).toEqual(new Set(["é😀€x"]));
});

test("another encoding is read when it is named, and remembered", async () => {
  const bench = workbench();
  const cyrillic = (n) => Buffer.from(`n,s\n${n},\xcf\xf0\xe8\xe2\xe5\xf2\n`, "latin1");
  expect((await bench.refusal(cyrillic(1))).message).toMatch(/line 2.*--encoding/s);
  await bench.import(cyrillic(1), { encoding: "windows-1251" });
  await bench.import(cyrillic(2));
  await bench.import("n,s\n3,Привет\n");
  expect(await bench.column("s")).toEqual(["Привет", "Привет", "Привет"]);
});

describe("a refusal names the cause, and leaves no table, for", () => {
  const damaged = zipOf({ "in.csv": PLAIN });
  damaged[damaged.indexOf("PK\x01\x02") + 16] ^= 1;
  const deflate64 = zipOf({ "in.csv": PLAIN });
  deflate64[deflate64.indexOf("PK\x01\x02") + 10] = 9;
  test.each([
    ["an empty file", "", /is empty/],
    ["a file of blank lines", "\n \n", /is empty/],
    ["a workbook", zipOf({ "[Content_Types].xml": "", "xl/workbook.xml": "" }), /Excel workbook/],
    ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), /Excel workbook/],
    ["Parquet", "PAR1\x15\x04", /Parquet/],
    ["a web page", "<!DOCTYPE html>\n<html>", /HTML/],
    ["binary data", Buffer.from(Array.from({ length: 999 }, (_, at) => (at * 37) % 251)), /binary/],
    ["a zip of two files", zipOf({ "a.csv": PLAIN, "b.csv": PLAIN }), /2 files \("a.csv", "b.csv"\)/],
    ["a zip that fails its checksum", damaged, /checksum/],
    ["a zip in Deflate64", deflate64, /another method.*Unzip it/s],
    ["a gzip that is cut short", gzipSync(PLAIN).subarray(0, -6), /gzip/],
    ["UTF-8 with a stray byte", Buffer.concat([Buffer.from(PLAIN), western("é,3\n")]), /--encoding/],
    ["a row that is cut short", "a,b,c\n1,2,3\n4,5", /line 3: this row has 2 fields/],
    ["rows wider than the header", "a,b\n1,2,3\n4,5,6\n", /line 2: this row has 3 fields/],
    ["rows narrower than the header", "a,b,c\n1,2\n4,5\n", /line 2: this row has 2 fields/],
    ["one column with decimal commas", "price\n1,5\n2,5\n", /line 2.*--delimiter/s],
    ["text after a closing quote", 'a,b\n1,"x"y\n', /line 2: a quoted cell goes on/],
    ["4,097 columns", `${Array.from({ length: 4097 }, (_, at) => `c${at}`)}\n`, /4,096 columns/],
    ["a million columns", `${"c,".repeat(1e6)}\n`, /4,096 columns/],
    ["a record over 64 MiB", `a,b\n1,"${"x".repeat(2 ** 26)}"\n`, /line 2.*64 MiB/],
  ])("%s", async (_, content, cause) => {
    const bench = workbench();
    const error = await bench.refusal(content);
    expect(error).toMatchObject({ name: "SplayedError", message: expect.stringMatching(cause) });
    expect(error.message).toContain("in.csv");
    expect(bench.store.files.list(bench.root)).toEqual([]);
  });
});

test("a record larger than the usual window is read", async () => {
  const long = 'x""'.repeat(2 ** 20);
  const { rows } = await imported(`a,b\n1,"${long}"\n2,y\n`);
  expect(rows.map(({ b }) => b.length)).toEqual([2 ** 21, 1]);
});

test("a new table with many tiny partitions gets a suggestion, and one with few gets none", async () => {
  const days = Array.from({ length: 101 }, (_, day) => `${new Date(day * 864e5).toISOString().slice(0, 10)},1\n`);
  const notices = async (partitionBy) =>
    (await workbench().import(`Date,n\n${days.join("")}`, { partitionBy })).notices.join("\n");
  expect(await notices("Date")).toMatch(/101 partitions.*--partition-by Date:month/);
  expect(await notices("Date:month")).not.toContain("--partition-by");
});
