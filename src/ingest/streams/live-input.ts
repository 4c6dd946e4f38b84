import type { Chunks } from "../input/byte-cursor.js";
import { evidentEncoding, Transcoder } from "../input/encoding.js";
import type { Input } from "../input/input.js";
import { checkIsText, textFormat } from "../input/signatures.js";
import { refusal } from "../refusal.js";
import { isRowLogFile, mayBecomeRowLog } from "../rowlog/records.js";
import type { Pipeline } from "./pipeline.js";

/** So much of the start of a content tells its format. */
export const TELLING_BYTES = 4096;

/** What cannot be read until it is complete, by its first bytes as Latin-1: gzip, zip, Parquet and Arrow. */
const SEALED = ["\x1f\x8b", "PK\x03\x04", "PAR1\x15", "ARROW1\0", "\xff\xff\xff\xff"];
const ADVICE = "Only CSV, JSON Lines and row logs can be followed. Import it without --follow.";

/** Finds out what a growing content is from its start, or gives undefined while that is too short to tell. */
export function identifyLive(
  pipeline: Pipeline,
  name: string,
  head: Buffer,
  isWhole: boolean,
  open: () => Chunks,
): Input | undefined {
  const file = { name, size: 0, position: 0 };
  if (isRowLogFile(head, name)) return { file, format: "rowlog", chunks: open };
  if (SEALED.some((signature) => head.toString("latin1").startsWith(signature))) {
    throw refusal({ file: name }, "it is compressed, or of a format that is read whole", ADVICE);
  }
  const hasLine = head.length >= TELLING_BYTES || /[^\s\0][^\r\n]*[\r\n]/.test(head.toString("latin1"));
  if (head.length === 0 || (!isWhole && (!hasLine || mayBecomeRowLog(head)))) return undefined;

  const encoding = evidentEncoding(head, name) ?? pipeline.request.encoding;
  if (encoding === undefined) checkIsText(head, name);
  const text = new TextDecoder(encoding).decode(head);
  const format = textFormat(text, name);
  if (format === "json" && /^\s*\[/.test(text)) throw refusal({ file: name }, "it is one JSON array", ADVICE);
  const transcoder = new Transcoder(name, open, encoding, pipeline.target.settings.encoding);
  return { file, format, transcoder, chunks: () => transcoder.chunks() };
}

/** The content that a live input has at the moment. */
export function snapshotOf(input: Input): Input {
  async function* chunks(): Chunks {
    for await (const chunk of input.chunks()) {
      if (chunk.length === 0) return;
      yield chunk;
    }
  }
  return { ...input, chunks };
}
