import type { SplayedError } from "../../errors.js";
import { LANES } from "../../kernels/lanes.js";
import type { ColumnData } from "../../rows/row-batch.js";
import type { TableDefinition } from "../../schema/definition.js";
import type { PlacedBatch } from "../loading/load-file.js";
import type { Target } from "../planning/target.js";
import { refusal } from "../refusal.js";
import { creationOf } from "../report/notices.js";
import type { Decoder, Piece } from "../streams/piece.js";
import { checkLog, INSTRUMENTS, storedAs, tableFor } from "./binding.js";
import { readColumns } from "./columns.js";
import { decodePreface, definitionTextOf, MAX_TRANSACTION_BYTES, parseDefinition, RecordKind } from "./records.js";
import { damagedLog, type Fault, LogWindow } from "./window.js";

/** What the records so far have set up for the rows that follow. */
interface Context {
  readonly log: TableDefinition;
  readonly logText: string;
  /** Shared with later contexts, so that only the first `symbolCount` belong to this one. */
  readonly symbols: string[];
  readonly symbolCount: number;
  readonly sentNanos: bigint;
}

/** Rows that lie together, and are now the window's batch. */
interface Run {
  readonly context: Context;
  readonly count: number;
}

/**
 * Reads a row log. Rows are only listed as they are met, and become columns a batch at a time: when the batch is full,
 * before any other kind of record takes effect, and before the window is loaded again.
 */
export class LogDecoder implements Decoder {
  readonly window = new LogWindow();
  /** Gives the error for a fault in the window. */
  blame = ({ at, problem }: Fault): SplayedError => damagedLog(this.name, this.#offset + at, problem);
  #context: Context | undefined;
  /** Where in the log the window starts. */
  #offset = 0;

  constructor(private readonly name: string) {}

  measure(bytes: Buffer): number {
    const { length, fault } = this.window.load(bytes);
    if (length > 0) return length;
    if (fault) throw this.blame(fault);
    // The writer's limit leaves out a header and a preface.
    if (bytes.length <= 1.25 * MAX_TRANSACTION_BYTES) return 0;
    const problem = `the transaction at byte offset ${this.#offset} is longer than the limit of 256 MiB`;
    throw refusal({ file: this.name }, problem, "Log smaller transactions.", "LIMIT");
  }

  plan({ length }: Buffer, target: Target): Piece {
    const definition = tableFor((this.#context ?? this.#after(undefined, 0)).log, target, this.name);
    const notices = creationOf(target, definition);
    const columns = definition.inputColumns.map(({ name, type }) => ({ name, type: type.name }));
    return {
      definition,
      settings: () => undefined,
      batches: () => this.#batches(length, definition, target, notices),
      refusedAt: () => undefined,
      findings: () => ({ rejected: [], columns, notices, warnings: [] }),
    };
  }

  pass(_bytes: Buffer, length: number): number {
    const runs = this.#runs(length);
    let step = runs.next();
    while (!step.done) step = runs.next();
    this.#context = step.value;
    this.#offset += length;
    return length;
  }

  *#batches(length: number, table: TableDefinition, target: Target, notices: string[]): Generator<PlacedBatch> {
    const { window } = this;
    const receivedNanos = BigInt(Date.now()) * 1_000_000n;
    let checked: TableDefinition | undefined;
    for (const { context, count } of this.#runs(length)) {
      const { log, symbols, sentNanos } = context;
      if (log !== checked) notices.push(...checkLog(log, table, target, this.name));
      checked = log;
      const read = readColumns(window, count, log.inputColumns, symbols);
      if (!(read instanceof Map)) throw this.blame(read);
      if (target.request.instrument) {
        read.set("SentTime", new BigInt64Array(count).fill(sentNanos));
        read.set("ReceivedTime", new BigInt64Array(count).fill(receivedNanos));
        read.set(
          "RowSize",
          new Int32Array(count).map((_, row) => window.sizeAt(window.offsetOf(row))),
        );
      }
      const columns = new Map<string, ColumnData>();
      for (const { name, type } of table.inputColumns) {
        const from = (log.find(name) ?? INSTRUMENTS.find((column) => column.name === name))?.type ?? type;
        columns.set(name, storedAs(type, from, read.get(name), count));
      }
      yield { batch: { length: count, columns }, offsetOf: (row) => window.offsetOf(row) };
    }
  }

  /** Goes through the first `length` bytes of the window, and returns the context after them. */
  *#runs(length: number): Generator<Run, Context | undefined> {
    const { window } = this;
    let context = this.#context;
    // An earlier reading of this piece has added to them.
    if (context) context.symbols.length = context.symbolCount;
    for (let at = 0; at < length; ) {
      const { count, next } = window.takeRows(at, length);
      if (count > 0 && context) yield { context, count };
      else context = this.#after(context, at);
      at = count > 0 ? next : at + window.sizeAt(at);
    }
    return context;
  }

  /** The context after a record that is no row. */
  #after(context: Context | undefined, at: number): Context {
    const payload = this.window.payloadAt(at);
    if (this.window.kindAt(at) === RecordKind.header) {
      const logText = definitionTextOf(payload, this.name);
      const log = logText === context?.logText ? context.log : parseDefinition(logText);
      if (!log) throw this.blame({ at, problem: "is a header with no definition" });
      return { log, logText, symbols: [], symbolCount: 0, sentNanos: LANES.i64.null as bigint };
    }
    if (!context) throw this.blame({ at, problem: "comes before any header" });
    const preface = decodePreface(payload);
    if (!preface) throw this.blame({ at, problem: "is a preface that makes no sense" });
    for (const text of preface.symbols) context.symbols.push(text);
    return { ...context, symbolCount: context.symbols.length, sentNanos: preface.sentNanos };
  }
}
