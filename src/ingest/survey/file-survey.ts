import { quote } from "../../errors.js";
import type { CsvKernel } from "../../kernels/csv.js";
import type { ColumnType } from "../../schema/column-type.js";
import { suggest } from "../../schema/suggest.js";
import { readDate } from "../../time/date-text.js";
import { type BadRecord, Grid } from "../formats/grid.js";
import type { Reader, TypedField } from "../formats/reader.js";
import { withCursor } from "../input/byte-cursor.js";
import type { Input } from "../input/input.js";
import { findName } from "../planning/names.js";
import type { Target } from "../planning/target.js";
import { refusal } from "../refusal.js";
import { type Expectation, FieldSurvey } from "./field-survey.js";

/** One field of a file, and what its cells show. */
export interface Source {
  /** The name of the column that the field has or would have. */
  readonly name: string;
  readonly field: number;
  readonly survey: FieldSurvey;
}

/** The parts of a combined instant. A date that is the same for every row is in days since 1970. */
export interface Combination {
  readonly date: Source | number;
  readonly time: Source;
}

/** A sample ends with the batch that takes it past either of these. */
const SAMPLE_ROWS = 30_000;
const SAMPLE_BYTES = 2 ** 23;
const SCRATCH_BYTES = 8 * 2 ** 16;

/** A file, and what a sample of it or the whole of it shows. */
export class FileSurvey {
  /** By column, the fields that go to one. */
  sources = new Map<string, Source>();
  combinations = new Map<string, Combination>();
  /** Whether every record has been seen. */
  isWhole = false;
  /** The first record that could not be divided into fields. */
  firstBad: BadRecord | undefined;
  /** The column of each field that was seen. */
  readonly names: string[] = [];

  constructor(
    readonly input: Input,
    readonly reader: Reader,
    private readonly target: Target,
  ) {}

  /** What messages call the file. */
  get file(): string {
    return this.input.file.name;
  }

  /** Reads the file from its start, forgetting any earlier sample. Bad records are left for the load to report. */
  async read(kernel: CsvKernel, extent: "sample" | "whole"): Promise<void> {
    const { file } = this.input;
    const { onProgress } = this.target.request;
    const grid = new Grid(kernel, this.file);
    const scratch = kernel.allocate(SCRATCH_BYTES);
    let sources: Source[] = [];
    let rows = 0;
    this.sources = new Map();
    this.combinations = new Map();
    this.isWhole = await withCursor(this.input.chunks(), async (cursor) => {
      for await (const _ of this.reader.batches(grid, cursor)) {
        if (extent === "sample" && (rows >= SAMPLE_ROWS || cursor.offset > SAMPLE_BYTES + grid.capacity)) return false;
        if (sources.length === 0 || this.names.length < this.reader.fields.length) sources = this.#bindFields();
        for (const { field, survey } of sources) survey.scan(grid, field, scratch);
        this.firstBad ??= grid.badRecords[0];
        rows += grid.rows + grid.badRecords.length;
        if (extent === "whole" && !this.target.isStream) {
          onProgress?.({ file: file.name, stage: "checking", bytesRead: file.position, totalBytes: file.size });
        }
      }
      return true;
    });
    if (this.isWhole) this.#checkCombinations();
  }

  /** A field's own values as this type, if the reader has them and no combination may need its cells. */
  take(field: number, type: ColumnType): TypedField | undefined {
    return this.combinations.size === 0 ? this.reader.take?.(field, type) : undefined;
  }

  /** Brings `sources` and `combinations` up to date with the reader's fields, and returns all of their sources. */
  #bindFields(): Source[] {
    const { target, names } = this;
    target.names.bind(
      this.reader.fields.map(({ name }) => name),
      names,
    );
    const parts = new Set<string>();
    for (const [asked, spec] of target.combine) {
      const [date, time] = this.#partsOf(spec) ?? [];
      if (date === undefined || time === undefined) continue;
      const name = findName(asked, target.definition?.inputColumns.map((column) => column.name) ?? []) ?? asked;
      for (const part of [date, time])
        if (typeof part === "string" && (part === name || !target.column(part))) parts.add(part);
      if (this.combinations.has(name)) continue;
      const dateSource = typeof date === "string" ? this.#source(date, "time") : date;
      this.combinations.set(name, { date: dateSource, time: this.#source(time, "clock") });
    }
    for (const [field, name] of names.entries()) {
      if (parts.has(name)) this.sources.delete(name);
      else if (!this.sources.has(name)) {
        this.sources.set(
          name,
          this.#source(name, this.reader.fields[field].type ? "nothing" : target.expectationOf(name)),
        );
      }
    }
    // Their cells would teach nothing, so the reader is spared printing them.
    for (const [field, { type }] of this.reader.fields.entries()) if (type) this.take(field, type);
    const combined = [...this.combinations.values()].flatMap(({ date, time }) =>
      typeof date === "number" ? [time] : [date, time],
    );
    return [...this.sources.values(), ...combined];
  }

  #source(name: string, expectation: Expectation): Source {
    const survey = new FieldSurvey(name, expectation, this.target.request, this.input.format === "json");
    return { name, field: this.names.indexOf(name), survey };
  }

  /** The date and the time field that `DATE+TIMECOL` names, if the file has them. Names may hold a plus themselves. */
  #partsOf(spec: string): [date: string | number, time: string] | undefined {
    for (let at = spec.indexOf("+"); at >= 0; at = spec.indexOf("+", at + 1)) {
      const date = this.#find(spec.slice(0, at)) ?? readDate(spec.slice(0, at));
      const time = this.#find(spec.slice(at + 1));
      if (date !== null && time !== undefined) return [date, time];
    }
    return undefined;
  }

  #find(asked: string): string | undefined {
    return findName(this.target.names.meantBy(asked), this.names);
  }

  #checkCombinations(): void {
    for (const [, spec] of this.target.request.combine) {
      if (this.#partsOf(spec)) continue;
      const [date, time] = spec.split("+");
      const stray = this.#find(time) === undefined ? time : date;
      const problem = `--combine names ${quote(stray)}, which is not a column`;
      throw refusal({ file: this.file }, problem, suggest(stray, this.names, "columns"), "UNKNOWN_COLUMN");
    }
  }
}
