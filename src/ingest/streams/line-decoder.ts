import { SplayedError } from "../../errors.js";
import { CsvKernel, ScanStop } from "../../kernels/csv.js";
import { LiveHours } from "../cells/live-hours.js";
import { type Dialect, sniffDialect } from "../formats/csv-dialect.js";
import { CsvReader } from "../formats/csv-reader.js";
import { CsvScanner } from "../formats/csv-scanner.js";
import { Grid, MAX_RECORD_BYTES, tooLong } from "../formats/grid.js";
import { JsonReader } from "../formats/json-reader.js";
import type { Reader } from "../formats/reader.js";
import { ByteCursor, chunksOf } from "../input/byte-cursor.js";
import type { Input } from "../input/input.js";
import type { Memory } from "../ledger/ledger.js";
import { findName } from "../planning/names.js";
import type { Target } from "../planning/target.js";
import { shown } from "../refusal.js";
import type { Decoder, Piece } from "./piece.js";
import type { Pipeline } from "./pipeline.js";
import { planText } from "./text-piece.js";

const [LF, CR, QUOTE] = Buffer.from('\n\r"');

/** An import reads one piece at a time, so its sources share a kernel. */
const kernels = new WeakMap<Pipeline, CsvKernel>();

/** Reads CSV or JSON Lines. Each piece is planned as a small file would be, so columns widen as they do between files. */
export class LineDecoder implements Decoder {
  /** Gives what to call a record, if not its line. */
  numberAt: ((offset: number) => number) | undefined;
  readonly #kernel: CsvKernel;
  #dialect: Dialect | undefined;
  /** Where the next piece starts. */
  #offset = 0;
  #line = 1;
  /** By column, of the piece that was planned last. */
  #hours = new Map<string, LiveHours>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly input: Pick<Input, "file" | "format" | "transcoder">,
    public memory: Memory = {},
  ) {
    if (pipeline.request.instrument) {
      throw new SplayedError("BAD_ARGUMENT", `--instrument is for row logs, and ${shown(input.file.name)} holds text.`);
    }
    this.#kernel = kernels.get(pipeline) ?? new CsvKernel();
    kernels.set(pipeline, this.#kernel);
  }

  async measure(bytes: Buffer, isLast: boolean): Promise<number> {
    // A carriage return at the very end may be the first half of a line break.
    const lineEnd = bytes.lastIndexOf(LF) + 1 || bytes.subarray(0, -1).lastIndexOf(CR) + 1;
    const lines = isLast ? bytes : bytes.subarray(0, lineEnd);
    const length =
      this.input.format === "csv" && lines.length > 0 ? await this.#measureCsv(lines, isLast) : lines.length;
    if (length === 0 && bytes.length > MAX_RECORD_BYTES + 2) throw tooLong(this.input.file.name, this.#line);
    return length;
  }

  plan(bytes: Buffer, target: Target): Promise<Piece> {
    const input = { ...this.input, chunks: () => chunksOf(bytes) };
    this.#hours = new Map();
    return planText(this.#kernel, target, input, this.#readerFor(target), (column) => {
      const latest = new Map(Object.entries(this.memory.latest ?? {})).get(column);
      const hours = new LiveHours(latest === undefined ? undefined : BigInt(latest));
      this.#hours.set(column, hours);
      return hours;
    });
  }

  pass(bytes: Buffer, length: number): number {
    // An import of the whole file may have ended just short of a line break.
    let end = length;
    if (bytes[end - 1] !== LF && bytes[end - 1] !== CR && bytes[end] === CR) end++;
    if (bytes[end - 1] !== LF && bytes[end] === LF) end++;
    const lineBreak = bytes[end - 1] === CR ? CR : LF;
    for (let at = bytes.indexOf(lineBreak); at >= 0 && at < end; at = bytes.indexOf(lineBreak, at + 1)) this.#line++;
    this.#offset += end;
    for (const [column, { latest }] of this.#hours) {
      if (latest !== undefined)
        this.memory = { ...this.memory, latest: { ...this.memory.latest, [column]: `${latest}` } };
    }
    return end;
  }

  /** The layout of the text from here on, which may be the top of the file. */
  get #rest(): Dialect | undefined {
    const dialect = this.#dialect;
    if (!dialect) return undefined;
    const dataOffset = Math.max(0, dialect.dataOffset - this.#offset);
    return { ...dialect, dataOffset, dataLine: dataOffset > 0 ? dialect.dataLine : this.#line };
  }

  #readerFor(target: Target): Reader {
    if (this.input.format === "csv") return new CsvReader(target.hints, this.#rest);
    const names = target.definition?.columns.map(({ name }) => name) ?? [];
    return new JsonReader(target.hints, {
      lineOf: this.numberAt ?? ((_, line) => this.#line + line - 1),
      isFirst: !target.definition,
      admits: (key) => target.settings.isInferred || findName(key, names) !== undefined,
    });
  }

  #sniff(grid: Grid): Dialect {
    const { hints } = this.pipeline.target;
    const { header } = this.memory;
    const dialect = sniffDialect(grid, hints) as Dialect;
    if (!header || dialect.names.join() === header.join()) return dialect;
    return sniffDialect(grid, { ...hints, usualColumns: header }) as Dialect;
  }

  /** How much of some whole lines is whole records, which are none until a row has shown what the header is. */
  async #measureCsv(lines: Buffer, isLast: boolean): Promise<number> {
    if (this.#dialect && (isLast || !lines.includes(QUOTE))) return lines.length;
    const grid = new Grid(this.#kernel, this.input.file.name, lines.length);
    await grid.refill(new ByteCursor(chunksOf(lines)), grid.start, this.#line);
    if (!this.#dialect) {
      const dialect = this.#sniff(grid);
      const hasRow = dialect.width > 0 && lines.subarray(dialect.dataOffset).some((byte) => byte !== LF && byte !== CR);
      if (!hasRow && !isLast) return 0;
      this.#dialect = dialect;
      if (dialect.hasHeader) this.memory = { ...this.memory, header: dialect.names };
    }
    if (isLast) return lines.length;

    // A line break within quotes ends no record.
    const { delimiter, isPadded, dataOffset, width } = this.#rest as Dialect;
    grid.width = Math.min(width, grid.rowLimit);
    const scanner = new CsvScanner(grid, delimiter, isPadded);
    scanner.seek(grid.start + dataOffset, 1);
    for (let stop: number = ScanStop.full; stop !== ScanStop.drained && stop !== ScanStop.unclosedQuote; ) {
      scanner.startBatch();
      stop = scanner.scan(grid.rowLimit);
      if (stop === ScanStop.textAfterQuote) scanner.skipLine();
    }
    return scanner.position - grid.start;
  }
}
