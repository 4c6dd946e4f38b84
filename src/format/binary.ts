const TWO_32 = 2 ** 32;

/** Writes a safe integer, of either sign, as 64 bits. */
export function writeInt64(bytes: Buffer, value: number, at: number): number {
  bytes.writeUInt32LE(value >>> 0, at);
  return bytes.writeInt32LE(Math.floor(value / TWO_32), at + 4);
}

/** Reads 64 signed bits as a number, which is exact for every length and count that we write. */
export function readInt64(bytes: Buffer, at: number): number {
  return bytes.readInt32LE(at + 4) * TWO_32 + bytes.readUInt32LE(at);
}

/** Whether a stored number can be a length or a count. */
export function isLength(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
