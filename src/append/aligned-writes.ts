import type { LocationFolder } from "./location-folder.js";

/** Shorter writes come from a live feed, and go straight through. */
const LEAST_GATHERED_BYTES = 2 ** 13;
const LARGEST_PIECE_BYTES = 2 ** 19;
const MOST_BYTES_PER_LOCATION = 2 ** 25;

/**
 * Gathers a bulk load of one file into large writes that end on round offsets. Linux caches such writes in large pages,
 * which makes them faster, and later reads of them two to three times as fast.
 */
export class AlignedWrites {
  readonly #folder: LocationFolder;
  readonly #name: string;
  readonly #pieceBytes: number;
  #piece: Buffer | undefined;
  /** Where in the file the bytes that are held start, and how many they are. */
  #start = 0;
  #length = 0;

  /** The memory is shared out among a location's `columns`. */
  constructor(folder: LocationFolder, name: string, columns: number) {
    this.#folder = folder;
    this.#name = name;
    this.#pieceBytes = Math.min(LARGEST_PIECE_BYTES, MOST_BYTES_PER_LOCATION / 2 ** Math.ceil(Math.log2(columns)));
  }

  get isHolding(): boolean {
    return this.#piece !== undefined;
  }

  /** Takes bytes that follow those before them. They may not be in the file until {@link finish}. */
  write(bytes: Uint8Array, byteOffset: number): void {
    if (this.#length === 0 && (bytes.length < LEAST_GATHERED_BYTES || bytes.length >= this.#pieceBytes)) {
      this.#folder.write(this.#name, bytes, byteOffset);
      return;
    }
    this.#piece ??= Buffer.allocUnsafeSlow(this.#pieceBytes);
    for (let done = 0; done < bytes.length; ) {
      if (this.#length === 0) this.#start = byteOffset + done;
      const room = this.#pieceBytes - ((byteOffset + done) % this.#pieceBytes);
      const part = bytes.subarray(done, done + room);
      this.#piece.set(part, this.#length);
      this.#length += part.length;
      done += part.length;
      if (part.length < room) return;
      this.#folder.writeBehind(this.#name, this.#piece.subarray(0, this.#length), this.#start);
      this.#length = 0;
    }
  }

  /** Puts all that it has taken in the file, and gives up its memory. */
  finish(): void {
    if (!this.#piece) return;
    this.#folder.catchUp(this.#name);
    this.#folder.write(this.#name, this.#piece.subarray(0, this.#length), this.#start);
    this.#length = 0;
    this.#piece = undefined;
  }
}
