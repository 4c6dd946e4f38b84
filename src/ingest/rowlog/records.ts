import { randomBytes } from "node:crypto";
import { SplayedError } from "../../errors.js";
import { checksum } from "../../format/checksum.js";
import type { ColumnType } from "../../schema/column-type.js";
import { definitionFrom } from "../../schema/define-table.js";
import type { TableDefinition } from "../../schema/definition.js";
import { refusal } from "../refusal.js";

/** What a record is. The first four are rows, by their place in a transaction. */
export const RecordKind = { single: 1, start: 2, middle: 3, end: 4, header: 5, preface: 6 } as const;

/** The bytes of a record before its payload, and on both sides of it. */
export const HEAD_BYTES = 7;
export const OVERHEAD_BYTES = HEAD_BYTES + 4;
/** Where a record's kind is. Its size comes first. */
export const KIND_AT = 4;
/** A transaction is held in memory, by its writer and by its reader, until it is whole. */
export const MAX_TRANSACTION_BYTES = 2 ** 28;

const MAGIC = Buffer.from("splayed row log\0");
const VERSION = 1;
const SALT_BYTES = 8;
const DEFINITION_AT = MAGIC.length + 4 + SALT_BYTES;

/** So many bytes tell a row log from anything else. */
export const SIGNATURE_BYTES = HEAD_BYTES + MAGIC.length;

/** Whether content that starts like this is a row log. */
export function isRowLog(head: Uint8Array): boolean {
  return head[HEAD_BYTES] === MAGIC[0] && MAGIC.equals(head.subarray(HEAD_BYTES, SIGNATURE_BYTES));
}

/** Whether a file is a row log, or is named as one and may be torn or damaged at its start. */
export function isRowLogFile(head: Uint8Array, file: string): boolean {
  return isRowLog(head) || /\.rowlog$/i.test(file);
}

/** Whether these bytes are too few to tell, but are as a row log starts. */
export function mayBecomeRowLog(head: Uint8Array): boolean {
  return (
    head.length < SIGNATURE_BYTES &&
    (head[KIND_AT - 1] ?? 0) === 0 &&
    (head[KIND_AT] ?? RecordKind.header) === RecordKind.header
  );
}

/** The size of a column's fixed field in a row: its value, a symbol's number, or the length of its bytes. */
export function fieldWidth(type: ColumnType): number {
  return type.kind === "fixed" ? type.lane.width : 4;
}

/** The record that starts a log. Its salt keeps two logs of the same rows from passing for one. */
export function encodeHeader(definition: TableDefinition): Buffer {
  return encodeRecord(RecordKind.header, [
    MAGIC,
    uint32(VERSION),
    randomBytes(SALT_BYTES),
    Buffer.from(JSON.stringify(definition)),
  ]);
}

/** The text of the definition in a header's payload. */
export function definitionTextOf(payload: Buffer, file: string): string {
  const isHeader = payload.length >= DEFINITION_AT && MAGIC.equals(payload.subarray(0, MAGIC.length));
  if (isHeader && payload.readUInt32LE(MAGIC.length) > VERSION) {
    throw refusal({ file }, "this row log is from a later release", "Upgrade splayed to import it.", "NEWER_FORMAT");
  }
  return isHeader ? payload.toString("utf8", DEFINITION_AT) : "";
}

/** The definition that a header gives, or undefined if its text is none. */
export function parseDefinition(text: string): TableDefinition | undefined {
  try {
    return definitionFrom(JSON.parse(text));
  } catch (error) {
    if (error instanceof SplayedError || error instanceof SyntaxError || error instanceof TypeError) return undefined;
    throw error;
  }
}

/** What goes before some rows: when they were sent, and the symbols that they are the first to use. */
export interface Preface {
  readonly sentNanos: bigint;
  readonly symbols: readonly string[];
}

/** A preface as a record. */
export function encodePreface({ sentNanos, symbols }: Preface): Buffer {
  const time = Buffer.alloc(8);
  time.writeBigInt64LE(sentNanos);
  const texts = symbols.map((text) => Buffer.from(text));
  return encodeRecord(RecordKind.preface, [time, ...texts.flatMap((text) => [uint32(text.length), text])]);
}

/** Reads a preface's payload, or gives undefined if it is malformed. */
export function decodePreface(payload: Buffer): Preface | undefined {
  const symbols: string[] = [];
  let at = 8;
  while (at + 4 <= payload.length) {
    const bytes = payload.subarray(at + 4, at + 4 + payload.readUInt32LE(at));
    const text = bytes.toString();
    if (text.includes("\ufffd") && !bytes.equals(Buffer.from(text))) return undefined;
    symbols.push(text);
    at += 4 + payload.readUInt32LE(at);
  }
  return at === payload.length ? { sentNanos: payload.readBigInt64LE(), symbols } : undefined;
}

function encodeRecord(kind: number, parts: readonly Buffer[]): Buffer {
  const record = Buffer.concat([Buffer.alloc(HEAD_BYTES), ...parts, uint32(0)]);
  record.writeUInt32LE(record.length - OVERHEAD_BYTES);
  record[KIND_AT] = kind;
  record.writeUInt16LE(checksum(record.subarray(0, KIND_AT + 1)) & 0xffff, KIND_AT + 1);
  record.writeUInt32LE(checksum(record.subarray(0, -4)), record.length - 4);
  return record;
}

function uint32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}
