/** Bytes in order. A chunk is valid only until the next one is asked for. */
export type Chunks = AsyncGenerator<Uint8Array, void, undefined>;

/** Bytes that are all in memory, as chunks. */
export async function* chunksOf(bytes: Uint8Array): Chunks {
  yield bytes;
}

/** Reads chunks in pieces of the reader's choosing. */
export class ByteCursor {
  /** How many bytes have been taken. */
  offset = 0;
  readonly #chunks: Chunks;
  #rest: Uint8Array = new Uint8Array(0);

  constructor(chunks: Chunks) {
    this.#chunks = chunks;
  }

  /** The next byte, which stays in place, or undefined at the end. */
  async peek(): Promise<number | undefined> {
    while (this.#rest.length === 0) {
      const next = await this.#chunks.next();
      if (next.done) return undefined;
      this.#rest = next.value;
    }
    return this.#rest[0];
  }

  /** Hands over the next `length` bytes, or as many as are left, and returns how many that was. */
  async take(length: number, consume: (piece: Uint8Array, at: number) => void): Promise<number> {
    let taken = 0;
    while (taken < length && (await this.peek()) !== undefined) {
      const piece = this.#rest.subarray(0, length - taken);
      this.#rest = this.#rest.subarray(piece.length);
      consume(piece, taken);
      taken += piece.length;
    }
    this.offset += taken;
    return taken;
  }

  /** Passes the next `length` bytes, or as many as are left, and returns how many that was. */
  skip(length: number): Promise<number> {
    return this.take(length, () => {});
  }

  /** A copy of the next `length` bytes, or of as many as are left. */
  async read(length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(length);
    return bytes.subarray(0, await this.take(length, (piece, at) => bytes.set(piece, at)));
  }
}

/** Runs `use` on a cursor, and closes the source of the chunks however far it got. */
export async function withCursor<T>(chunks: Chunks, use: (cursor: ByteCursor) => Promise<T>): Promise<T> {
  try {
    return await use(new ByteCursor(chunks));
  } finally {
    await chunks.return();
  }
}

/** The first kilobytes, which are enough to tell a format. */
export function headOf(chunks: Chunks): Promise<Buffer> {
  return withCursor(chunks, (cursor) => cursor.read(4096));
}
