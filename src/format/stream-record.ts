import { damaged } from "../io/io-error.js";
import { parseJson } from "../schema/json-text.js";
import type { JsonValue } from "../schema/row-types.js";
import type { LocationAddress } from "./layout.js";

/** One location of a commit that spans several: where its staged checkpoint is, and how to know it. */
export interface Intent extends LocationAddress {
  readonly isNew: boolean;
  readonly checksum: number;
}

/** What is known of one stream of a table, across its locations. It outlives them. */
export interface StreamRecord {
  /** In decimal. Every transaction up to this position is permanent in every location that it touched. */
  readonly position?: string;
  /** What has been imported, in the importer's own terms. */
  readonly imports?: JsonValue;
  /** A commit that has been decided, and that the next writer completes if this one dies. */
  readonly intent?: readonly Intent[];
}

/** The payload of a slot in a `.stream` file. */
export function encodeStreamRecord(record: StreamRecord): Buffer {
  return Buffer.from(JSON.stringify(record));
}

/** Reads the payload of a slot in a `.stream` file. */
export function decodeStreamRecord(payload: Buffer, file: string): StreamRecord {
  const record = parseJson(payload.toString()) as StreamRecord | null | undefined;
  const isName = (name: unknown): boolean => name === null || typeof name === "string";
  const { position = "0", intent = [] } = record ?? {};
  const isSound =
    typeof record === "object" &&
    record !== null &&
    isPosition(position) &&
    Array.isArray(intent) &&
    intent.every((entry: Intent | null) => isName(entry?.stream) && isName(entry?.partition));
  if (!isSound) throw damaged(file, "its record makes no sense");
  return record;
}

/** Whether stored text is a position. */
export function isPosition(text: unknown): text is string {
  return typeof text === "string" && /^-?\d+$/.test(text);
}
