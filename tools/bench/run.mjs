// usage: npm run bench -- [NAME [NUMBER]]
// With no name it runs the contests and draws docs/performance.svg. NUMBER is the rows, or for a soak the minutes.
import { writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { chartOf } from "./chart.mjs";
import { printTable } from "./table.mjs";

/** These run beside the peers, and give rows for the table. The others print their own figures. */
const CONTESTS = ["tape", "writes", "history", "as-of", "shapes"];
const OTHERS = ["scale", "latency", "locations", "rowlog", "time", "types", "soak", "events"];

const [name, number] = process.argv.slice(2);
if (name !== undefined && ![...CONTESTS, ...OTHERS].includes(name)) {
  console.error(`There is no benchmark "${name}". Choose one of ${[...CONTESTS, ...OTHERS].join(", ")}.`);
  process.exit(2);
}

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
);
const rows = [];
for (const each of name === undefined ? CONTESTS : [name]) {
  rows.push(...((await (await import(`./${each}.mjs`)).run(number === undefined ? undefined : Number(number))) ?? []));
}
if (rows.length > 0) printTable(rows);
if (name === undefined) writeFileSync(new URL("../../docs/performance.svg", import.meta.url), chartOf(rows));
