import type { SplayedError } from "../../errors.js";
import { refusal } from "../refusal.js";

/** The formats that can be imported. `json` is JSON Lines as well as an array of objects. */
export type Format = "csv" | "json" | "arrow" | "parquet" | "rowlog";

const EXPORT_IT = "Save or export it as CSV, JSON Lines, Arrow IPC or Parquet, and import that.";
const UNPACK_IT = "Unpack it first, or pipe its content to the source -. Only gzip and zip are unpacked.";

/** Formats that are known by their first bytes, given here as Latin-1 text and where it starts. */
const BINARY_FORMATS: readonly (readonly [signature: string, offset: number, name: string, advice?: string])[] = [
  ["\xd0\xcf\x11\xe0", 0, "an Excel workbook (xls) or another Office document"],
  ["%PDF-", 0, "a PDF document"],
  ["SQLite format 3\0", 0, "an SQLite database"],
  ["\x89HDF", 0, "an HDF5 file"],
  ["\x89PNG", 0, "a PNG image"],
  ["\xff\xd8\xff", 0, "a JPEG image"],
  ["FEA1\0", 0, "a Feather file of version 1"],
  ["Obj\x01", 0, "an Avro file"],
  ["\x28\xb5\x2f\xfd", 0, "compressed with zstd", UNPACK_IT],
  ["\x04\x22\x4d\x18", 0, "compressed with LZ4", UNPACK_IT],
  ["\xfd7zXZ", 0, "compressed with xz", UNPACK_IT],
  ["1AY&SY", 4, "compressed with bzip2", UNPACK_IT],
  ["7z\xbc\xaf", 0, "a 7z archive", UNPACK_IT],
  ["Rar!\x1a", 0, "a RAR archive", UNPACK_IT],
  ["ustar\0", 257, "a tar archive", UNPACK_IT],
  ["ustar  \0", 257, "a tar archive", UNPACK_IT],
  ["\x1f\x8b", 0, "compressed twice", UNPACK_IT],
  ["PK\x03\x04", 0, "a zip or a workbook inside another archive", UNPACK_IT],
];

const TEXT_FORMATS: readonly (readonly [RegExp, name: string, advice?: string])[] = [
  [/^\s*<(?:!doctype html|html[\s>]|table[\s>])/i, "an HTML page"],
  [/^\s*<\?xml/, "an XML document"],
  [/^\s*```/, "wrapped in a Markdown code fence", "Remove the lines of backticks."],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer, not the data", "Run git lfs pull."],
];

/** The refusal of a format that is known but not read. */
export function unreadableFormat(file: string, name: string, advice = EXPORT_IT): SplayedError {
  return refusal({ file }, `it is ${name}, which splayed does not import`, advice);
}

/** Whether content that starts like this is Arrow IPC. Refuses the other binary formats that have a signature. */
export function isArrow(head: Buffer, file: string): boolean {
  const text = head.toString("latin1");
  const known = BINARY_FORMATS.find(([signature, offset]) => text.startsWith(signature, offset));
  if (known) throw unreadableFormat(file, known[2], known[3]);
  return text.startsWith("ARROW1\0\0") || text.startsWith("\xff\xff\xff\xff");
}

/** Whether content that starts like this is Parquet. A page or the footer follows the magic, and both start alike. */
export function isParquet(head: Buffer): boolean {
  return head.toString("latin1", 0, 5) === "PAR1\x15";
}

/** Refuses content whose first bytes hold more control characters than text does. */
export function checkIsText(head: Buffer, file: string): void {
  const controls = head.filter((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1a)).length;
  if (controls > 8 && controls > head.length / 25) throw unreadableFormat(file, "binary data of an unknown format");
}

/** The format of text that starts like this. */
export function textFormat(head: string, file: string): Format {
  const known = TEXT_FORMATS.find(([pattern]) => pattern.test(head));
  if (known) throw unreadableFormat(file, known[1], known[2]);
  const isNamedJson = /\.(?:json|jsonl|ndjson)(?:\.gz|\.zip)?$/i.test(file);
  // A comment is no JSON, but is then refused as that, and not as CSV with stray quotes.
  const body = head.replace(/^(?:\s*(?:#|\/\/).*\n)+/, "");
  const isJson = /^\s*(?:\{\s*["}]|\[\s*(?:[{[]|\]\s*$))/.test(body) || (isNamedJson && /^\s*[{[]/m.test(head));
  return isJson ? "json" : "csv";
}
