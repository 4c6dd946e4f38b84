import { crc32 } from "node:zlib";

/** Leaves room, within a file system's 255 bytes, for a suffix or for two names in a lock's name. */
const LONGEST_NAME = 120;
/** How Hive, and so how we, write a null partition value in a path. */
export const NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__";
const EMPTY_PARTITION = "__EMPTY__";
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)$/i;

function percent(char: string): string {
  return Array.from(Buffer.from(char), (byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`).join("");
}

/** Escapes the first character of what would be a device on Windows, or could pass for one of our special names. */
function defuse(encoded: string): string {
  return encoded.startsWith("_") || WINDOWS_DEVICE.test(encoded) ? percent(encoded[0]) + encoded.slice(1) : encoded;
}

/** Cuts a name that is too long for a file system, and keeps it apart from others by checksums of the whole. */
function abbreviate(encoded: string): string {
  if (encoded.length <= LONGEST_NAME) return encoded;
  const checksums = [encoded, [...encoded].reverse().join("")].map((text) => crc32(text).toString(16).padStart(8, "0"));
  return `${encoded.slice(0, LONGEST_NAME - 17)}~${checksums.join("")}`;
}

/** Whether this name was cut short, and so cannot be decoded. */
export function isAbbreviated(encoded: string): boolean {
  return encoded.length === LONGEST_NAME && encoded[LONGEST_NAME - 17] === "~";
}

/** The name of a namespace, table, stream or column as part of a path. */
export function encodeName(name: string): string {
  return abbreviate(defuse(name.replace(/[^\w-]/gu, percent)));
}

/**
 * A partition value as part of a path. A letter is also escaped if its case differs from that of the letter before it
 * (the first counts as following a capital), so that no two values share a folder where case is ignored.
 */
export function encodePartition(partition: string | null): string {
  if (partition === null) return NULL_PARTITION;
  if (partition === "") return EMPTY_PARTITION;
  let wasLowerCase = false;
  const encoded = partition.replace(/[^\d_-]/gu, (char) => {
    if (!/[A-Za-z]/.test(char)) return percent(char);
    const isLowerCase = char >= "a";
    const caseChanges = isLowerCase !== wasLowerCase;
    wasLowerCase = isLowerCase;
    return caseChanges ? percent(char) : char;
  });
  return abbreviate(defuse(encoded));
}

/** The name that {@link encodeName} turns into this, or undefined if there is none: the file is not ours. */
export function decodeName(encoded: string): string | undefined {
  return decode(encoded, encodeName);
}

/** The value that {@link encodePartition} turns into this, or undefined if there is none. */
export function decodePartition(encoded: string): string | null | undefined {
  if (encoded === NULL_PARTITION) return null;
  return encoded === EMPTY_PARTITION ? "" : decode(encoded, encodePartition);
}

function decode(encoded: string, encode: (name: string) => string): string | undefined {
  try {
    const name = decodeURIComponent(encoded);
    return encode(name) === encoded ? name : undefined;
  } catch {
    return undefined;
  }
}
