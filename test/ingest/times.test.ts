import { describe, expect, test } from "vitest";
import { at, imported, importedColumn, PAST_SAMPLE, workbench } from "./helpers.js";

describe("an instant", () => {
  test.each([
    "2024-03-14T21:30:05Z",
    "2024-03-14 21:30:05",
    "2024-03-14t21:30:05,000000000000z",
    "2024-03-15T03:00:05+05:30",
    "2024-03-14 16:30:05 -0500",
    "2024-03-14 17:30:05 America/New_York",
    "2024-03-14T22:30:05+01:00[Europe/Paris]",
    "2024-03-14 17:30:05 ET",
    "2024-03-14 17:30:05 EDT",
    "2024-03-14 21:30:05 UTC",
    "2024-03-14, 21:30:05",
    "2024.03.14D21:30:05.000000000",
    "2024/3/14 21:30:05",
    "14.03.2024 21:30:05",
    "3/14/2024 9:30:05 PM",
    "3/14/24 9:30:05\u202fpm",
    "20240314 213005",
    "20240314T213005Z",
    "20240314-21:30:05.000",
    "14 Mar 2024 21:30:05",
    "14-MAR-24 09.30.05 UTC-12",
    "14-MAR-24 09.30.05.000000000 PM",
    "14/Mar/2024:21:30:05 +0000",
    "March 14th, 2024 at 9:30:05 p.m.",
    "Thu, 14 Mar 2024 21:30:05 GMT",
    "Thu Mar 14 21:30:05 UTC 2024",
    "Thu Mar 14 2024 22:30:05 GMT+0100 (Central European Standard Time)",
  ])("is read from %s under any header", async (cell) => {
    expect((await importedColumn("x", [cell])).values).toEqual([at("2024-03-14T21:30:05Z")]);
  });

  test("has midnight and noon right on a 12-hour clock", async () => {
    const { values } = await importedColumn("x", ["2024-03-14 12-AM", "2024-03-14 12:30 PM", "2024-03-14 24:00"]);
    expect(values).toEqual(["2024-03-14T00:00Z", "2024-03-14T12:30Z", "2024-03-15T00:00Z"].map(at));
  });

  test("in CET follows the region's clocks, and is exact in the repeated hour", async () => {
    const { values } = await importedColumn("x", [
      "2024-07-01 12:00 CET",
      "2024-10-27 02:30 CET",
      "2024-10-27 02:30 CEST",
    ]);
    expect(values).toEqual(["2024-07-01T10:00Z", "2024-10-27T01:30Z", "2024-10-27T00:30Z"].map(at));
  });

  test("beyond 2262 leaves its column as text", async () => {
    const cells = ["2024-03-14 10:00", "9999-12-31 00:00"];
    expect((await importedColumn("x", cells)).values).toEqual(cells);
  });

  test("follows a given pattern in the given zone, and so does the next file", async () => {
    const bench = workbench();
    await bench.import("t,n\n2024|14|03 17h30,1\n", { types: { t: "instant:yyyy|dd|MM HH'h'mm" }, zone: "ET" });
    await bench.import("t,n\n2024|01|02 16h30,2\n2024-03-04T00:00:00Z,3\n");
    expect(await bench.column("t")).toEqual(["2024-03-14T21:30Z", "2024-02-01T21:30Z", "2024-03-04T00:00Z"].map(at));
  });
});

describe("a number", () => {
  test.each([
    ["timestamp", "1710451805", 0n],
    ["ts", "1710451805.123456789", 123456789n],
    ["Open time", "1710451805123", 123000000n],
    ["createdAt", "1710451805123456", 123456000n],
    ["ts_event", "1710451805123456789", 123456789n],
    ["datetime", "20240314213005", 0n],
  ])("under %s, %s is an instant", async (header, cell, nanos) => {
    expect((await importedColumn(header, [cell, cell])).values[1]).toBe(at("2024-03-14T21:30:05Z") + nanos);
  });

  test.each([
    ["volume", "1710451805"],
    ["update_id", "1710451805"],
    ["time", "34200"],
    ["time_ns", "1710451805"],
    ["elapsed_time", "1710451805"],
    ["t", "1710451805"],
    ["date", "2024031421"],
    ["account", "20240314"],
  ])("under %s, %s stays a number", async (header, cell) => {
    expect((await importedColumn(header, [cell])).values).toEqual([Number(cell)]);
  });

  test.each([
    [["1710451805000", "0"], "ms", "2024-03-14T21:30:05Z"],
    [["1.710451805e+09"], "s", "2024-03-14T21:30:05Z"],
    [["2024031421"], "yyyyMMddHH", "2024-03-14T21:00Z"],
  ])("under a time's header, %j stays a number with a flag that makes it an instant", async (cells, format, time) => {
    expect((await importedColumn("ts", cells)).said).toContain(`--type ts=instant:${format} `);
    expect((await importedColumn("ts", cells, { types: { ts: `instant:${format}` } })).values[0]).toBe(at(time));
  });

  test("is a date under a date's header", async () => {
    expect((await importedColumn("trade_date", ["20240314"])).values).toEqual(["2024-03-14"]);
  });

  test("of any size is an instant in a given unit", async () => {
    const { values } = await importedColumn("x", ["0", "-1.5", "1710451805000"], { types: { x: "instant:ms" } });
    expect(values).toEqual([0n, -1500000n, 1710451805000000000n]);
  });

  test("of the wrong size, however late, keeps its column numbers", async () => {
    const { types } = await imported(`ts,n\n${"1710451805,1\n".repeat(PAST_SAMPLE)}3000000000,1\n0,1\n`);
    expect(types.ts).toBe("int64");
  });
});

describe("the order of day and month", () => {
  test("is settled by the last row", async () => {
    const { rows } = await imported(`d,n\n${"03/04/2024,1\n".repeat(PAST_SAMPLE)}03/13/2024,1\n`);
    expect(rows[0].d).toBe("2024-03-04");
  });

  test("is settled by another column, by the flag, and by the table's last file", async () => {
    const bench = workbench();
    await bench.import("a,b\n03/04/2024,13/04/2024\n");
    await bench.import("a,b\n05/04/2024,06/04/2024\n");
    await bench.import("a,b\n07/04/2024,08/04/2024\n", { dateOrder: "mdy" });
    expect(await bench.column("a")).toEqual(["2024-04-03", "2024-04-05", "2024-07-04"]);
  });

  test.each([
    ["nothing settles it", `${"01/01/2024,1\n".repeat(PAST_SAMPLE)}01/02/2024,1\n`, "line 70,002"],
    ["the rows disagree", "13/01/2024,1\n01/13/2024,1\n", "line 3"],
    ["the year may be first", "24-03-15,1\n", "line 2"],
  ])("is asked for when %s", async (_, rows, line) => {
    const { message } = await workbench().refusal(`date,n\n${rows}`);
    expect(message).toContain(`${line}, column "date"`);
    expect(message).toContain("--date-order");
  });
});

describe("in New York", () => {
  async function autumn(clocks) {
    const cells = clocks.split(" ").map((clock) => `2024-11-03 ${clock}`);
    const { values, said } = await importedColumn("t", cells, { zone: "America/New_York" });
    return {
      utc: values.map((nanos) => new Date(Number(nanos / 1000000n)).toISOString().slice(11, 16)).join(" "),
      said,
    };
  }

  test.each([
    ["rising", "00:45 01:15 01:45 01:15 01:45 02:15", "04:45 05:15 05:45 06:15 06:45 07:15"],
    ["falling", "02:15 01:45 01:15 01:45 01:15 00:45", "07:15 06:45 06:15 05:45 05:15 04:45"],
    ["hourly", "00:00 01:00 01:00 02:00", "04:00 05:00 06:00 07:00"],
    ["hourly and falling", "02:00 01:00 01:00 00:00", "07:00 06:00 05:00 04:00"],
    ["repeated", "01:30 01:30 01:50 01:10 01:10", "05:30 05:30 05:50 06:10 06:10"],
    ["slightly shuffled", "00:59 01:31 01:30 01:59 01:01 02:00", "04:59 05:31 05:30 05:59 06:01 07:00"],
    ["in two series", "00:30 01:40 01:10 02:00 00:30 01:40 01:10", "04:30 05:40 06:10 07:00 04:30 05:40 06:10"],
  ])("row order settles the repeated hour when rows are %s", async (_, clocks, utc) => {
    expect(await autumn(clocks)).toEqual({ utc, said: "" });
  });

  test("a repeated hour that order does not settle takes the earlier instant, with a warning", async () => {
    const { utc, said } = await autumn("00:30 01:10 01:20 02:30");
    expect(utc).toBe("04:30 05:10 05:20 07:30");
    expect(said).toMatch(/line 3, column "t": the clocks showed this time twice/);
  });

  test("a repeated hour is settled across batches", async () => {
    const rows = ["01:50", "01:10"].map((clock) => `2024-11-03 ${clock},1\n`.repeat(PAST_SAMPLE / 2)).join("");
    const result = await imported(`t,n\n2024-11-03 00:50,1\n${rows}`, { zone: "ET" });
    expect([result.rows[1].t, result.rows.at(-1).t]).toEqual(["2024-11-03T05:50Z", "2024-11-03T06:10Z"].map(at));
  });

  test("a time in the spring gap moves forward, with a warning", async () => {
    const cells = ["01:59", "02:30", "03:00"].map((clock) => `2024-03-10 ${clock}`);
    const { values, said } = await importedColumn("t", cells, { zone: "ET" });
    expect(values).toEqual(["06:59", "07:30", "07:00"].map((clock) => at(`2024-03-10T${clock}Z`)));
    expect(said).toMatch(/line 3, column "t": the clocks skipped/);
  });
});

describe("a separate date and time", () => {
  const FILE = "Date,Time,n\n14/03/2024,17:30:05,1\n";

  test("are suggested for combining", async () => {
    expect((await imported(FILE)).said).toContain("--combine Timestamp=Date+Time");
  });

  test("become one instant, in the next file too", async () => {
    const bench = workbench();
    await bench.import(FILE, { combine: { ts: "Date+Time" }, zone: "ET", partitionBy: "ts" });
    await bench.import("Date,Time,n\n01/04/2024,9:00 AM,2\n");
    expect(await bench.rows()).toEqual([
      { ts: at("2024-03-14T21:30:05Z"), n: 1, Date: "2024-03-14" },
      { ts: at("2024-04-01T13:00Z"), n: 2, Date: "2024-04-01" },
    ]);
  });

  test.each([
    [["34200.004241176", "34299"], 4241176n],
    [["093000", "160000"], 0n],
    [["93000", "160000"], 0n],
    [["0930", "1600"], 0n],
  ])("take a given date and times written as %j", async (cells, nanos) => {
    const { rows } = await imported(`s,n\n${cells.join(",1\n")},1\n`, { combine: { ts: "2012-06-21+s" } });
    expect(rows[0].ts).toBe(at("2012-06-21T09:30Z") + nanos);
  });

  test("never take the date that was given for the last file", async () => {
    const bench = workbench();
    await bench.import("s,n\n34299.5,1\n", { combine: { ts: "2012-06-21+s" } });
    expect((await bench.refusal("s,n\n34299.75,2\n")).message).toContain("--combine");
  });
});

describe("a time of day in digits alone", () => {
  const combine = { ts: "date+time" };
  const file = (cells) => `date,time\n${cells.map((cell) => `2024-03-14,${cell}\n`).join("")}`;
  const on = (clock) => at(`2024-03-14T${clock}Z`);

  test.each([
    [["80000", "81500"], { s: "22:13:20", HHmmss: "08:00:00" }],
    [["500", "81500"], { s: "00:08:20", HHmmss: "00:05:00" }],
    [["80000.25"], { s: "22:13:20.250", HHmmss: "08:00:00.250" }],
    [["930", "1600"], { s: "00:15:30", HHmm: "09:30", HHmmss: "00:09:30" }],
    [["34200000"], { ms: "09:30", HHmmssSSS: "03:42" }],
    [["34299000"], { ms: "09:31:39" }],
    [["34200000000"], { us: "09:30", HHmmssSSSSSS: "03:42" }],
    [["34200000000000"], { ns: "09:30", HHmmssSSSSSSSSS: "03:42" }],
  ])("as %j is refused, with flags that each work", async (cells, readings) => {
    const { message } = await workbench().refusal(file(cells), { combine });
    expect(message.match(/(?<=--type time=time:)\w+/g)).toEqual(Object.keys(readings));
    for (const [format, clock] of Object.entries(readings)) {
      const { rows } = await imported(file(cells), { combine, types: { time: `time:${format}` } });
      expect(rows[0].ts).toBe(on(clock));
    }
  });

  test.each([
    [["80000", "160000"], "08:00"],
    [["5", "160000"], "00:00:05"],
    [["80000", "80099"], "22:13:20"],
    [["93000123"], "09:30:00.123"],
    [[...Array(PAST_SAMPLE).fill("80000"), "160000"], "08:00"],
  ])("is settled by any cell that suits one format alone (%#)", async (cells, clock) => {
    expect((await imported(file(cells), { combine })).rows[0].ts).toBe(on(clock));
  });

  test("is settled by an earlier file", async () => {
    const bench = workbench();
    await bench.import(file(["160000"]), { combine });
    await bench.import(file(["80000"]));
    expect(await bench.column("ts")).toEqual([on("16:00"), on("08:00")]);
  });

  test.each([
    ["ms", "34200000", "34200.5", "s", "09:30:00.500"],
    ["us", "34200000000", "34299000", "ms", "09:31:39"],
    ["HHmmssSSS", "93000000", "123000", "HHmmss", "12:30"],
    ["HHmmss", "160000", "930", "HHmm", "09:30"],
    [undefined, "93000123", "123000", "HHmmss", "12:30"],
    [undefined, "160000", "930", "HHmm", "09:30"],
  ])(
    "in the remembered format %s after %s is refused if it is as short as %s",
    async (usual, first, next, format, clock) => {
      const bench = workbench();
      await bench.import(file([first]), { combine, types: usual && { time: `time:${usual}` } });
      expect((await bench.refusal(file([next]))).message).toContain(`or --type time=time:${format}`);
      await bench.import(file([next]), { types: { time: `time:${format}` } });
      expect((await bench.column("ts"))[1]).toBe(on(clock));
    },
  );

  test.each([
    [["5", "500000"], "00:00:00.005"],
    [[...Array(PAST_SAMPLE).fill("34200"), "34200000"], "00:00:34.200"],
  ])("keeps its remembered unit just after midnight if any cell bears that out (%#)", async (cells, clock) => {
    const bench = workbench();
    await bench.import(file(["34200000"]), { combine, types: { time: "time:ms" } });
    await bench.import(file(cells));
    expect((await bench.column("ts"))[1]).toBe(on(clock));
  });

  test("in a stream keeps its remembered unit through midnight, with a warning", async () => {
    const bench = workbench();
    await bench.import("time,n\n34200000,1\n", { types: { time: "time:ms" } });
    bench.write("time,n\n1500,2\n", "live.csv");
    const run = bench.follow(["live.csv"]);
    await bench.reaches("time", ["09:30:00", "00:00:01.5"]);
    expect((await run.stop()).warnings.join()).toContain("or seconds after midnight");
  });

  test("that suits no format is a bad cell", async () => {
    const { message } = await workbench().refusal(file(["160000", "250000"]), { combine });
    expect(message).toMatch(/line 3.*--type time=time:FORMAT/s);
  });
});

describe("a header that names a zone", () => {
  const said = async (header, zone, cell = "2024-03-14 12:00") => (await importedColumn(header, [cell], { zone })).said;

  test.each([
    ["Time (UTC)", "America/New_York", "UTC"],
    ["time_utc", "Europe/London", "UTC"],
    ["Gmt time", "America/New_York", "UTC"],
    ["Time (GMT+2)", undefined, "+02:00"],
    ["Time (ET)", undefined, "America/New_York"],
    ["TimeEST", "America/Chicago", "America/New_York"],
    ["Time [Asia/Tokyo]", undefined, "Asia/Tokyo"],
  ])("as %s does, is warned of with the zone %s", async (header, zone, named) => {
    const warning = `"${header}": its header names the zone ${named}, but its times were read in ${zone ?? "UTC"}.`;
    expect(await said(header, zone)).toContain(warning);
  });

  test.each([
    ["Time (UTC)", undefined, undefined],
    ["Time (EST)", "America/New_York", undefined],
    ["Time (CET)", "Europe/Paris", undefined],
    ["est_arrival", undefined, undefined],
    ["Date/Time", undefined, undefined],
    ["Time (UTC)", "America/New_York", "2024-03-14T12:00Z"],
  ])("is not warned of where nothing conflicts: %s, %s, %s", async (header, zone, cell) => {
    expect(await said(header, zone, cell)).toBe("");
  });

  test("is warned of in a part of a combined instant", async () => {
    const options = { combine: { ts: "Date+Time (UTC)" }, zone: "ET" };
    const { warnings } = await imported("Date,Time (UTC)\n2024-03-14,12:00\n", options);
    expect(warnings).toEqual([expect.stringContaining('"Time (UTC)": its header names the zone UTC')]);
  });
});
