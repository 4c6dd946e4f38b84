// Reads a database knowing only docs/format.md, from whose tables it takes offsets, widths, nulls and file suffixes.
// It imports nothing of the engine, and checks every checksum that the page describes.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, inflateRawSync } from "node:zlib";

const PAGE = readFileSync(new URL("../../docs/format.md", import.meta.url), "utf8");
const BLOCK_ROWS = Number(/blocks of ([\d,]+)/.exec(PAGE)[1].replace(",", ""));
const RECORD_BYTES = Number(/A record is (\d+) bytes/.exec(PAGE)[1]);
const INDEX_RECORD_BYTES = Number(/has (\d+) bytes for each sealed block/.exec(PAGE)[1]);

/** The cells of the first table under a heading. */
function tableUnder(heading) {
  const lines = /(?:^\|.*\n)+/m
    .exec(PAGE.slice(PAGE.indexOf(`# ${heading}\n`)))[0]
    .trim()
    .split("\n");
  return lines.slice(2).map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll("`", "")),
  );
}

const READERS = {
  i8: "readInt8",
  u8: "readUInt8",
  i16: "readInt16LE",
  u16: "readUInt16LE",
  i32: "readInt32LE",
  u32: "readUInt32LE",
  i64: "readBigInt64LE",
  f32: "readFloatLE",
  f64: "readDoubleLE",
};
const widthOf = (type) => Number(type.slice(1)) / 8;

function structure(heading) {
  const fields = tableUnder(heading);
  const fieldOf = (bytes, [at, type]) =>
    type in READERS
      ? Number(bytes[READERS[type]](+at))
      : bytes.subarray(+at, type === "bytes" ? undefined : +at + Number.parseInt(type, 10));
  return (bytes) => Object.fromEntries(fields.map((field) => [field[2], fieldOf(bytes, field)]));
}

const [slotOf, checkpointOf, fileEntryOf, recordOf] = ["Slot", "Checkpoint", "File entry", "Block record"].map(
  structure,
);
const SUFFIXES = Object.fromEntries(tableUnder("Columns").map(([layout, files]) => [layout, files.split(", ")]));
const NUMBERS = Object.fromEntries(tableUnder("Numbers").map(([name, entry, sentinel]) => [name, { entry, sentinel }]));

function layoutOf(type) {
  if (type.maxSymbols) return "bounded symbols";
  if (type.width) return "records";
  return type in NUMBERS ? "numbers" : ({ symbol: "symbols", symbolSet: "symbol sets" }[type] ?? "offsets");
}

function numbersIn(bytes, type) {
  const { entry, sentinel } = NUMBERS[type];
  const values = Array.from({ length: bytes.length / widthOf(entry) }, (_, i) =>
    bytes[READERS[entry]](i * widthOf(entry)),
  );
  return values.map((value) => (value === (entry === "i64" ? BigInt(sentinel) : Number(sentinel)) ? null : value));
}

function slices(entries, bytes) {
  let start = 0;
  return numbersIn(entries, "int64")
    .map(Number)
    .map((entry) => {
      const end = entry < 0 ? -1 - entry : entry;
      const value = entry < 0 ? null : bytes.subarray(start, end);
      start = end;
      return value;
    });
}

function textsIn(bytes) {
  const texts = [];
  for (let at = 0; at < bytes.length; at += 4 + Math.max(0, bytes.readInt32LE(at))) {
    texts.push(bytes.readInt32LE(at) < 0 ? null : bytes.toString("utf8", at + 4, at + 4 + bytes.readInt32LE(at)));
  }
  return texts;
}

function variableValue(type, bytes) {
  if (type === "bytes" || type.codec) return new Uint8Array(bytes);
  if (type === "compressedString")
    return String(bytes[0] === 1 ? inflateRawSync(bytes.subarray(1)) : bytes.subarray(1));
  if (type === "string[]") return textsIn(bytes);
  return type.endsWith("[]") ? numbersIn(bytes, type.slice(0, -2)) : String(bytes);
}

function valuesOf(type, files, blocks) {
  const layout = layoutOf(type);
  const data = files[".dat"];
  if (layout === "numbers") return numbersIn(data, type);
  if (layout === "offsets") return slices(data, files[".bytes"]).map((bytes) => bytes && variableValue(type, bytes));
  if (layout === "records") {
    const starts = Array.from({ length: data.length / (type.width + 1) }, (_, row) => row * (type.width + 1));
    return starts.map((at) => (data[at] ? new Uint8Array(data.subarray(at + 1, at + 1 + type.width)) : null));
  }
  const dictionary = slices(files[".sym"], files[".sym.bytes"]).map(String);
  if (layout === "symbol sets") {
    return slices(data, files[".bytes"]).map((bytes) => bytes && numbersIn(bytes, "int32").map((id) => dictionary[id]));
  }
  return numbersIn(data, "int32").map((id, row) => {
    if (id === null || id >= 0) return id === null ? null : dictionary[id];
    const at = (blocks[Math.floor(row / BLOCK_ROWS) - 1]?.heapEnd ?? 0) - 1 - id;
    return files[".ovr"].toString("utf8", at + 4, at + 4 + files[".ovr"].readUInt32LE(at));
  });
}

function checkBlocks(type, files, blocks, values) {
  const width = files[".dat"].length / values.length;
  for (const [index, block] of blocks.entries()) {
    const rows = values.slice(index * BLOCK_ROWS, (index + 1) * BLOCK_ROWS);
    const heap = (files[".bytes"] ?? files[".ovr"] ?? Buffer.alloc(0)).subarray(
      blocks[index - 1]?.heapEnd ?? 0,
      block.heapEnd,
    );
    assert.equal(
      block.dataChecksum,
      crc32(files[".dat"].subarray(index * BLOCK_ROWS * width, (index + 1) * BLOCK_ROWS * width)),
    );
    assert.equal(block.heapChecksum, crc32(heap));
    assert.deepEqual([block.rows, block.nulls], [rows.length, rows.filter((value) => value === null).length]);
    if (layoutOf(type) !== "numbers") continue;
    const ranged = rows.filter((value) => value !== null && !Number.isNaN(value));
    const sorted = ranged.toSorted((a, b) => Number(a - b));
    const extreme = (bytes) => (type.startsWith("float") ? bytes.readDoubleLE() : bytes.readBigInt64LE());
    assert.deepEqual(
      [`${extreme(block.min)}`, `${extreme(block.max)}`],
      [`${sorted[0] ?? 0}`, `${sorted.at(-1) ?? 0}`],
    );
    assert.equal(block.nans, rows.filter(Number.isNaN).length);
    assert.equal(
      block.flags,
      Number(ranged.length === rows.length && ranged.every((value, row) => value === sorted[row])),
    );
  }
}

function keyPart(value) {
  if (typeof value !== "string") return String(value);
  const json = JSON.stringify(value);
  return value.length > 256 ? `#${createHash("sha256").update(json).digest("hex")}` : json;
}

function bucketOf(key) {
  let hash = 0x811c9dc5;
  for (let unit = 0; unit < key.length; unit++) hash = Math.imul(hash ^ key.charCodeAt(unit), 0x01000193);
  return Math.imul(hash, Number(/hash times `(\w+)`/.exec(PAGE)[1])) >>> 26;
}

function bucketBytes(rowsByKey) {
  let total = 0;
  const groups = [...rowsByKey.values()];
  const numbers = Uint16Array.from([groups.length, ...groups.map(({ length }) => (total += length)), ...groups.flat()]);
  const text = Buffer.from([...rowsByKey.keys()].join("\n"));
  return groups.length === 0 ? Buffer.alloc(0) : Buffer.concat([Buffer.from(numbers.buffer), text]);
}

/** Builds the index of these columns' values as the page describes it, and expects the same bytes in the files. */
function checkIndex(keyColumns, buckets, directory) {
  assert.equal(directory.length, Math.floor(keyColumns[0].length / BLOCK_ROWS) * INDEX_RECORD_BYTES);
  for (let block = 0; block * INDEX_RECORD_BYTES < directory.length; block++) {
    const wanted = Array.from({ length: 64 }, () => new Map());
    for (let row = 0; row < BLOCK_ROWS; row++) {
      const key = keyColumns.map((values) => keyPart(values[block * BLOCK_ROWS + row])).join(",");
      const bucket = wanted[bucketOf(key)];
      if (!bucket.has(key)) bucket.set(key, []);
      bucket.get(key).push(row);
    }
    const record = directory.subarray(block * INDEX_RECORD_BYTES);
    const stored = buckets.subarray(Number(record.readBigInt64LE()));
    for (const [at, bytes] of wanted.map(bucketBytes).entries()) {
      assert.deepEqual(stored.subarray(at && record.readUInt32LE(8 * at), record.readUInt32LE(8 + 8 * at)), bytes);
      assert.equal(record.readUInt32LE(12 + 8 * at), crc32(bytes));
    }
  }
}

/** A location's stored columns by id, as lists of stored values. */
function readLocation(folder) {
  const file = readFileSync(join(folder, "table.size"));
  const slots = [0, 1, 2, 3].map((index) => {
    const bytes = file.subarray((index * file.length) / 4);
    const slot = slotOf(bytes);
    assert.deepEqual([String(slot.magic), slot.version, slot.slotSize], ["splayed\0", 1, file.length / 4]);
    assert.equal(slot.checksum, crc32(bytes.subarray(12, 32 + slot.payloadLength)));
    return { ...slot, payload: slot.payload.subarray(0, slot.payloadLength) };
  });
  const { rows, definitionLength, notesLength, rest } = checkpointOf(
    slots.sort((a, b) => b.sequence - a.sequence)[0].payload,
  );
  const definition = JSON.parse(rest.subarray(0, definitionLength));
  const { partition, dataIndexes } = JSON.parse(rest.subarray(definitionLength, definitionLength + notesLength));
  let cursor = rest.subarray(definitionLength + notesLength);
  const nextFile = (suffix) => {
    const { length, checksum, nameLength, name } = fileEntryOf(cursor);
    const fileName = String(name.subarray(0, nameLength));
    cursor = name.subarray(nameLength);
    assert.ok(fileName.endsWith(suffix));
    return {
      bytes: length === 0 ? Buffer.alloc(0) : readFileSync(join(folder, fileName)).subarray(0, length),
      checksum,
    };
  };

  const columns = new Map();
  for (const { id, type } of definition.columns.filter(({ name }) => name !== definition.partitionBy?.column)) {
    const openBlock = recordOf(cursor);
    cursor = cursor.subarray(RECORD_BYTES);
    const files = {};
    for (const suffix of SUFFIXES[layoutOf(type)]) {
      const { bytes, checksum } = nextFile(suffix);
      files[suffix] = bytes;
      const open = { ".dat": openBlock.dataChecksum, ".bytes": openBlock.heapChecksum, ".ovr": openBlock.heapChecksum };
      assert.equal(checksum, open[suffix] ?? crc32(files[suffix]));
    }
    const sealed = Array.from({ length: Math.floor(rows / BLOCK_ROWS) }, (_, i) =>
      recordOf(files[".blocks"].subarray(i * RECORD_BYTES)),
    );
    columns.set(id, valuesOf(type, files, [...sealed, openBlock]));
    checkBlocks(type, files, [...sealed, openBlock], columns.get(id));
  }
  for (const names of dataIndexes) {
    const ids = names.map((name) => definition.columns.find((column) => column.name === name).id);
    const files = [".idx", ".idx.blocks"].map((suffix) => nextFile(`index-${ids.join("-")}${suffix}`));
    for (const { bytes, checksum } of files) assert.equal(checksum, crc32(bytes));
    checkIndex(
      ids.map((id) => columns.get(id)),
      files[0].bytes,
      files[1].bytes,
    );
  }
  assert.deepEqual([cursor.length, dataIndexes.length], [0, definition.indexes?.length ?? 0]);
  return { rows, partition, columns };
}

/** Every row of a table, with values as they are stored. */
export function readTable(db, namespace, table) {
  const { crc32: checksum, ...content } = JSON.parse(readFileSync(join(db, namespace, "Definitions", `${table}.json`)));
  assert.equal(checksum, crc32(JSON.stringify(content)));
  const { columns, partitionBy } = content.definition;
  const within = (folder) =>
    readdirSync(folder)
      .sort()
      .map((name) => join(folder, name));
  const parents = partitionBy
    ? within(join(db, namespace, "Partitions")).flatMap(within)
    : [join(db, namespace, "Tables")];
  const locations = parents
    .map((parent) => join(parent, table))
    .filter(existsSync)
    .map(readLocation);
  return locations.flatMap((location) =>
    Array.from({ length: location.rows }, (_, row) => {
      const cell = ({ id, name }) =>
        name === partitionBy?.column ? location.partition : location.columns.get(id)[row];
      return Object.fromEntries(columns.map((column) => [column.name, cell(column)]));
    }),
  );
}
