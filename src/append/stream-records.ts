import { streamOfFile } from "../format/layout.js";
import { newestOf, type SlotRecord } from "../format/slots.js";
import { decodeStreamRecord, type StreamRecord } from "../format/stream-record.js";
import type { Files } from "../io/files.js";
import { readSlots } from "../locations/size-file.js";
import type { LocalStore } from "../locations/store.js";
import type { TableName } from "../schema/definition.js";

/** The streams of a table that have a record. */
export function recordedStreams(store: LocalStore, table: TableName): string[] {
  return store.files.list(store.layout(table).streamsFolder).flatMap((name) => streamOfFile(name) ?? []);
}

/** The record in force in a stream's file, with its sequence number. Undefined if there is no such file. */
export function readStreamFile(files: Files, file: string): { sequence: number; record: StreamRecord } | undefined {
  const slots = readSlots(files, file);
  if (!slots) return undefined;
  const { sequence, payload } = newestOf(slots) as SlotRecord;
  return { sequence, record: decodeStreamRecord(payload, file) };
}

/** The records of a table's streams as they are now, by stream. */
export function streamRecords(store: LocalStore, table: TableName): Map<string, StreamRecord> {
  const records = new Map<string, StreamRecord>();
  for (const stream of recordedStreams(store, table)) {
    const found = readStreamFile(store.files, store.layout(table).streamFile(stream));
    if (found) records.set(stream, found.record);
  }
  return records;
}
