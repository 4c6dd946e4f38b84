// Files as particular programs and locales save them.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { at, imported, importedColumn, workbench } from "./helpers.js";

test.each(["14/03/2024 9:30:05 p.\u00a0m.", "2024. 03. 14. 21:30:05"])("%s is an instant", async (cell) => {
  expect((await importedColumn("x", [cell])).values).toEqual([at("2024-03-14T21:30:05Z")]);
});

test("a date may end in a point", async () => {
  expect((await importedColumn("x", ["2024. 03. 14."])).values).toEqual(["2024-03-14"]);
});

test("a time of day with points is pointed out, with the flag that reads it", async () => {
  expect((await importedColumn("Time", ["9.30.05"])).said).toContain("--type Time=time:H.mm.ss");
  expect((await importedColumn("Time", ["9.30.05"], { types: { Time: "time:H.mm.ss" } })).values).toEqual(["09:30:05"]);
  expect((await imported("Date\n14.03.24\n")).warnings).toEqual([]);
});

test.each([
  ["order_id", ["1.23457E+17"], /rounded by a spreadsheet/],
  ["timestamp", ["1.71045E+12"], /rounded by a spreadsheet/],
  ["Date", ["14/03/2567"], /Buddhist era/],
  ["until", ["2024-03-14 09:30", "9999-12-31 23:59"], /line 3.*outside the years/],
  ["时间", ["2024/3/14 下午3:30:05"], /instant:PATTERN/],
  ["Vol.", ["1.2M"], /without its unit/],
])("under %s, %j gets a warning", async (header, cells, warning) => {
  expect((await importedColumn(header, cells)).said).toMatch(warning);
});

test("InfluxDB's annotations are skipped", async () => {
  const content = "#group,false,true\n#datatype,long,double\n#default,,\n,table,value\n,0,1.5\n";
  expect((await imported(content)).rows).toEqual([{ table: 0, value: 1.5 }]);
});

test.each([
  ["Spark's escaped quotes", 'a,b\n1,"say \\"hi\\""\n', /line 2.*option\("escape"/s],
  ["R's row names", "a\tb\n1\t1.5\tx\n", /line 2.*Give every column a name/s],
  ["a broker's footnote", "a,b\n1,2\n\nFor your use only\n", /line 4.*Delete "For your use only"/s],
])("the refusal of %s names the cause", async (_, content, message) => {
  expect((await workbench().refusal(content)).message).toMatch(message);
});

test("JSON that is laid out by column is pointed out", async () => {
  const content = '{"a":{"0":1,"1":2},"b":{"0":3,"1":4}}';
  expect((await imported(content, {}, "in.json")).warnings).toEqual([expect.stringMatching(/one row.*"records"/)]);
  expect((await imported(content, {}, "in.jsonl")).warnings).toEqual([]);
});

test("a column that only a folder's name holds is pointed out", async () => {
  const bench = workbench();
  mkdirSync(join(bench.folder, "day=2024-03-14", "n=1"), { recursive: true });
  const { warnings } = await bench.import("n\n1\n", {}, join("day=2024-03-14", "n=1", "part=0.csv"));
  expect(warnings).toEqual([expect.stringMatching(/column "day": only a folder's name/)]);
});

test("a logger's two rows of labels are pointed out, with flags that read the rest", async () => {
  const content = "RECORD,AirT\nRN,Deg C\n,Avg\n0,12.5\n1,12.75\n";
  expect((await imported(content)).said).toContain("--type RECORD=int32 --type AirT=float64 --on-error skip");
  const { rows } = await imported(content, { types: { RECORD: "int32", AirT: "float64" }, onError: "skip" });
  expect(rows.map(({ AirT }) => AirT)).toEqual([12.5, 12.75]);
});
