import { damaged } from "../io/io-error.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { definitionFrom } from "../schema/define-table.js";
import type { ColumnDefinition, DefinitionData, TableDefinition } from "../schema/definition.js";
import { checkIndexes, type Indexes, isKeyType } from "../schema/indexes.js";
import { isLength, readInt64, writeInt64 } from "./binary.js";
import { BLOCK_RECORD_BYTES, readBlockRecord, writeBlockRecord } from "./block-record.js";
import {
  type ColumnState,
  entryWidth,
  type FileRole,
  type FileState,
  figuresLane,
  isColumnFileName,
  openBlockRecord,
  rolesOf,
} from "./column-state.js";
import { INDEX_RECORD_BYTES, type IndexState } from "./data-index.js";

/** The most rows in one location: one region of the row-key space. */
export const MAX_LOCATION_ROWS = 2 ** 32;

/** One column of a location's sort order. */
export interface SortColumn {
  readonly column: string;
  readonly order: "ascending" | "descending";
}

/** Where an importer had come to in its sources, in its own words. */
export type ImportDetails = Readonly<Record<string, string>>;

/** The part of a checkpoint that can be had without decoding the rest. */
export interface CheckpointSummary {
  /** Random. Within one generation, rows are only ever added. */
  readonly generation: string;
  readonly rows: number;
  readonly modifiedMillis: number;
}

/** What a checkpoint says of a location besides its rows. */
export interface LocationDescription {
  readonly definition: TableDefinition;
  /** The partition value, which a folder name that had to be cut short does not give. */
  readonly partition: string | null;
  /** Goes up whenever columns are written afresh, and numbers their files. */
  readonly edition: number;
  readonly importDetails: ImportDetails;
  readonly sortedColumns: readonly SortColumn[];
  readonly dataIndexes: Indexes;
  /** Files of earlier editions, which are kept a while for readers that are still on them. */
  readonly retired: readonly { readonly files: readonly string[]; readonly atMillis: number }[];
}

/** Everything about a location at one moment. It describes only finished transactions. */
export interface Checkpoint extends CheckpointSummary {
  readonly description: LocationDescription;
  /** One for each of the definition's stored columns. */
  readonly columns: readonly ColumnState[];
  /** One for each of the description's data indexes. */
  readonly indexes: readonly IndexState[];
}

const AT = { generation: 0, rows: 16, modified: 24, definitionLength: 32, notesLength: 36, definition: 40 };
/** A file's entry is its length, its checksum, the length of its name, and its name. */
const FILE_ENTRY_BYTES = 13;

const definitionBytes = new WeakMap<TableDefinition, Buffer>();
/** Thousands of locations share a definition, and a follower meets it again at every flush. */
let lastDecoded: { bytes: Buffer; definition: TableDefinition } | undefined;

/** The payload of a `table.size` slot. */
export function encodeCheckpoint(checkpoint: Checkpoint): Buffer {
  const { definition, ...notes } = checkpoint.description;
  const definitionJson = definitionBytes.get(definition) ?? Buffer.from(JSON.stringify(definition));
  definitionBytes.set(definition, definitionJson);
  const notesJson = Buffer.from(JSON.stringify(notes));

  let size = AT.definition + definitionJson.length + notesJson.length + BLOCK_RECORD_BYTES * checkpoint.columns.length;
  for (const { name } of filesOf(checkpoint)) size += FILE_ENTRY_BYTES + name.length;
  const bytes = Buffer.allocUnsafe(size);
  bytes.write(checkpoint.generation, AT.generation, "hex");
  writeInt64(bytes, checkpoint.rows, AT.rows);
  writeInt64(bytes, checkpoint.modifiedMillis, AT.modified);
  bytes.writeUInt32LE(definitionJson.length, AT.definitionLength);
  bytes.writeUInt32LE(notesJson.length, AT.notesLength);
  let at = AT.definition + definitionJson.copy(bytes, AT.definition);
  at += notesJson.copy(bytes, at);

  for (const [index, { type }] of definition.storedColumns.entries()) {
    const state = checkpoint.columns[index];
    writeBlockRecord(bytes, at, openBlockRecord(state), figuresLane(type));
    at += BLOCK_RECORD_BYTES;
    for (const role of rolesOf(type)) at = writeFileEntry(bytes, at, state.files[role]);
  }
  for (const { buckets, directory } of checkpoint.indexes) {
    at = writeFileEntry(bytes, writeFileEntry(bytes, at, buckets), directory);
  }
  return bytes;
}

function writeFileEntry(bytes: Buffer, at: number, { name, length, checksum }: FileState): number {
  const nameAt = bytes.writeUInt8(name.length, bytes.writeUInt32LE(checksum, writeInt64(bytes, length, at)));
  return nameAt + bytes.write(name, nameAt, "latin1");
}

/** The summary at the start of a payload. */
export function decodeSummary(payload: Buffer, file: string): CheckpointSummary {
  const rows = payload.length < AT.definition ? -1 : readInt64(payload, AT.rows);
  if (!isLength(rows) || rows > MAX_LOCATION_ROWS) throw damaged(file, "its row count is impossible");
  const generation = payload.toString("hex", AT.generation, AT.rows);
  return { generation, rows, modifiedMillis: readInt64(payload, AT.modified) };
}

/** A whole payload. One that passed its checksum but contradicts itself is damaged all the same. */
export function decodeCheckpoint(payload: Buffer, file: string): Checkpoint {
  const summary = decodeSummary(payload, file);
  try {
    const notesAt = AT.definition + payload.readUInt32LE(AT.definitionLength);
    const cursor = { at: notesAt + payload.readUInt32LE(AT.notesLength) };
    const definition = decodeDefinition(payload.subarray(AT.definition, notesAt));
    const description: LocationDescription = {
      ...JSON.parse(payload.toString("utf8", notesAt, cursor.at)),
      definition,
    };
    checkDescription(description);
    const columns = definition.storedColumns.map((column) => decodeColumn(payload, cursor, column, summary.rows));
    const indexes = description.dataIndexes.map(() => decodeIndex(payload, cursor, summary.rows));
    expect(cursor.at === payload.length, "it has bytes left over");
    return { ...summary, description, columns, indexes };
  } catch (error) {
    throw damaged(file, `its checkpoint makes no sense (${(error as Error).message})`);
  }
}

function decodeDefinition(bytes: Buffer): TableDefinition {
  if (!lastDecoded?.bytes.equals(bytes)) {
    const definition = definitionFrom(JSON.parse(bytes.toString()) as DefinitionData);
    lastDecoded = { bytes: Buffer.from(bytes), definition };
  }
  return lastDecoded.definition;
}

function checkDescription(description: LocationDescription): void {
  const { definition, partition, edition, importDetails, sortedColumns, dataIndexes, retired } = description;
  const isText = (value: unknown): boolean => typeof value === "string";
  expect((partition === null || isText(partition)) && isLength(edition), "its partition or edition is malformed");
  expect(Object.values(importDetails).every(isText), "its import state is malformed");
  expect(
    sortedColumns.every(({ column }) => isKeyType(definition.column(column).type)),
    "its sort order is malformed",
  );
  expect(
    JSON.stringify(checkIndexes(dataIndexes, definition)) === JSON.stringify(dataIndexes),
    "an index is malformed",
  );
  expect(
    retired.every(({ files, atMillis }) => files.every(isColumnFileName) && isLength(atMillis)),
    "bad file name",
  );
}

function decodeColumn(payload: Buffer, cursor: { at: number }, { type }: ColumnDefinition, rows: number): ColumnState {
  const { figures } = readBlockRecord(payload, cursor.at, figuresLane(type));
  cursor.at += BLOCK_RECORD_BYTES;
  const files = {} as Record<FileRole, FileState>;
  for (const role of rolesOf(type)) files[role] = decodeFileEntry(payload, cursor);
  expect(
    figures.rows === rows % BLOCK_ROWS &&
      files.data.length === rows * entryWidth(type) &&
      files.blocks.length === Math.floor(rows / BLOCK_ROWS) * BLOCK_RECORD_BYTES &&
      (files.symbolEnds?.length ?? 0) % 8 === 0,
    "a column's length disagrees with the row count",
  );
  return { rows, files, openFigures: figures };
}

function decodeIndex(payload: Buffer, cursor: { at: number }, rows: number): IndexState {
  const index = { buckets: decodeFileEntry(payload, cursor), directory: decodeFileEntry(payload, cursor) };
  const isWhole = index.directory.length === Math.floor(rows / BLOCK_ROWS) * INDEX_RECORD_BYTES;
  expect(isWhole, "an index's length disagrees with the row count");
  return index;
}

function decodeFileEntry(payload: Buffer, cursor: { at: number }): FileState {
  const { at } = cursor;
  cursor.at += FILE_ENTRY_BYTES + payload.readUInt8(at + FILE_ENTRY_BYTES - 1);
  const name = payload.toString("latin1", at + FILE_ENTRY_BYTES, cursor.at);
  const length = readInt64(payload, at);
  expect(isColumnFileName(name) && isLength(length), "a file's name or length is malformed");
  return { name, length, checksum: payload.readUInt32LE(at + 8) };
}

function expect(condition: boolean, problem: string): void {
  if (!condition) throw new Error(problem);
}

/** Every file that a checkpoint names. */
export function filesOf({ columns, indexes }: Pick<Checkpoint, "columns" | "indexes">): FileState[] {
  return [...columns.flatMap(({ files }) => Object.values(files)), ...indexes.flatMap((index) => Object.values(index))];
}
