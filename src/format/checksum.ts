import { crc32 } from "node:zlib";

/** The CRC-32 of `bytes`, continuing from the checksum of what came before them. */
export function checksum(bytes: Uint8Array, soFar = 0): number {
  // Given a view with no memory behind it, zlib forgets `soFar`.
  return bytes.length === 0 ? soFar : crc32(bytes, soFar);
}
