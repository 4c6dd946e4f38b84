import { isAscii, isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { quote, SplayedError } from "../../errors.js";
import { refusal } from "../refusal.js";
import { type Chunks, withCursor } from "./byte-cursor.js";

const WESTERN = "windows-1252";
const ADVICE = "Name its encoding with --encoding, such as windows-1252, windows-1251, gbk or shift_jis.";
const MARKS = [
  ["\xff\xfe\0\0", "utf-32"],
  ["\0\0\xfe\xff", "utf-32"],
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
];

// In bytes seen as Latin-1: what Windows-1252 leaves undefined, UTF-8's commonest sequences, and whole words of
// another script, in which nearly every byte is high.
const NOT_WESTERN =
  /[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3\xc5][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]|([\x80-\xff])(?!\1)([\x80-\xff])(?!\1|\2)[\x80-\xff]{2}/;

/** The standard name of an encoding. Throws if there is no such encoding. */
export function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label.replace(/^cp932$/i, "shift_jis").replace(/^cp949$/i, "euc-kr")).encoding;
  } catch {
    throw new SplayedError("BAD_ARGUMENT", `${quote(label)} is not an encoding. ${ADVICE}`, { value: label });
  }
}

/** The encoding that a file's first bytes prove: by a byte-order mark, or by the zero bytes of UTF-16. */
export function evidentEncoding(head: Buffer, file: string): string | undefined {
  const marked = MARKS.find(([mark]) => head.toString("latin1", 0, mark.length) === mark)?.[1];
  if (marked === "utf-32") throw refusal({ file }, "it is in UTF-32", "Save it as UTF-8.");
  if (marked) return marked;
  const zerosAt = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) <= head.length / 4 || Math.min(even, odd) > head.length / 32) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Turns a file's text into UTF-8 with no byte-order mark, and refuses bytes that are not text in its encoding. */
export class Transcoder {
  /** The encoding. If nothing has said what it is, the first byte that is not ASCII will. */
  encoding: string | undefined;
  /** Whether the encoding was assumed because the text is not UTF-8. */
  isAssumed = false;

  constructor(
    private readonly file: string,
    private readonly open: () => Chunks,
    encoding: string | undefined,
    private readonly fallback = WESTERN,
  ) {
    this.encoding = encoding;
  }

  /** The text from its start. */
  async *chunks(): Chunks {
    let decoder: TextDecoder | undefined;
    let offset = 0;
    for await (const chunk of wholeCharacters(this.open())) {
      if (this.encoding === undefined && !isAscii(chunk)) {
        this.isAssumed = !isUtf8(chunk);
        this.encoding = this.isAssumed ? this.fallback : "utf-8";
      }
      if (this.encoding === undefined) {
        yield chunk;
      } else if (this.encoding === "utf-8") {
        if (!isUtf8(chunk)) throw await this.#refuse(offset + firstInvalid(chunk), "this is not valid UTF-8");
        yield offset === 0 && chunk[0] === 0xef && chunk[1] === 0xbb && chunk[2] === 0xbf ? chunk.subarray(3) : chunk;
      } else {
        if (this.isAssumed && this.encoding === WESTERN) await this.#checkWestern(chunk, offset);
        decoder ??= new TextDecoder(this.encoding, { fatal: true });
        yield this.#decode(decoder, chunk);
      }
      offset += chunk.length;
    }
    if (decoder) yield this.#decode(decoder);
  }

  #decode(decoder: TextDecoder, chunk?: Uint8Array): Uint8Array {
    try {
      // Besides joining characters across chunks, `stream` stops some releases reading Windows-1252 as Latin-1.
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw refusal({ file: this.file }, `it is not valid ${this.encoding}`, ADVICE);
    }
  }

  async #checkWestern(chunk: Uint8Array, offset: number): Promise<void> {
    const at = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString("latin1").search(NOT_WESTERN);
    if (at >= 0) throw await this.#refuse(offset + at, "the file is not all UTF-8, and this is not Windows-1252");
  }

  async #refuse(offset: number, problem: string): Promise<SplayedError> {
    let line = 1;
    const counted = await withCursor(this.open(), (cursor) =>
      cursor.take(offset, (piece) => {
        for (let at = piece.indexOf(0x0a); at >= 0; at = piece.indexOf(0x0a, at + 1)) line++;
      }),
    );
    // A pipe cannot be read again.
    return refusal({ file: this.file, line: counted === offset ? line : undefined }, problem, ADVICE);
  }
}

/** The same bytes, cut so that no UTF-8 sequence spans two chunks. */
async function* wholeCharacters(chunks: Chunks): Chunks {
  let held: Uint8Array | undefined;
  for await (const next of chunks) {
    const chunk: Uint8Array = held ? Buffer.concat([held, next]) : next;
    const back = unfinishedLength(chunk);
    held = back > 0 ? Buffer.from(chunk.subarray(-back)) : undefined;
    yield chunk.subarray(0, chunk.length - back);
  }
  if (held) yield held;
}

/** How many bytes at the end are the start of a UTF-8 sequence and no more. */
function unfinishedLength(chunk: Uint8Array): number {
  const back = [1, 2, 3].find((count) => (chunk[chunk.length - count] & 0xc0) !== 0x80) ?? 0;
  const lead = chunk[chunk.length - back];
  return back < (lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 0) ? back : 0;
}

/** Roughly where text stops being UTF-8: there, decoding and encoding it again gives other bytes. */
function firstInvalid(chunk: Uint8Array): number {
  const mended = Buffer.from(Buffer.from(chunk).toString());
  const at = chunk.findIndex((byte, index) => byte !== mended[index]);
  return at < 0 ? chunk.length : at;
}
