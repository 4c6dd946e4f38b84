import type { Input } from "../input/input.js";
import { type CsvHints, CsvReader } from "./csv-reader.js";
import { type JsonHints, JsonReader } from "./json-reader.js";
import type { Reader } from "./reader.js";

/** A reader for one file. Arrow's libraries are loaded only for Arrow. */
export async function openReader({ format, chunks }: Input, hints: CsvHints & JsonHints): Promise<Reader> {
  if (format === "csv") return new CsvReader(hints);
  if (format === "json") return new JsonReader(hints);
  if (format === "parquet") return new (await import("./parquet-reader.js")).ParquetReader(chunks);
  return new (await import("./arrow-reader.js")).ArrowReader(chunks);
}
