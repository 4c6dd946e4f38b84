import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { Codec } from "./metadata.js";
import { lz4Package, snappyPackage } from "./packages.js";
import { zstdDecompress } from "./zstd.js";

function unlz4(blocks: readonly Buffer[], length: number): Buffer {
  const plain = Buffer.alloc(length);
  const filled = blocks.reduce((at, block) => lz4Package().decompressBlock(block, plain, 0, block.length, at), 0);
  return filled === length ? plain : Buffer.alloc(0);
}

/** Hadoop puts two lengths before each block. Other writers have used the same codec for one bare block. */
function hadoopBlocks(bytes: Buffer, length: number): Buffer[] {
  const blocks: Buffer[] = [];
  let [at, total] = [0, 0];
  while (at + 8 <= bytes.length) {
    total += bytes.readUInt32BE(at);
    const end = at + 8 + bytes.readUInt32BE(at + 4);
    blocks.push(bytes.subarray(at + 8, end));
    at = end;
  }
  return at === bytes.length && total === length ? blocks : [bytes];
}

const DECOMPRESSORS: Readonly<Record<number, (bytes: Buffer, length: number) => Buffer>> = {
  [Codec.none]: (bytes) => bytes,
  [Codec.snappy](bytes, length) {
    const plain = Buffer.alloc(length);
    snappyPackage().snappyUncompress(bytes, plain);
    return plain;
  },
  [Codec.gzip]: (bytes, maxOutputLength) => gunzipSync(bytes, { maxOutputLength }),
  [Codec.brotli]: (bytes, maxOutputLength) => brotliDecompressSync(bytes, { maxOutputLength }),
  [Codec.hadoopLz4]: (bytes, length) => unlz4(hadoopBlocks(bytes, length), length),
  [Codec.zstd]: zstdDecompress,
  [Codec.lz4]: (bytes, length) => unlz4([bytes], length),
};

/** The `length` bytes that a page's compressed bytes stand for. They are valid until the next call. */
export function decompress(codec: number, bytes: Buffer, length: number): Buffer {
  if (!DECOMPRESSORS[codec]) throw new Error(`its compression, number ${codec}, is not one that splayed reads`);
  const plain = length === 0 ? Buffer.alloc(0) : DECOMPRESSORS[codec](bytes, length);
  if (plain.length !== length) throw new Error("a page is not as long as its header says");
  return plain;
}
