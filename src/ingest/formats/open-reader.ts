import type { Input } from "../input/input.js";
import { type CsvHints, CsvReader } from "./csv-reader.js";
import { type JsonHints, JsonReader } from "./json-reader.js";
import type { Reader } from "./reader.js";

/** A reader for one file. The code for Arrow and for Parquet is loaded only for those. */
export async function openReader(input: Input, hints: CsvHints & JsonHints): Promise<Reader> {
  const { format, chunks } = input;
  if (format === "csv") return new CsvReader(hints);
  if (format === "json") return new JsonReader(hints);
  if (format === "parquet") return new (await import("./parquet-reader.js")).ParquetReader(input);
  return new (await import("./arrow-reader.js")).ArrowReader(chunks);
}
