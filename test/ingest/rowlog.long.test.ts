import { deepStrictEqual } from "node:assert";
import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { crc32, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineTable, openDatabase, RowLogWriter, SplayedError } from "../../src/index.js";
import { importFiles } from "../../src/ingest/import.js";
import { parseOptions } from "../../src/ingest/options.js";
import { Target } from "../../src/ingest/planning/target.js";
import { LogDecoder } from "../../src/ingest/rowlog/decoder.js";
import { storedAt } from "../../src/rows/column-data.js";
import { UTC } from "../../src/time/zone.js";
import { failureOf, startProgram } from "../helpers.js";
import { SAMPLES, SEED } from "../schema/samples.js";
import { numbers, workbench } from "./helpers.js";

const Small = defineTable({ name: "Small", columns: { k: "symbol", n: "int32", s: "string" } });
const Everything = defineTable({
  name: "T",
  columns: Object.fromEntries(SAMPLES.map(({ name, spec }) => [name, spec])),
});

/** The bytes of a log whose transactions have rows with these numbers. */
function logOf(transactions, definition = Small, rowOf = (n) => ({ k: `k${n % 3}`, n, s: `s${n}` })) {
  const batches = [];
  const log = new RowLogWriter(definition, (batch) => batches.push(batch), { flushEvery: 0 });
  for (const rows of transactions) log.transaction(() => rows.map((n) => log.append(rowOf(n))));
  void log.close();
  return Buffer.concat(batches);
}

/** A log's records, found as the docs say. */
function recordsOf(bytes) {
  const records = [];
  for (let at = 0; at < bytes.length; at += 11 + bytes.readUInt32LE(at)) {
    records.push({ at, kind: bytes[at + 4], payload: bytes.subarray(at + 7, at + 7 + bytes.readUInt32LE(at)) });
  }
  return records;
}

/** Records as bytes, with the checks that the docs give. */
function sealed(records) {
  return Buffer.concat(
    records.map(({ kind, payload }) => {
      const record = Buffer.concat([Buffer.alloc(7), payload, Buffer.alloc(4)]);
      record.writeUInt32LE(payload.length);
      record[4] = kind;
      record.writeUInt16LE(crc32(record.subarray(0, 5)) & 0xffff, 5);
      record.writeUInt32LE(crc32(record.subarray(0, -4)), record.length - 4);
      return record;
    }),
  );
}

const sampleRows = (count) => {
  const columns = SAMPLES.map(({ name, edges, any }) => {
    return [name, [null, ...edges, ...fc.sample(fc.option(any), { seed: SEED, numRuns: count })]];
  });
  return numbers(0, count).map((row) => Object.fromEntries(columns.map(([name, values]) => [name, values[row]])));
};

describe("a row log", () => {
  test("has the bytes that the docs give", () => {
    const bytes = logOf([[7], [8, 9, 10]], Small, (n) => ({ k: n === 7 ? "é" : null, n, s: n === 7 ? "ab" : null }));
    const records = recordsOf(bytes);
    const [header, preface, single, start] = records.map(({ payload }) => payload);
    expect(sealed(records)).toEqual(bytes);
    expect(records.map(({ kind }) => kind)).toEqual([5, 6, 1, 2, 3, 4]);
    expect(header.toString("latin1", 0, 20)).toBe("splayed row log\0\x01\0\0\0");
    expect(JSON.parse(header.subarray(28))).toMatchObject({ name: "Main.Small", columns: { 1: { type: "int32" } } });
    expect([preface.subarray(8), single, start].map((part) => part.toString("hex"))).toEqual([
      "02000000c3a9",
      "0000000007000000020000006162",
      "ffffffff08000000ffffffff",
    ]);
  });

  test("carries every type's values as they were", async () => {
    const bench = workbench();
    const rows = sampleRows(80);
    const log = new RowLogWriter(Everything, join(bench.folder, "a.rowlog"));
    for (const row of rows) log.append(row);
    await log.close();
    const db = await openDatabase(bench.root);
    await db.import(Everything, join(bench.folder, "a.rowlog"));
    deepStrictEqual(await (await db.table(Everything)).toRows(), rows);
    await db.close();
    expect(readdirSync(bench.folder).sort()).toEqual(["a.rowlog", "db"]);
  });

  test("has nothing of a row that was refused or of a transaction that threw", async () => {
    const bench = workbench();
    const log = new RowLogWriter(Small, join(bench.folder, "a.rowlog"));
    log.append({ n: 1 });
    expect(() => log.append({ s: "x", n: 0.5 })).toThrow(/cannot hold/);
    const aborted = () => {
      log.append({ k: "gone", n: 2 });
      log.flush();
      log.transaction(() => {});
    };
    expect(() => log.transaction(aborted)).toThrow(/do not nest/);
    log.append({ k: "gone", n: 1 });
    await log.close();
    await importFiles(bench.store, "T", join(bench.folder, "a.rowlog"));
    expect((await bench.rows()).map(Object.values)).toEqual([
      [null, 1, null],
      ["gone", 1, null],
    ]);
  });

  test("keeps its symbols through more of them than it remembers, and a transaction through many batches", async () => {
    const bench = workbench();
    const path = join(bench.folder, "a.rowlog");
    const log = new RowLogWriter(Small, path);
    log.transaction(() => numbers(0, 90_000).map((n) => log.append({ k: `k${n}`, n })));
    log.append({ k: "k1", n: 1 });
    await log.close();
    const bytes = readFileSync(path);
    const last = recordsOf(bytes).find(({ kind }) => kind === 4).at;
    expect(await bench.import(bytes.subarray(0, last), {}, "b.rowlog")).toMatchObject({
      rows: 0,
      warnings: [expect.stringMatching(/not a whole/)],
    });
    expect(await bench.import(bytes, {}, "b.rowlog")).toMatchObject({ rows: 90_001, warnings: [] });
    expect((await bench.rows()).every(({ k, n }) => k === `k${n}`)).toBe(true);
  });

  test("is imported once, under any name or packing, though another log of the same rows is kept", async () => {
    const bench = workbench();
    const bytes = logOf([[1], [1]]);
    await bench.import(bytes);
    expect(await bench.import(gzipSync(bytes), {}, "copy")).toMatchObject({
      notices: [expect.stringMatching(/already/)],
    });
    await bench.import(logOf([[1], [1]]));
    await bench.import(bytes, { again: true });
    expect(await bench.column("n")).toEqual([1, 1, 1, 1, 1, 1]);
  });

  test("that is torn is waited for, and its next writer cuts off what is unfinished", async () => {
    const bench = workbench();
    const bytes = logOf([[1], [2, 3], [4, 5]]);
    const path = bench.write(bytes.subarray(0, recordsOf(bytes)[4].at + 9), "a.rowlog");
    bench.follow(["a.rowlog"]);
    await bench.reaches("n", [1]);
    bench.append(bytes.subarray(recordsOf(bytes)[4].at + 9, -1), "a.rowlog");
    await bench.reaches("n", [1, 2, 3]);
    const log = new RowLogWriter(Small, path);
    expect(() => new RowLogWriter(Small, path)).toThrow(expect.objectContaining({ code: "LOCKED" }));
    log.append({ k: "new", n: 6 });
    await log.close();
    await bench.reaches("k", ["k1", "k2", "k0", "new"]);
  });

  test("that ends in the zeros of a power cut is torn, not damaged", async () => {
    const bench = workbench();
    const bytes = logOf([[1], [2]]);
    truncateSync(bench.write(bytes.subarray(0, -6)), bytes.length + 4096);
    expect(await importFiles(bench.store, "T", join(bench.folder, "in.csv"))).toMatchObject({ rows: 1 });
  });

  test("stops its import at a bad checksum, which is named by its offset, and takes no more rows", async () => {
    const bench = workbench();
    const bytes = logOf([[1], [2, 3], [4]]);
    const { at } = recordsOf(bytes)[4];
    bytes[at + 2] ^= 1;
    const named = { code: "DAMAGED", message: expect.stringContaining(`byte offset ${at} fails its checksum`) };
    expect([await bench.refusal(bytes), await bench.column("n")]).toMatchObject([named, [1]]);
    expect(await failureOf(() => new RowLogWriter(Small, join(bench.folder, "in.csv")))).toMatchObject(named);
  });

  test("is never written over another kind of file", () => {
    const path = workbench().write("a,b\n");
    expect(() => new RowLogWriter(Small, path)).toThrow(/not a row log/);
    expect(readFileSync(path, "utf8")).toBe("a,b\n");
  });

  test("gets the rows of a program that exits without closing it", async () => {
    const bench = workbench();
    const path = join(bench.folder, "a.rowlog");
    const source = `const T = splayed.defineTable({ name: "T", columns: { n: "int32" } });
      new splayed.RowLogWriter(T, args[0]).append({ n: 1 }); process.exit();`;
    await startProgram(source, path).exited;
    expect(await importFiles(bench.store, "T", path)).toMatchObject({ rows: 1 });
  });

  test("that cannot be sent says so", async () => {
    const log = new RowLogWriter(Small, () => Promise.reject(new Error("no route")));
    log.append({ n: 1 });
    expect((await failureOf(() => log.close())).message).toMatch(/no route/);
  });
});

describe("the importer of row logs", () => {
  test("fills a wider table, and refuses one that cannot hold the log", async () => {
    const bench = workbench();
    const path = bench.write(logOf([[1]]));
    const wider = defineTable({ name: "T", columns: { n: "int64", k: "string", s: "string", more: "date" } });
    expect((await importFiles(bench.store, wider, path)).notices.join()).toMatch(/lacks "more"/);
    expect(await bench.rows()).toEqual([{ n: 1n, k: "k1", s: "s1", more: null }]);
    const narrower = defineTable({ name: "U", columns: { n: "int8", k: "symbol" } });
    const { differences } = await failureOf(() => importFiles(bench.store, narrower, path));
    expect(differences).toEqual(['"n" is int32 here and int8 in the table', 'the table has no column "s"']);
    expect(bench.store.catalog.names()).toEqual(["Main.T"]);
  });

  test("records when each row was sent and received, and its size", async () => {
    const bench = workbench();
    const before = BigInt(Date.now()) * 1_000_000n;
    await bench.import(logOf([[1], [10]]), { instrument: true });
    const rows = await bench.rows();
    expect(rows.map(({ RowSize }) => RowSize)).toEqual([25, 26]);
    expect(rows.every(({ SentTime, ReceivedTime }) => before <= SentTime && SentTime <= ReceivedTime)).toBe(true);
  });

  test("lets a hook change and fill columns, before rows are partitioned", async () => {
    const bench = workbench();
    const columns = { k: "symbol", n: "int32", s: "string", half: "symbol" };
    const table = defineTable({ name: "T", columns, partitionBy: { column: "half" } });
    const path = bench.write(logOf([[1, 2, 3]]));
    const short = () => ({ n: [1] });
    expect((await failureOf(() => importFiles(bench.store, table, path, { transform: short }))).code).toBe(
      "BAD_ARGUMENT",
    );
    const transform = ({ n, k }) => ({
      n: n.map((value) => 10 * value),
      half: k.map((key) => (key === "k2" ? "a" : "b")),
    });
    await importFiles(bench.store, table, path, { transform });
    expect(await bench.column("n")).toEqual([20, 10, 30]);
  });
});

describe("under fuzzing, the decoder", () => {
  /** Each row that a log gives, printed, and the error that it stops at. */
  function decoded(bytes, target) {
    const decoder = new LogDecoder("fuzz");
    const rows = [];
    try {
      for (let rest = bytes, length = decoder.measure(rest); length > 0; length = decoder.measure(rest)) {
        const piece = decoder.plan(rest.subarray(0, length), target);
        for (const { batch } of piece.batches()) {
          for (let row = 0; row < batch.length; row++) {
            rows.push(
              piece.definition.inputColumns.map(({ name, type }) => {
                const stored = storedAt(type, batch.columns.get(name), row);
                const text = stored === null ? null : type.print(stored, UTC);
                if (text !== null && type.parse(text, UTC) === undefined) throw new Error(`${text} is no ${type.name}`);
                return text;
              }),
            );
          }
        }
        rest = rest.subarray(decoder.pass(rest, length));
      }
      return { rows };
    } catch (error) {
      if (error instanceof SplayedError) return { rows, error };
      throw error;
    }
  }
  const newTarget = () => new Target(workbench().store, { namespace: "Main", table: "T" }, undefined, parseOptions({}));

  test("gives just the whole transactions before any cut, and reports every changed byte", () => {
    const target = newTarget();
    const bytes = logOf([[1], [2, 3, 4], [5]]);
    const { rows } = decoded(bytes, target);
    const ends = recordsOf(bytes).filter(({ kind }) => kind < 5);
    const rowsBefore = (offset) =>
      rows.slice(
        0,
        1 + ends.findLastIndex(({ at, kind, payload }) => kind % 3 === 1 && at + 11 + payload.length <= offset),
      );
    for (let offset = 0; offset < bytes.length; offset++) {
      expect(decoded(bytes.subarray(0, offset), target)).toEqual({ rows: rowsBefore(offset) });
      const changed = Buffer.from(bytes).fill(bytes[offset] ^ (1 << (offset % 8)), offset, offset + 1);
      expect(decoded(changed, target)).toMatchObject({ rows: rowsBefore(offset), error: { code: "DAMAGED" } });
    }
  });

  test("gives values of their types or a coded error, even if the checksums of nonsense are right", () => {
    const target = newTarget();
    const rows = sampleRows(6);
    const records = recordsOf(logOf([[1], [2, 3], [5]], Everything, (n) => rows[n]));
    const edit = fc.record({
      record: fc.nat(records.length - 1),
      at: fc.noBias(fc.nat(5000)),
      bytes: fc.uint8Array({ maxLength: 4 }),
      removed: fc.option(fc.nat(4), { freq: 2 }),
      kind: fc.constantFrom(...Array(20), 0, 1, 2, 3, 4, 5, 6, 7),
    });
    const outcomes = new Set();
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
      const changed = [...records];
      for (const { record, at, bytes, removed, kind = changed[record].kind } of edits) {
        const { payload } = changed[record];
        const from = at % (payload.length + 1);
        const rest = payload.subarray(from + (removed ?? bytes.length));
        changed[record] = { kind, payload: Buffer.concat([payload.subarray(0, from), bytes, rest]) };
      }
      outcomes.add(decoded(sealed(changed), target).error?.message.match(/offset \d+ (\w+ \w+)/)?.[1]);
    });
    fc.assert(property, { seed: Number(process.env.FUZZ_SEED ?? 9), numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
    expect([...outcomes]).toEqual(expect.arrayContaining([undefined, "has no", "is too", "is longer", "is of"]));
  });
});
