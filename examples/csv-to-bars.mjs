// Imports a vendor's folder of CSV files and prints one-minute bars. Run again, it adds only the files that are new.
// usage: node examples/csv-to-bars.mjs [DB] [FOLDER]
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openDatabase } from "splayed";
import { simpleDateFormat } from "splayed/time";
import { Trades } from "./trades.mjs";

const [path = "example-db", folder = fileURLToPath(new URL("vendor", import.meta.url))] = process.argv.slice(2);
const names = readdirSync(folder).filter((name) => name.endsWith(".csv"));
const files = names.sort().map((name) => join(folder, name));

const db = await openDatabase(path);
// This vendor writes 03/04/2024 for March 4, with the time in a column of its own. With no zone, it is in the table's.
const { rows, warnings } = await db.import(Trades, files, { combine: { Timestamp: "Date+Time" }, dateOrder: "mdy" });
console.log(`Imported ${rows} rows.`);
for (const warning of warnings) console.warn(warning);

const bars = (await db.table(Trades)).aggregate({
  bin: { Timestamp: "PT1M" },
  by: ["Sym"],
  columns: { Open: "first(Price)", High: "max(Price)", Low: "min(Price)", Close: "last(Price)", Volume: "sum(Size)" },
});
const minute = simpleDateFormat("yyyy-MM-dd HH:mm");
for (const { Timestamp, Sym, Open, High, Low, Close, Volume } of await bars.toRows()) {
  console.log(minute.format(Timestamp, Trades.zone), Sym, `O ${Open} H ${High} L ${Low} C ${Close} V ${Volume}`);
}
await db.close();
