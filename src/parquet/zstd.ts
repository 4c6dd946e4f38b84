import { zstdPackage } from "./packages.js";

/** Pages have been dictionary- or delta-coded by now, and higher levels find little more. */
const LEVEL = 1;

function run(input: Uint8Array, room: number, call: (to: number, from: number) => number): Buffer {
  const zstd = zstdPackage();
  const from = zstd._malloc(input.length + room + 1);
  if (from === 0) throw new Error("a page is too large for zstd");
  try {
    zstd.HEAPU8.set(input, from);
    const to = from + input.length;
    const length = call(to, from);
    if (length < 0) throw new Error("zstd rejects a page");
    return Buffer.from(zstd.HEAPU8.subarray(to, to + length));
  } finally {
    zstd._free(from);
  }
}

/** One zstd frame of these bytes. */
export function zstdCompress(bytes: Uint8Array): Buffer {
  const room = zstdPackage()._compressBound(bytes.length);
  return run(bytes, room, (to, from) => zstdPackage()._compress(to, room, from, bytes.length, LEVEL));
}

/** The content of zstd frames, which is at most `length` bytes. */
export function zstdDecompress(bytes: Uint8Array, length: number): Buffer {
  return run(bytes, length, (to, from) => zstdPackage()._decompress(to, length, from, bytes.length));
}
