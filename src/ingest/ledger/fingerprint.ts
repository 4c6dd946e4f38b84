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

/** The most that a fingerprint's head covers. */
export const HEAD_BYTES = 2 ** 16;
/** The bytes that may follow the last record. */
const TRAILERS: Readonly<Record<Format, Uint8Array>> = {
  csv: Buffer.from("\r\n"),
  json: Buffer.from("\r\n\t ]"),
  arrow: Buffer.alloc(0),
  parquet: Buffer.alloc(0),
  rowlog: Buffer.alloc(0),
};

/** So much fits in the library's memory as it starts. Growing that would slow every typed array in the process. */
const STEP_BYTES = 2 ** 15;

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
    for (let at = 0; at < bytes.length; at += STEP_BYTES) this.state.update(bytes.subarray(at, at + STEP_BYTES));
    this.#bytes += bytes.length;
  }
}

/** Takes the fingerprint of content as it goes by. */
export class Fingerprinter {
  #head: Mark;
  #body: Mark;
  #offset = 0;

  private constructor(
    private readonly hash: ContentHash,
    private readonly trailers: Uint8Array,
  ) {
    this.#head = this.#body = hash.mark;
  }

  /** One that has seen nothing yet. */
  static async create(format: Format): Promise<Fingerprinter> {
    return new Fingerprinter(await ContentHash.create(), TRAILERS[format]);
  }

  /** The fingerprint of the content so far. */
  get print(): Fingerprint {
    return { head: this.#head, body: this.#body, whole: this.hash.mark };
  }

  /** Adds the next bytes. */
  add(bytes: Uint8Array): void {
    const headLength = Math.max(0, HEAD_BYTES - this.#offset);
    if (headLength > 0) {
      this.#hash(bytes.subarray(0, headLength));
      this.#head = this.#body;
    }
    this.#hash(bytes.subarray(headLength));
    this.#offset += bytes.length;
  }

  /** Passes chunks on, adding each. */
  async *through(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      this.add(chunk);
      yield chunk;
    }
  }

  #hash(bytes: Uint8Array): void {
    const bodyLength = bytes.findLastIndex((byte) => !this.trailers.includes(byte)) + 1;
    this.hash.add(bytes.subarray(0, bodyLength));
    if (bodyLength > 0) this.#body = this.hash.mark;
    this.hash.add(bytes.subarray(bodyLength));
  }
}
