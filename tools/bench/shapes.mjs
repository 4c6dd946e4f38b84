// Data unlike the tape, beside DuckDB, to show up any cliff.
import { contest } from "./contest.mjs";
import { inScratchFolder } from "./measure.mjs";

export async function run() {
  const rows = [];
  for (const name of ["wide", "distinct", "shuffled"]) {
    const url = new URL(`./shapes/${name}.mjs`, import.meta.url);
    const { tableIn } = await import(url);
    rows.push(...(await inScratchFolder((folder) => contest(url, folder, [tableIn(folder)], ["splayed", "duckdb"]))));
  }
  return rows;
}
