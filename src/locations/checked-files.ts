import { checksum } from "../format/checksum.js";
import type { FileState } from "../format/column-state.js";
import { damaged } from "../io/io-error.js";
import type { PooledFile } from "../io/pooled-file.js";
import { blockKernels } from "../kernels/blocks.js";
import { withRoom } from "../rows/column-builder.js";
import { ReadAhead } from "./read-ahead.js";

const SCRATCH_BYTES = 2 ** 18;
let scratch: Uint8Array | undefined;

/** A run of a file's bytes, and the CRC-32 that it must have. */
export interface Extent {
  readonly start: number;
  readonly end: number;
  readonly checksum: number;
}

/** Reads bytes `start` to `end` a piece at a time, in constant memory. Each piece is valid only during its call. */
export function readPieces(
  file: PooledFile,
  start: number,
  end: number,
  use: (piece: Uint8Array, byteOffset: number) => void,
): void {
  scratch ??= new Uint8Array(SCRATCH_BYTES);
  for (let at = start; at < end; at += SCRATCH_BYTES) {
    const piece = scratch.subarray(0, Math.min(SCRATCH_BYTES, end - at));
    file.read(piece, at);
    use(piece, at);
  }
}

/** Checks an extent, of which the part before `from` is known to have the checksum `soFar`. */
export function checkExtent(file: PooledFile, extent: Extent, from = extent.start, soFar = 0): void {
  let found = soFar;
  readPieces(file, from, extent.end, (piece) => {
    found = checksum(piece, found);
  });
  expectChecksum(file, extent, found);
}

function expectChecksum(file: PooledFile, extent: Extent, found: number): void {
  if (found !== extent.checksum) throw damaged(file.path, `bytes ${extent.start} to ${extent.end} fail their checksum`);
}

/** A file that is checksummed block by block. Each byte is checked the first time that its block is read. */
export class BlockCheckedFile {
  readonly file: PooledFile;
  readonly #extentOf: (block: number) => Extent;
  readonly #ahead: ReadAhead;
  /** By block, how far into the file it has been checked. */
  #checkedTo = new Map<number, number>();
  /** The extent checked last. If its block grows, only the new bytes need be read. */
  #latest: (Extent & { readonly block: number }) | undefined;
  #incarnation = 0;

  /** `extentOf` gives a block's whole part of the file. */
  constructor(file: PooledFile, extentOf: (block: number) => Extent) {
    this.file = file;
    this.#extentOf = extentOf;
    this.#ahead = new ReadAhead(file);
  }

  /** Fills `into` with bytes of one block. */
  read(into: Uint8Array, byteOffset: number, block: number): void {
    if (into.length === 0) return;
    const extent = this.#uncheckedExtent(block, byteOffset + into.length);
    const address = this.#ahead.find(byteOffset, byteOffset + into.length);
    if (address === undefined) this.file.read(into, byteOffset);
    else into.set(blockKernels().bytes.subarray(address, address + into.length));
    if (extent) this.#check(into, byteOffset, block, extent);
  }

  /** Brings bytes of one block into the kernels' memory, and returns their address. The file has `length` bytes. */
  stage(start: number, end: number, blockBytes: number, length: number): number {
    const block = Math.floor(start / blockBytes);
    const extent = this.#uncheckedExtent(block, end);
    const address = this.#ahead.fetch(start, end, blockBytes, length);
    if (extent) this.#check(blockKernels().bytes.subarray(address, address + end - start), start, block, extent);
    return address;
  }

  /** Gives up the window, whose bytes would otherwise outlive the descriptor. */
  close(): void {
    this.#ahead.forget();
  }

  /** The block's extent, unless it has passed its checksum as far as `end`. */
  #uncheckedExtent(block: number, end: number): Extent | undefined {
    this.#forgetIfReplaced();
    if (end <= (this.#checkedTo.get(block) ?? 0)) return undefined;
    const extent = this.#extentOf(block);
    if (end > extent.end) throw damaged(this.file.path, "a value lies outside its block");
    return extent;
  }

  /** Checks a block, of which `bytes` have just been read. */
  #check(bytes: Uint8Array, byteOffset: number, block: number, extent: Extent): void {
    const known = this.#latest?.block === block ? this.#latest : { end: extent.start, checksum: 0 };
    try {
      if (byteOffset <= known.end && byteOffset + bytes.length === extent.end) {
        expectChecksum(this.file, extent, checksum(bytes.subarray(known.end - byteOffset), known.checksum));
      } else {
        checkExtent(this.file, extent, known.end, known.checksum);
      }
    } catch (error) {
      this.#ahead.forget();
      throw error;
    }
    this.#checkedTo.set(block, extent.end);
    this.#latest = { start: extent.start, end: extent.end, checksum: extent.checksum, block };
  }

  #forgetIfReplaced(): void {
    const { incarnation } = this.file;
    if (incarnation === this.#incarnation) return;
    this.#incarnation = incarnation;
    this.#checkedTo = new Map();
    this.#latest = undefined;
    this.#ahead.forget();
  }
}

/** A file with one running checksum, held in memory and read further as it grows. */
export class LoadedFile {
  /** Has room to spare after the first `length` bytes. */
  bytes = Buffer.alloc(0);
  length = 0;
  readonly file: PooledFile;
  #checksum = 0;

  constructor(file: PooledFile) {
    this.file = file;
  }

  /** Reads and checks whatever `state` has beyond what is loaded. */
  load(state: FileState): void {
    if (state.length <= this.length) return;
    this.file.expectLength(state.length);
    this.bytes = withRoom(this.bytes, state.length);
    const added = this.bytes.subarray(this.length, state.length);
    this.file.read(added, this.length);
    const extent = { start: 0, end: state.length, checksum: state.checksum };
    expectChecksum(this.file, extent, checksum(added, this.#checksum));
    this.length = state.length;
    this.#checksum = state.checksum;
  }
}
