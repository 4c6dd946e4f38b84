import { quote } from "../../errors.js";
import { ScanStop } from "../../kernels/csv.js";
import type { ByteCursor } from "../input/byte-cursor.js";
import { counted, formatCount, refusal } from "../refusal.js";
import { type Dialect, type DialectHints, sniffDialect } from "./csv-dialect.js";
import { CsvScanner } from "./csv-scanner.js";
import { type Grid, MOST_FIELDS } from "./grid.js";
import { type Field, type Reader, tooManyFields } from "./reader.js";

/** What a CSV reader is told. */
export interface CsvHints extends DialectHints {
  /** Whether, under these names, a record of nothing but empty cells is a row of nulls and not a blank. */
  keepsEmptyRows(names: readonly string[]): boolean;
}

const QUOTE_ADVICE = 'Quote the whole cell, and write each quote within it twice ("")';
const BACKSLASH_ADVICE = `Export quotes doubled ("") and not as \\", in Spark with option("escape", '"')`;
const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  "\t": "tabs",
  ";": "semicolons",
  "|": "pipes",
  " ": "spaces",
};

/** Reads CSV and its kin. */
export class CsvReader implements Reader {
  fields: readonly Field[] = [];
  readonly #hints: CsvHints;
  #dialect: Dialect | undefined;
  #blankRows = 0;

  /** @param dialect How the text is laid out, if that is known. */
  constructor(hints: CsvHints, dialect?: Dialect) {
    this.#hints = hints;
    this.#dialect = dialect;
  }

  get delimiter(): string | undefined {
    return this.#dialect?.delimiter;
  }

  get notices(): string[] {
    if (!this.#dialect) return [];
    const { delimiter, isPadded, titleCount, headerCount, firstLine, hasHeader, names } = this.#dialect;
    const notices: string[] = [];
    if (delimiter !== ",") notices.push(`Cells are separated by ${DELIMITER_NAMES[delimiter] ?? quote(delimiter)}.`);
    if (isPadded) notices.push("Spaces beside the separators were left out.");
    if (titleCount > 0) notices.push(`The table starts on line ${firstLine}; the title above it was skipped.`);
    if (headerCount > 1) notices.push(`The ${headerCount} rows from line ${firstLine} on were read as one header.`);
    if (hasHeader && this.#hints.columns) notices.push(`The header on line ${firstLine} gave way to --columns.`);
    if (!hasHeader && names.every((name) => name === "")) {
      notices.push("There is no header, so the columns are numbered. Use --columns to name them.");
    }
    if (this.#blankRows > 0) notices.push(`Skipped ${counted(this.#blankRows, "blank row")}.`);
    return notices;
  }

  async *batches(grid: Grid, cursor: ByteCursor): AsyncGenerator<void, void> {
    await grid.refill(cursor, grid.start, 1);
    this.#dialect ??= await this.#sniff(grid, cursor);
    const dialect = this.#dialect;
    this.fields = fieldsOf(dialect, grid.file);
    while (grid.offsetOf(grid.end) < dialect.dataOffset && !grid.isLast) await grid.refill(cursor, grid.end, 1);
    grid.width = dialect.width;
    this.#blankRows = 0;
    const keepsEmptyRows = this.#hints.keepsEmptyRows(dialect.names);
    const scanner = new CsvScanner(grid, dialect.delimiter, dialect.isPadded);
    scanner.seek(grid.start + dialect.dataOffset - grid.offsetOf(grid.start), dialect.dataLine);
    for (;;) {
      const isDrained = this.#fill(grid, scanner, dialect, keepsEmptyRows);
      yield;
      if (!isDrained) continue;
      if (grid.isLast) return;
      await grid.refill(cursor, scanner.position, scanner.line);
      scanner.seek(grid.start, scanner.line);
    }
  }

  async #sniff(grid: Grid, cursor: ByteCursor): Promise<Dialect> {
    let dialect = sniffDialect(grid, this.#hints);
    while (!dialect) {
      await grid.refill(cursor, grid.start, 1);
      dialect = sniffDialect(grid, this.#hints);
    }
    return dialect;
  }

  /** Scans one batch, and says whether that used up the window. */
  #fill(grid: Grid, scanner: CsvScanner, dialect: Dialect, keepsEmptyRows: boolean): boolean {
    scanner.startBatch();
    while (grid.badRecords.length < grid.rowLimit) {
      const stop = scanner.scan(grid.rowLimit);
      if (stop <= ScanStop.drained) return stop === ScanStop.drained;
      if (stop === ScanStop.irregular) {
        this.#judge(grid, scanner, dialect, keepsEmptyRows);
      } else if (scanner.skipLine()) {
        const isOpen = stop === ScanStop.unclosedQuote;
        const problem = isOpen
          ? "a quote opens here and never closes"
          : "a quoted cell goes on after its closing quote";
        setAside(grid, scanner, problem, (text) => (text.includes('\\"') ? BACKSLASH_ADVICE : QUOTE_ADVICE));
      } else {
        return true;
      }
    }
    return false;
  }

  /** Keeps, skips or sets aside a record that may be blank or of the wrong width. */
  #judge(
    grid: Grid,
    scanner: CsvScanner,
    { width, leastWidth, hasHeader, dataLine }: Dialect,
    keepsEmptyRows: boolean,
  ): void {
    const { cellCount } = scanner;
    const row = grid.rows;
    const isEmptyFrom = (first: number): boolean => {
      // A lone Ctrl-Z is how DOS ends a file.
      for (let field = first; field < cellCount; field++) {
        if (field === MOST_FIELDS || !["", "\x1a"].includes(grid.textOf(field, row)?.trim() ?? "")) return false;
      }
      return true;
    };
    if (!(cellCount === width && keepsEmptyRows) && isEmptyFrom(0)) {
      this.#blankRows++;
    } else if (cellCount >= leastWidth && isEmptyFrom(width)) {
      if (cellCount < width) grid.clear(cellCount, row);
      grid.rows++;
    } else {
      const expected = this.#hints.columns ? "--columns names" : "the table starts with";
      const problem = `this row has ${counted(cellCount, "field")}, but ${expected} ${formatCount(leastWidth)}`;
      const lacksName = hasHeader && cellCount === width + 1 && grid.lineOf(row) === dataLine;
      const ifLong = `${lacksName ? "Give every column a name, quote" : "Quote"} cells that hold the separator`;
      setAside(grid, scanner, problem, (record) => {
        const ifShort = cellCount === 1 ? `Delete ${quote(record)} if it is a note` : "Check that the row is whole";
        return `${cellCount > width ? ifLong : ifShort}, name the separator with --delimiter`;
      });
    }
  }
}

function fieldsOf(dialect: Dialect, file: string): Field[] {
  const place = { file, line: dialect.firstLine };
  if (dialect.width >= MOST_FIELDS) throw tooManyFields(file, place.line);
  if (dialect.width === 0) {
    throw dialect.hasHeader
      ? refusal(
          place,
          "a quote is out of place or never closed",
          `${QUOTE_ADVICE}, or name the separator with --delimiter.`,
        )
      : refusal({ file }, "it is empty, but for blank lines", "Check the export that made it.");
  }
  return dialect.names.map((name) => ({ name }));
}

/** Notes the record that the scanner has just passed as bad. */
function setAside(grid: Grid, scanner: CsvScanner, problem: string, advise: (record: string) => string): void {
  const start = grid.addressOf(grid.rows);
  const text = grid.kernel.bytes.toString("utf8", start, scanner.position).replace(/\r?\n$|\r$/, "");
  const advice = advise(text);
  grid.badRecords.push({ offset: grid.offsetOf(start), line: grid.lineOf(grid.rows), text, problem, advice });
}
