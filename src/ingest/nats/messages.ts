import { isUtf8 } from "node:buffer";
import { compactJsonText, parseJson } from "../../schema/json-text.js";
import type { Cursor, Memory } from "../ledger/ledger.js";
import { type BadRow, refusalOf } from "../loading/bad-rows.js";
import { refusal } from "../refusal.js";
import { LogDecoder } from "../rowlog/decoder.js";
import { isRowLog } from "../rowlog/records.js";
import { LineDecoder } from "../streams/line-decoder.js";
import type { Pipeline } from "../streams/pipeline.js";
import type { Message } from "./session.js";

const [LF, OPEN_OBJECT] = Buffer.from("\n{");
const LINE_BREAK = Buffer.of(LF);

/** A message as what a decoder reads, or else what is wrong with it. */
interface Content {
  readonly sequence: number;
  readonly kind: "json" | "rowlog" | "bad";
  readonly parts: readonly Buffer[];
  readonly problem?: string;
}

/** Takes messages that hold JSON or row logs into a pipeline. All the rows of a message have its position. */
export class MessageFeed {
  readonly #logs: LogDecoder;
  #lines: LineDecoder | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly name: string,
    private readonly cursor: Cursor,
  ) {
    this.#logs = new LogDecoder(name);
  }

  /** What its cursor must keep. */
  get memory(): Memory | undefined {
    return this.#lines?.memory ?? this.cursor.memory;
  }

  /** Imports messages, and tells `advance` each sequence number that it comes to. */
  async take(messages: readonly Message[], advance: (next: number) => void): Promise<void> {
    const contents = messages.map((message) => this.#contentOf(message));
    this.pipeline.profiler.spent("check");
    for (let from = 0, to = 0; from < contents.length; from = to) {
      const { kind, sequence } = contents[from];
      while (to < contents.length && contents[to].kind === kind && (kind !== "bad" || to === from)) to++;
      if (kind === "bad") {
        this.#setAside(contents[from]);
        advance(sequence + 1);
      } else {
        await this.#import(contents.slice(from, to), advance);
      }
    }
  }

  #contentOf({ sequence, data }: Message): Content {
    const bad = (problem: string): Content => ({ sequence, kind: "bad", parts: [data], problem });
    if (isRowLog(data)) {
      const { length, fault } = this.#logs.window.load(data);
      if (length === data.length) return { sequence, kind: "rowlog", parts: [data] };
      return bad(
        `the record at byte offset ${fault?.at ?? length} of its row log ${fault?.problem ?? "is unfinished"}`,
      );
    }
    if (!isUtf8(data)) return bad("this is neither UTF-8 nor a row log");
    const isLine = data[0] === OPEN_OBJECT && !data.subarray(0, -1).includes(LF);
    return { sequence, kind: "json", parts: [isLine ? data : linesOf(data), LINE_BREAK] };
  }

  #setAside({ sequence, parts: [data], problem = "" }: Content): void {
    const row: BadRow = {
      offset: 0,
      line: sequence,
      text: data.toString("base64"),
      problem,
      advice: "Delete the message",
    };
    if (this.pipeline.request.onError !== "skip") throw refusalOf(this.name, row);
    this.pipeline.reject(this.name, [row]);
  }

  async #import(contents: readonly Content[], advance: (next: number) => void): Promise<void> {
    const { name, pipeline } = this;
    const bytes = Buffer.concat(contents.flatMap(({ parts }) => parts));
    const starts = [0];
    for (const { parts } of contents) starts.push(starts[starts.length - 1] + parts[0].length + parts.length - 1);
    const indexAt = (offset: number): number => {
      let low = 0;
      for (let high = starts.length; low + 1 < high; ) {
        const middle = (low + high) >> 1;
        if (starts[middle] <= offset) low = middle;
        else high = middle;
      }
      return low;
    };
    const end = contents[contents.length - 1].sequence + 1;
    const positionAt = (offset: number): number => contents[indexAt(offset)]?.sequence ?? end;

    const decoder = contents[0].kind === "json" ? this.#lineDecoder() : this.#logs;
    if (decoder instanceof LineDecoder) decoder.numberAt = positionAt;
    this.#logs.blame = ({ at, problem }) => {
      const place = `the record at byte offset ${at - starts[indexAt(at)]} of its row log`;
      return refusal({ file: name, line: positionAt(at) }, `${place} ${problem}`, "Delete the message.", "DAMAGED");
    };
    await decoder.measure(bytes, true);
    const resumableAt = (offset: number): number => starts[indexAt(offset)];
    const { source } = this.cursor;
    const { length, error } = await pipeline.take({ name, source, bytes, decoder, positionAt, resumableAt });
    if (length > 0) advance(positionAt(decoder.pass(bytes, length)));
    if (error) throw error;
  }

  #lineDecoder(): LineDecoder {
    const file = { name: this.name, size: 0, position: 0 };
    this.#lines ??= new LineDecoder(this.pipeline, { file, format: "json" }, this.cursor.memory);
    return this.#lines;
  }
}

/** An array of objects, or one that spans lines, on one line. Anything else is taken to be JSON Lines already. */
function linesOf(data: Buffer): Buffer {
  const text = data.toString().replace(/^\ufeff/, "");
  const compact = parseJson(text) === undefined ? undefined : compactJsonText(text);
  return Buffer.from(compact?.startsWith("[") ? compact.slice(1, -1) : (compact ?? text));
}
