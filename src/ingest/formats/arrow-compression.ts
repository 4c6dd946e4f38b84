import { CompressionType, setCompressionCodec } from "@uwdata/flechette";
import { lz4Package } from "../../parquet/packages.js";
import { zstdCompress, zstdDecompress } from "../../parquet/zstd.js";

const HAS_BLOCK_CHECKSUMS = 0x10;
const HAS_CONTENT_SIZE = 0x08;

/** The library looks for a block's checksum before the block and not after it, so it is given one block at a time. */
function unlz4(bytes: Uint8Array, length: number): Uint8Array {
  const frame = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const flags = frame[4];
  const plain = new Uint8Array(length);
  let filled = 0;
  for (let at = flags & HAS_CONTENT_SIZE ? 15 : 7; frame.readInt32LE(at) !== 0; ) {
    const isStored = frame.readInt32LE(at) < 0;
    const block = frame.subarray(at + 4, at + 4 + (frame.readInt32LE(at) & 0x7fffffff));
    if (isStored) plain.set(block, filled);
    filled = isStored ? filled + block.length : lz4Package().decompressBlock(block, plain, 0, block.length, filled);
    at += 4 + block.length + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  return checked(plain, filled, length);
}

function unzstd(bytes: Uint8Array, length: number): Uint8Array {
  // A copy lasts, and is aligned as a typed array over it must be.
  const plain = new Uint8Array(zstdDecompress(bytes, length));
  return checked(plain, plain.length, length);
}

function checked(plain: Uint8Array, filled: number, length: number): Uint8Array {
  if (filled !== length) throw new Error("a compressed buffer is not as long as it says");
  return plain;
}

/** Teaches the Arrow library both of the format's compressions. */
export function registerCompressions(): void {
  setCompressionCodec(CompressionType.LZ4_FRAME, { encode: (bytes) => lz4Package().compress(bytes), decode: unlz4 });
  setCompressionCodec(CompressionType.ZSTD, { encode: (bytes) => zstdCompress([bytes], bytes.length), decode: unzstd });
}
