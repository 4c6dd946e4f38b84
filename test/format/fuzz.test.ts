import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { beforeEach, expect, test } from "vitest";
import { settledSlotFile } from "../../src/append/slot-file.js";
import { decodeCheckpoint, encodeCheckpoint } from "../../src/format/checkpoint.js";
import { decodeDefinitionFile } from "../../src/format/definition-file.js";
import { decodeName, decodePartition, encodeName, encodePartition, isAbbreviated } from "../../src/format/names.js";
import { decodeSlots } from "../../src/format/slots.js";
import { decodeStreamRecord } from "../../src/format/stream-record.js";
import { defineTable, openDatabase, SplayedError } from "../../src/index.js";
import { scratch } from "../helpers.js";
import { range, reading, rowsIn, write } from "../tables.js";

// A checksum stops chance damage before it reaches a decoder, so these mend the checksum after making the damage.

const RUNS = { seed: 3, numRuns: 1500 };
const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 0x7f, 0x80, 0xff), fc.nat(255))), {
  minLength: 1,
  maxLength: 4,
});

function edited(original, changes) {
  const bytes = Buffer.from(original);
  for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
  return bytes;
}

async function expectResultOrCodedError(decode) {
  try {
    await decode();
  } catch (error) {
    if (!(error instanceof SplayedError)) throw error;
    expect(error.code).toMatch(/^(DAMAGED|NEWER_FORMAT|DEFINITION_MISMATCH)$/);
  }
}

const Mixed = defineTable({
  name: "Mixed",
  columns: {
    Sym: "symbol",
    Few: { type: "symbol", maxSymbols: 2 },
    Set: "symbolSet",
    Text: "string",
    Packed: "compressedString",
    Texts: "string[]",
    Longs: "int64[]",
  },
});

let path = "";
let sizeFile = "";
let payload = Buffer.alloc(0);
beforeEach(async () => {
  const db = await openDatabase(scratch());
  const rowOf = (id) => ({
    Sym: `s${id}`,
    Few: `f${id}`,
    Set: [`m${id}`],
    Text: `t${id}`,
    Packed: "p".repeat(30 * id),
    Texts: ["a", null],
    Longs: [1n],
  });
  await write(db, Mixed, range(0, 5).map(rowOf));
  await db.close();
  path = db.path;
  sizeFile = join(path, "Main/Tables/Mixed/table.size");
  payload = decodeSlots(readFileSync(sizeFile), sizeFile)[0].payload;
});

test("any checkpoint decodes or is called damaged", () => {
  const property = fc.asyncProperty(edits, fc.nat(2 * payload.length), (changes, length) =>
    expectResultOrCodedError(() => decodeCheckpoint(edited(payload, changes).subarray(0, length), "f")),
  );
  return fc.assert(property, RUNS);
});

test("any slot header decodes or is passed over", () => {
  const property = fc.asyncProperty(edits, (changes) => {
    const bytes = readFileSync(sizeFile);
    bytes.set(edited(bytes.subarray(0, 32), changes));
    bytes.writeUInt32LE(crc32(bytes.subarray(12, 32 + bytes.readUInt32LE(28))), 8);
    return expectResultOrCodedError(() => expect(decodeSlots(bytes, "f")[1].payload).toEqual(payload));
  });
  return fc.assert(property, { ...RUNS, numRuns: 300 });
});

test("any bytes in a column's files give rows or a coded error, never a hang or a huge allocation", () => {
  const checkpoint = decodeCheckpoint(payload, sizeFile);
  const targets = checkpoint.columns.flatMap(({ files }, column) =>
    Object.entries(files).flatMap(([role, { length }]) => (length > 0 ? [{ column, role }] : [])),
  );
  const property = fc.asyncProperty(fc.constantFrom(...targets), edits, async ({ column, role }, changes) => {
    const state = checkpoint.columns[column];
    const file = join(sizeFile, "..", state.files[role].name);
    const original = readFileSync(file);
    const bytes = edited(original, changes);
    const files = { ...state.files, [role]: { ...state.files[role], checksum: crc32(bytes) } };
    const columns = checkpoint.columns.with(column, { ...state, files });
    writeFileSync(file, bytes);
    writeFileSync(sizeFile, settledSlotFile({ sequence: 9, payload: encodeCheckpoint({ ...checkpoint, columns }) }));
    await expectResultOrCodedError(() => rowsIn(path, "Mixed"));
    await reading(path, (db) => db.verify());
    writeFileSync(file, original);
  });
  return fc.assert(property, { ...RUNS, numRuns: 500 });
});

test("any JSON in a definition or a stream's record decodes or is called damaged", () => {
  const definition = JSON.parse(JSON.stringify(Mixed));
  const keys = fc.constantFrom("name", "columns", "zone", "time", "partitionBy", "position", "intent");
  const property = fc.asyncProperty(keys, fc.jsonValue(), async (key, value) => {
    const content = JSON.parse(JSON.stringify({ format: 1, definition: { ...definition, [key]: value } }));
    const file = Buffer.from(JSON.stringify({ ...content, crc32: crc32(JSON.stringify(content)) }));
    await expectResultOrCodedError(() => decodeDefinitionFile(file, "f"));
    await expectResultOrCodedError(() => decodeStreamRecord(Buffer.from(JSON.stringify({ [key]: value })), "f"));
    await expectResultOrCodedError(() => decodeStreamRecord(Buffer.from(JSON.stringify(value)), "f"));
  });
  return fc.assert(property, RUNS);
});

test("every name survives the trip through a path, and partition values differ even where case is ignored", () => {
  const text = fc.oneof(
    fc.string({ unit: "binary", maxLength: 12 }),
    fc.string({ unit: fc.constantFrom(..."cConN_.%1") }),
  );
  const property = fc.property(text, (name) => {
    const encoded = encodePartition(name);
    expect(encoded).toMatch(/^[\w%~-]{1,120}$/);
    fc.pre(!isAbbreviated(encoded));
    expect([decodePartition(encoded), decodeName(encodeName(name))]).toEqual([name, name]);
    for (const other of [name.toLowerCase(), name.toUpperCase()]) {
      expect(encodePartition(other).toLowerCase() === encoded.toLowerCase()).toBe(other === name);
    }
  });
  fc.assert(property, RUNS);
});
