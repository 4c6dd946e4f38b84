import { refusal } from "../refusal.js";
import { isRowLogFile } from "../rowlog/records.js";
import { type Chunks, headOf } from "./byte-cursor.js";
import { evidentEncoding, Transcoder } from "./encoding.js";
import { checkIsText, type Format, isArrow, isParquet, textFormat } from "./signatures.js";
import type { SourceFile } from "./source-file.js";
import { unpack } from "./unpack.js";

/** A file's content, unpacked and, if it is text, in UTF-8. */
export interface Input {
  readonly file: Pick<SourceFile, "name" | "size" | "position">;
  readonly format: Format;
  readonly transcoder?: Transcoder;
  /** For Parquet, the file itself unless the content is packed in it. */
  readonly bare?: SourceFile;
  /** The content from its start. */
  chunks(): Chunks;
}

/**
 * Finds out what a file holds. A byte-order mark beats the `given` encoding. Text with neither is UTF-8 if it can be,
 * and otherwise in `fallback`.
 */
export async function identify(file: SourceFile, given?: string, fallback?: string): Promise<Input> {
  const open = await unpack(file);
  const head = await headOf(open());
  if (isRowLogFile(head, file.name)) return { file, format: "rowlog", chunks: open };
  if (isParquet(head)) {
    return { file, format: "parquet", chunks: open, bare: isParquet(await headOf(file.chunks())) ? file : undefined };
  }
  if (isArrow(head, file.name)) return { file, format: "arrow", chunks: open };

  const encoding = evidentEncoding(head, file.name) ?? given;
  if (encoding === undefined) checkIsText(head, file.name);
  const transcoder = new Transcoder(file.name, open, encoding, fallback);
  const text = (await headOf(transcoder.chunks())).toString();
  if (text === "") throw refusal({ file: file.name }, "it is empty", "Check the export that made it.");
  return { file, format: textFormat(text, file.name), transcoder, chunks: () => transcoder.chunks() };
}
