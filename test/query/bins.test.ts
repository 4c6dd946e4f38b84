import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { database, range, write } from "../tables.js";

const Minutes = defineTable({
  name: "Minutes",
  columns: { At: "instant" },
  partitionBy: { column: "Date", from: "At" },
  zone: "America/New_York",
});
const isoOf = (nanos) => new Date(Number(nanos / 1_000_000n)).toISOString().replace(":00.000", "");

test.each([
  { day: "2024-03-10", hours: 23, starts: ["2024-03-09T05:00Z", "2024-03-10T05:00Z", "2024-03-11T04:00Z"] },
  { day: "2024-11-03", hours: 25, starts: ["2024-11-02T04:00Z", "2024-11-03T04:00Z", "2024-11-04T05:00Z"] },
])("daily and five-minute bins are right on New York's day of $hours hours", async ({ day, hours, starts }) => {
  const db = await database();
  const minuteAt = (minute) => new Date(Date.parse(starts[0]) + 60_000 * minute);
  await write(
    db,
    Minutes,
    range(0, 60 * (48 + hours)).map((minute) => ({ At: minuteAt(minute) })),
  );
  const table = await db.table(Minutes);
  async function binsOf(rows, width) {
    const bins = await rows.aggregate({ bin: { At: width }, columns: { Count: "count()" } }).toRows();
    return bins.map(({ At, Count }) => [isoOf(At), Count]);
  }

  const days = starts.map((start, index) => [start, 60 * (index === 1 ? hours : 24)]);
  expect(await binsOf(table, "P1D")).toEqual(days);
  // In memory there are no figures to settle a block by.
  expect(await binsOf(table.sort("-At"), "P1D")).toEqual(days);
  const fives = range(0, 12 * hours).map((bin) => [isoOf(BigInt(minuteAt(1440 + 5 * bin)) * 1_000_000n), 5]);
  expect(await binsOf(table.where("Date == $day", { day }), "PT5M")).toEqual(fives);
  expect(await table.where("At >= $day && At < toZonedDateTime($day) + 'P1D'", { day }).count()).toBe(60 * hours);
  expect(await table.where("Date == $day && hourOfDay(At) <= 2", { day }).count()).toBe(60 * (hours - 21));
});

test("weeks start on Monday and months on the first, and a null time has a bin of its own", async () => {
  const db = await database();
  await write(
    db,
    Minutes,
    [null, "2024-03-01T04:59Z", "2024-03-04T04:59Z", "2024-03-04T05:00Z"].map((At) => ({ At })),
  );
  const table = await db.table(Minutes);
  const startsOf = async (width) =>
    (await table.aggregate({ bin: { At: width } }).toRows()).map(({ At }) => At && isoOf(At));
  expect(await startsOf("P1W")).toEqual([null, "2024-02-26T05:00Z", "2024-03-04T05:00Z"]);
  expect(await startsOf("P1M")).toEqual([null, "2024-02-01T05:00Z", "2024-03-01T05:00Z"]);
  for (const width of ["PT0S", "-PT1M", "P1M1D", "1m", 1.5])
    expect(() => table.aggregate({ bin: { At: width } })).toThrow(/Cannot bin/);
});
