import type { CellLoop, CsvExports } from "../../kernels/csv.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { Dictionary } from "../cells/dictionary.js";
import { EPOCH_UNITS } from "../cells/epoch.js";
import { type HeaderMeaning, meaningOf } from "../cells/header-words.js";
import type { DecimalMark } from "../cells/number-text.js";
import type { DateOrder } from "../cells/time-text.js";
import { areBooleans, isNullWord, readBoolean, tidied } from "../cells/words.js";
import { type Grid, Kind } from "../formats/grid.js";
import { ClockFacts } from "./clock-facts.js";
import type { Example } from "./example.js";
import { ExponentFacts } from "./exponent-facts.js";
import { NumberFacts } from "./number-facts.js";
import { TimeFacts } from "./time-facts.js";

/**
 * What is already known of a field. `any` is nothing. `timeFirst` is a time for good if its first value is one.
 * Where the kind of value is known, cells of other kinds are passed over, to be refused when they are loaded.
 */
export type Expectation = "any" | "timeFirst" | "number" | "time" | "clock" | "nothing";

/** What the user has said about how values are written. */
export interface Conventions {
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

/** A cell of text, and the type that its column would have without it. */
export interface Spoiler extends Example {
  readonly type: ColumnType;
}

const SEQUEL_LENGTH = 20;

/** Gathers what one field's cells show about its type. Each kind of fact is dropped once a cell rules it out. */
export class FieldSurvey {
  numbers: NumberFacts | undefined;
  times: TimeFacts | undefined;
  clocks: ClockFacts | undefined;

  /** The first value that is not a null word. */
  first: Example | undefined;
  /** The first text with spaces around it. */
  padded: Example | undefined;
  readonly header: HeaderMeaning;
  #expectation: Expectation;
  #booleans: Set<string> | undefined;
  /** JSON says what is text, so there a quoted number or boolean is no evidence. */
  readonly #isJson: boolean;
  #hasBareValue = false;
  #isNested = false;
  #dictionary: Dictionary | undefined;
  #isVaried = false;
  #rowsInDictionary = 0;
  #spoiler: Spoiler | undefined;
  /** If the very first value was text, a survey of the few after it. */
  #sequel: { readonly survey: FieldSurvey; count: number } | undefined;

  constructor(name: string, expectation: Expectation, conventions: Conventions, isJson: boolean) {
    const isOpen = expectation === "any" || expectation === "timeFirst";
    const header = meaningOf(name);
    this.header = expectation === "time" ? { ...header, namesTime: true, epochUnits: EPOCH_UNITS } : header;
    this.#expectation = expectation;
    this.#isJson = isJson;
    if (isOpen || expectation === "number") {
      const exponents = isJson ? undefined : new ExponentFacts(header.namesIds);
      this.numbers = new NumberFacts(isJson ? "." : conventions.decimal, !isOpen, exponents);
    }
    if (isOpen || expectation === "time") this.times = new TimeFacts(this.header, conventions.dateOrder);
    if (isOpen || expectation === "clock") this.clocks = new ClockFacts(header.namesTime, !isOpen);
    if (isOpen) this.#booleans = new Set();
  }

  /** The cell that made text of a column whose other cells, as far as they were looked at, are something else. */
  get spoiler(): Spoiler | undefined {
    // A logger may put two rows of labels below its header.
    const type = this.#typeAfter(2);
    return this.first && type ? { ...this.first, type } : this.#spoiler;
  }

  /** The narrowest type for the cells so far, or undefined while they hold nothing but null words. */
  guess(mark?: DecimalMark): ColumnType | undefined {
    if (this.#isNested) return COLUMN_TYPES.json;
    if (!this.first) return undefined;
    if (this.times?.type) return this.times.type;
    if (this.numbers?.isCertain && !this.numbers.exponents?.id) return this.numbers.typeWith(mark);
    if (this.clocks) return COLUMN_TYPES.time;
    if (this.#booleans && this.#hasBareValue && areBooleans(this.#booleans, this.header.namesCodes)) {
      return COLUMN_TYPES.boolean;
    }
    const distinct = this.#isVaried ? Infinity : (this.#dictionary?.texts.length ?? 0);
    return 2 * distinct <= this.#rowsInDictionary ? COLUMN_TYPES.symbol : COLUMN_TYPES.string;
  }

  /** Takes in one batch. `scratch` is room for the values of a batch, which are not kept. */
  scan(grid: Grid, field: number, scratch: number): void {
    if (this.#expectation === "nothing" || this.#isNested) return;
    let shortcut = this.#shortcut(grid.kernel.exports);
    if (!this.#isText) {
      // Cells pass unseen if they teach nothing: because they are like the others, or because they are repeats.
      const seen = this.#dictionaryOn(grid);
      const loop: CellLoop = (cells, stride, row, rows, out) =>
        this.#isText ? rows : (shortcut ?? seen.loop)(cells, stride, row, rows, out);
      grid.sweep(field, scratch, loop, (row) => {
        const text = grid.textOf(field, row);
        if (text === null) return;
        if (!shortcut && !seen.isOverfull) seen.idOf(field, row, text);
        this.add(text, grid.kindOf(field, row), grid.lineOf(row));
        shortcut = this.#shortcut(grid.kernel.exports);
      });
    }
    if (this.#isOpen && !shortcut) this.#countDistinct(grid, field, scratch);
  }

  /** Takes in one cell. */
  add(written: string, kind: number, line: number): void {
    this.#isNested ||= kind === Kind.nested && this.#isOpen;
    const text = tidied(written);
    if (text.length < written.length && text !== "") this.padded ??= { text: written, line };
    if (this.#sequel && text !== this.first?.text && this.#sequel.count++ < SEQUEL_LENGTH)
      this.#sequel.survey.add(text, kind, line);
    if (this.#isText || isNullWord(text)) return;
    const before = this.guess();
    const isQuotedJson = this.#isJson && kind === Kind.quoted;
    const isNumber = this.numbers?.add(text, line, isQuotedJson && this.#isOpen);
    const isTime = this.times?.add(text, line);
    const isClock = this.clocks?.add(text, line);
    this.#hasBareValue ||= !isQuotedJson;
    this.first ??= { text, line };
    if (!this.#isOpen) return;

    if (!isNumber) this.numbers = undefined;
    if (!isTime) this.times = undefined;
    if (!isClock) this.clocks = undefined;
    if (readBoolean(text) === undefined || /\d/.test(text)) this.#booleans = undefined;
    this.#booleans?.add(text);
    if (this.#isText && before?.kind === "fixed") this.#spoiler = { text, line, type: before };
    if (this.#isText && !before) this.#sequel = { survey: new FieldSurvey("", "any", {}, this.#isJson), count: 0 };
    if (this.#expectation === "timeFirst" && this.times?.type) {
      this.#expectation = "time";
      this.numbers = undefined;
    }
  }

  /** The type, unless it is text, of what follows up to so many leading texts. */
  #typeAfter(texts: number): ColumnType | undefined {
    if (texts === 0 || !this.#sequel) return undefined;
    const type = this.#sequel.survey.guess();
    return type?.kind === "fixed" ? type : this.#sequel.survey.#typeAfter(texts - 1);
  }

  get #isOpen(): boolean {
    return this.#expectation === "any" || this.#expectation === "timeFirst";
  }

  get #isText(): boolean {
    return !(this.numbers || this.times || this.clocks || this.#booleans);
  }

  #dictionaryOn(grid: Grid): Dictionary {
    this.#dictionary ??= new Dictionary(grid);
    return this.#dictionary;
  }

  #countDistinct(grid: Grid, field: number, scratch: number): void {
    const dictionary = this.#dictionaryOn(grid);
    // Past the limit only a nested value could change anything, and only JSON has those.
    const loop: CellLoop = (cells, stride, row, rows, out) =>
      this.#isVaried && !this.#isJson ? rows : dictionary.loop(cells, stride, row, rows, out);
    grid.sweep(field, scratch, loop, (row) => {
      const kind = grid.kindOf(field, row);
      if (this.#isVaried && kind !== Kind.nested) return;
      const text = grid.textOf(field, row) ?? "";
      dictionary.idOf(field, row, text);
      this.#isVaried ||= dictionary.isOverfull;
      if (this.#isText) this.add(text, kind, grid.lineOf(row));
    });
    this.#rowsInDictionary += grid.rows;
  }

  #shortcut(kernel: CsvExports): CellLoop | undefined {
    if (!this.first) return undefined;
    if (this.times) return this.times.shortcut(kernel, this.numbers);
    if (this.numbers) return this.numbers.shortcut(kernel);
    return this.clocks && (this.header.namesTime || !this.#isOpen) ? kernel.readTimes : undefined;
  }
}
