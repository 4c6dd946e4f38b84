import { pipeline, Readable } from "node:stream";
import { crc32, createGunzip } from "node:zlib";
import type { Entry, ZipFile } from "yauzl";
import { SplayedError } from "../../errors.js";
import { counted, listed, refusal } from "../refusal.js";
import { type Chunks, headOf } from "./byte-cursor.js";
import { unreadableFormat } from "./signatures.js";
import type { SourceFile } from "./source-file.js";

/** Names that archivers add beside the files that they were given. */
const INCIDENTAL = /\/$|^__MACOSX\/|(?:^|\/)\.DS_Store$/;
const MOST_ENTRIES = 1000;

/** A way to read a file's content from the start: through gzip or zip, if that is what its first bytes say. */
export async function unpack(file: SourceFile): Promise<() => Chunks> {
  const head = await headOf(file.chunks());
  if (head[0] === 0x1f && head[1] === 0x8b) return () => blaming(file, "gzip", gunzip(file));
  if (head.toString("latin1", 0, 4) === "PK\x03\x04") return () => blaming(file, "zip", unzip(file));
  return () => file.chunks();
}

async function* blaming(file: SourceFile, container: string, chunks: Chunks): Chunks {
  try {
    yield* chunks;
  } catch (cause) {
    if (cause instanceof SplayedError) throw cause;
    const problem = `this ${container} file cannot be unpacked (${(cause as Error).message})`;
    throw refusal({ file: file.name, cause }, problem, "If it is damaged or cut short, get a new copy.");
  }
}

/** A stream reads ahead, so it gets copies. */
function streamOf(chunks: Chunks): Readable {
  async function* copies(): Chunks {
    for await (const chunk of chunks) yield Buffer.from(chunk);
  }
  return Readable.from(copies(), { objectMode: false });
}

async function* gunzip(file: SourceFile): Chunks {
  // A failure destroys the last stream, and so reaches whoever is reading it.
  yield* pipeline(streamOf(file.chunks()), createGunzip({ chunkSize: 2 ** 18 }), () => {});
}

async function* unzip(file: SourceFile): Chunks {
  const { default: yauzl } = await import("yauzl");
  class FileReader extends yauzl.RandomAccessReader {
    override _readStreamForRange(start: number, end: number): Readable {
      return streamOf(file.chunks(start, end));
    }
  }
  // In decoding names the library refuses absolute ones, which do no harm here, since no name becomes a path.
  const options = { autoClose: false, decodeStrings: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(new FileReader(), file.size, options);
  const entry = await onlyEntry(zip, file.name);
  let checksum = 0;
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error("its checksum is wrong");
}

async function onlyEntry(zip: ZipFile, file: string): Promise<Entry> {
  const nameOf = ({ fileNameRaw }: Entry): string => fileNameRaw.toString().replaceAll("\\", "/");
  const entries: Entry[] = [];
  for await (const entry of zip.eachEntry()) {
    if (!INCIDENTAL.test(nameOf(entry)) && entries.push(entry) === MOST_ENTRIES) break;
  }
  const names = entries.map(nameOf);
  if (names.some((name) => name.startsWith("xl/"))) throw unreadableFormat(file, "an Excel workbook (xlsx)");
  if (names.includes("mimetype") && names.includes("content.xml")) {
    throw unreadableFormat(file, "an OpenDocument workbook (ods)");
  }
  if (entries.length !== 1) {
    const problem = `this zip holds ${counted(entries.length, "file")} (${listed(names)}), not one`;
    throw refusal({ file }, problem, "Unzip it, and import the files.");
  }
  const [entry] = entries;
  if (entry.canDecodeFileData()) return entry;
  // Windows packs large files with Deflate64.
  const problem = entry.isEncrypted() ? "is encrypted" : "is compressed by another method than Deflate";
  throw refusal({ file }, `this zip ${problem}`, "Unzip it, and import the file.");
}
