import { zstdPackage } from "./packages.js";

/** Pages have been dictionary- or delta-coded by now, and higher levels find little more. */
const LEVEL = 1;

/** Where input and output go in the library's memory. */
let area = { start: 0, length: 0 };

function run(
  input: readonly Uint8Array[],
  room: number,
  call: (to: number, from: number, size: number) => number,
): Buffer {
  const zstd = zstdPackage();
  const size = input.reduce((sum, { length }) => sum + length, 0);
  if (size + room >= area.length) {
    zstd._free(area.start);
    const start = zstd._malloc(size + room + 1);
    area = { start, length: start === 0 ? 0 : size + room + 1 };
    if (start === 0) throw new Error("a page is too large for zstd");
  }
  let to = area.start;
  for (const part of input) {
    zstd.HEAPU8.set(part, to);
    to += part.length;
  }
  const length = call(to, area.start, size);
  if (length < 0) throw new Error("zstd rejects a page");
  return Buffer.from(zstd.HEAPU8.buffer, to, length);
}

/** One zstd frame of these parts, which are `length` bytes together. It is valid until the next call of either kind. */
export function zstdCompress(parts: readonly Uint8Array[], length: number): Buffer {
  const room = zstdPackage()._compressBound(length);
  return run(parts, room, (to, from, size) => zstdPackage()._compress(to, room, from, size, LEVEL));
}

/** The content of zstd frames, which is at most `length` bytes. It is valid until the next call of either kind. */
export function zstdDecompress(bytes: Uint8Array, length: number): Buffer {
  return run([bytes], length, (to, from, size) => zstdPackage()._decompress(to, length, from, size));
}
