import xxhash, { type XXHash } from "xxhash-wasm";
import type { Chunks } from "../input/byte-cursor.js";
import type { Format } from "../input/signatures.js";

/** The hash of the first so many bytes of some content. */
export type Mark = readonly [bytes: number, hash: string];

/** What content is known again by. */
export type Fingerprint = {
  /** Over its first bytes, which soon tell most other content from it. */
  readonly head: Mark;
  /** Up to the end of its last record, which stays the same when more are added. */
  readonly body: Mark;
  readonly whole: Mark;
};

const HEAD_BYTES = 2 ** 16;
/** The bytes that may follow the last record. */
const TRAILERS: Readonly<Record<Format, Uint8Array>> = {
  csv: Buffer.from("\r\n"),
  json: Buffer.from("\r\n\t ]"),
  arrow: Buffer.alloc(0),
};

let library: ReturnType<typeof xxhash> | undefined;

/** Hashes content from its start. XXH64 keeps up with the scanner, where SHA-256 would add a third to an import. */
export class ContentHash {
  #bytes = 0;

  private constructor(private readonly state: XXHash<bigint>) {}

  /** The hash of nothing yet. */
  static async create(): Promise<ContentHash> {
    library ??= xxhash();
    return new ContentHash((await library).create64());
  }

  /** What has been added so far. */
  get mark(): Mark {
    return [this.#bytes, this.state.digest().toString(16)];
  }

  /** Adds the next bytes. */
  add(bytes: Uint8Array): void {
    this.state.update(bytes);
    this.#bytes += bytes.length;
  }
}

/** Passes chunks on, and gives `done` their fingerprint after the last. */
export async function* fingerprinting(chunks: Chunks, format: Format, done: (print: Fingerprint) => void): Chunks {
  const hash = await ContentHash.create();
  let body = hash.mark;
  let head: Mark | undefined;
  let offset = 0;
  const add = (bytes: Uint8Array): void => {
    const bodyLength = bytes.findLastIndex((byte) => !TRAILERS[format].includes(byte)) + 1;
    hash.add(bytes.subarray(0, bodyLength));
    if (bodyLength > 0) body = hash.mark;
    hash.add(bytes.subarray(bodyLength));
  };
  for await (const chunk of chunks) {
    const headLength = Math.max(0, HEAD_BYTES - offset);
    if (headLength > 0) {
      add(chunk.subarray(0, headLength));
      head = body;
    }
    add(chunk.subarray(headLength));
    offset += chunk.length;
    yield chunk;
  }
  done({ head: head ?? body, body, whole: hash.mark });
}
