// Fails if a folder of src/ imports from one that is not in a row above its own.
// usage: check-layers.mjs [SRC]
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

const ROWS = [
  ["errors.ts"],
  ["io", "time", "kernels"],
  ["schema"],
  ["rows"],
  ["format"],
  ["parquet"],
  ["locations"],
  ["append", "sources"],
  ["query"],
  ["database"],
  ["ingest", "watcher"],
  ["maintenance"],
  ["open-database.ts"],
  ["cli", "index.ts", "engine.ts"],
];
const IMPORT = /(?:\bfrom|\bimport)\s*\(?\s*"(\.[^"]*)"/g;

const source = process.argv[2] ?? fileURLToPath(new URL("../src", import.meta.url));
const partOf = (path) => relative(source, path).split(sep)[0].replace(/\.js$/, ".ts");
const rowOf = (part) => ROWS.findIndex((row) => row.includes(part));

const faults = [];
for (const name of readdirSync(source, { recursive: true }).filter((name) => name.endsWith(".ts"))) {
  const file = join(source, name);
  const part = partOf(file);
  if (rowOf(part) < 0) faults.push(`${name}: ${part} is in no row. Add it to tools/check-layers.mjs.`);
  for (const [, target] of readFileSync(file, "utf8").matchAll(IMPORT)) {
    const imported = partOf(join(dirname(file), target));
    const isAbove = rowOf(imported) >= 0 && rowOf(imported) < rowOf(part);
    if (imported !== part && !isAbove) faults.push(`${name} imports ${target}, which is not in a row above ${part}.`);
  }
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
