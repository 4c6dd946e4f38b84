import { compareKeys } from "../../locations/location-key.js";
import type { TableLocation } from "../../locations/table-location.js";
import { isNumeric } from "../../query/families.js";
import type { AnyType } from "../../schema/column-type.js";
import { compareValues } from "../../schema/compare.js";
import { type Zone, zoneOf } from "../../time/zone.js";
import type { NewestRows } from "../page/model.js";
import type { TableWatch } from "../table-watch.js";
import { calendarUnitOf } from "./details.js";
import { readableLocations, rowsOf } from "./watched-rows.js";

const ROWS = 12;
const LONGEST_CELL = 200;

/** The last rows appended to the latest locations, by time. It reads only their ends, however large the table is. */
export async function newestRows(watch: TableWatch, signal: AbortSignal): Promise<NewestRows> {
  const { definition } = watch;
  const { columns, time } = definition;
  const rows: Record<string, unknown>[] = [];
  for (const location of latestLocations(watch)) {
    rows.push(...(await rowsOf(definition, [location], signal).tail(ROWS).toRows()).reverse());
  }
  type Time = bigint | string | null;
  if (time !== undefined) rows.sort((a, b) => compareValues(b[time] as Time, a[time] as Time));
  const zone = zoneOf(definition.zone);
  return {
    columns: columns.map(({ name, type }) => ({ name, isNumeric: isNumeric(type) })),
    rows: rows.slice(0, ROWS).map((row) => columns.map(({ name, type }) => textOf(row[name], type as AnyType, zone))),
  };
}

/** Those of the last partitions if partitions go by time, and otherwise those written last. Latest first. */
function latestLocations(watch: TableWatch): TableLocation[] {
  const locations = readableLocations(watch).reverse();
  const byWriting = (a: TableLocation, b: TableLocation): number =>
    (b.modifiedMillis ?? 0) - (a.modifiedMillis ?? 0) || compareKeys(b.key, a.key);
  if (!calendarUnitOf(watch.definition)) return locations.sort(byWriting).slice(0, ROWS);
  let rows = 0;
  const earliest = locations.find(({ size }) => {
    rows += size ?? 0;
    return rows >= ROWS;
  });
  const latest = locations.filter(({ key }) => compareValues(key.value, earliest?.key.value ?? null) >= 0);
  return latest.sort(byWriting).slice(0, ROWS);
}

function textOf(value: unknown, type: AnyType, zone: Zone): string | null {
  if (value === null) return null;
  const text = type.print(type.store(value), zone);
  return text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL).toWellFormed()}…` : text;
}
