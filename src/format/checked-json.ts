import { damaged } from "../io/io-error.js";
import { parseJson } from "../schema/json-text.js";
import { checksum } from "./checksum.js";
import { FORMAT_VERSION, newerFormat } from "./version.js";

/** The checksum covers the content written compactly, so an editor's change of line endings does no harm. */
const checksumOf = (content: object): number => checksum(Buffer.from(JSON.stringify(content)));

/** A small JSON file, with the format's version before these fields and a checksum after them. */
export function encodeCheckedJson(fields: object): Buffer {
  const content = { format: FORMAT_VERSION, ...fields };
  return Buffer.from(`${JSON.stringify({ ...content, crc32: checksumOf(content) }, null, 2)}\n`);
}

/** What `read` makes of the fields of such a file. If that throws, the file is damaged all the same. */
export function decodeCheckedJson<Fields, Result>(
  bytes: Buffer,
  file: string,
  read: (fields: Fields) => Result,
): Result {
  const { crc32, ...content } = Object(parseJson(bytes.toString())) as { crc32?: unknown; format?: unknown };
  const { format, ...fields } = content;
  if (typeof format === "number" && format > FORMAT_VERSION) throw newerFormat(file, format);
  if (crc32 !== checksumOf(content)) throw damaged(file, "it fails its checksum, and cannot be edited by hand");
  try {
    return read(fields as Fields);
  } catch (error) {
    throw damaged(file, `it makes no sense (${(error as Error).message})`);
  }
}
