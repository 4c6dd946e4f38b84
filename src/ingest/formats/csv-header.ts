import { splitCurrency } from "../cells/currency.js";
import { readNumber } from "../cells/number-text.js";
import { readClock, readWrittenTime } from "../cells/time-text.js";
import { isNullWord, tidied } from "../cells/words.js";
import { foldName } from "../planning/names.js";

/** A record from the start of a file. One with a stray quote has no cells. */
export interface SampleRow {
  readonly cells: readonly string[];
  readonly offset: number;
  readonly line: number;
  /** Where the next record starts. */
  readonly endOffset: number;
  readonly endLine: number;
  readonly followsBlank: boolean;
}

/** What the user and the table say about a file's columns. */
export interface HeaderHints {
  /** Names given for a file with no header. */
  readonly columns?: readonly string[];
  /** The names that were given for the table's last such file. */
  readonly usualColumns?: readonly string[];
  /** Folded names that the table or the options mention. */
  readonly knownNames: ReadonlySet<string>;
}

/** Where a file's table starts, and its columns. */
export interface Top {
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  /** The line of the header or, without one, of the first row. */
  readonly firstLine: number;
  /** How many records above it are not blank. */
  readonly titleCount: number;
  /** How many records the header takes. */
  readonly headerCount: number;
  readonly dataOffset: number;
  readonly dataLine: number;
  readonly width: number;
  /** The width without any unnamed columns at the end, which rows may leave out. */
  readonly leastWidth: number;
  /** How much of the header is known names. */
  readonly knownShare: number;
}

const LONGEST_VALUE = 64;
const MOST_TITLE_ROWS = 100;
const MOST_LEVELS = 3;

const isFilled = (cell: string): boolean => cell.trim() !== "";
const filledCount = ({ cells }: SampleRow): number => cells.filter(isFilled).length;
const extentOf = (cells: readonly string[]): number => cells.findLastIndex(isFilled) + 1;
const isComment = ({ cells }: SampleRow): boolean =>
  cells[0]?.[0] === "#" && (cells[0] !== "#" || extentOf(cells) === 1);

/** What a cell reads as, taken by itself. */
function kindOf(cell: string): "null" | "text" | "boolean" | "integer" | "fraction" | "time" {
  const text = tidied(cell);
  if (isNullWord(text) || /^(?:nan|[+-]?inf(?:inity)?)$/i.test(text)) return "null";
  if (text.length > LONGEST_VALUE) return "text";
  if (!/\d/.test(text)) return /^(?:true|false)$/i.test(text) ? "boolean" : "text";
  const { amount } = splitCurrency(text);
  const number = readNumber(amount, ".") ?? readNumber(amount, ",");
  if (number) return number.isInteger ? "integer" : "fraction";
  return (readClock(text) ?? readWrittenTime(text, "dmy") ?? readWrittenTime(text, "mdy")) === undefined
    ? "text"
    : "time";
}

const isValue = (cell: string): boolean => !["null", "text"].includes(kindOf(cell));

/** The number that covers the most cells, so that a long list of short notes does not outvote the table. */
function commonest(widths: readonly number[]): number {
  const cells = new Map<number, number>();
  for (const width of widths) cells.set(width, (cells.get(width) ?? 0) + Math.min(width, 8));
  return [...cells].reduce((best, entry) => (entry[1] >= best[1] ? entry : best), [0, 0])[0];
}

/** How many cells most of these rows have. */
function usualWidth(rows: readonly SampleRow[]): number {
  return commonest(rows.map(({ cells }) => cells.length));
}

/** Whether the row at `index` differs in kind from values below it, and has no time or fraction that is like them. */
function headsValues(rows: readonly SampleRow[], index: number): boolean {
  const below = rows.slice(index + 1, index + 21);
  let differs = false;
  for (const [field, name] of rows[index].cells.entries()) {
    const kind = kindOf(name);
    const kinds = below.map((row) => kindOf(row.cells[field] ?? "")).filter((each) => each !== "null");
    const areMostly = (...wanted: string[]): boolean =>
      2 * kinds.filter((each) => wanted.includes(each)).length > kinds.length;
    if ((kind === "time" || kind === "fraction") && areMostly(kind)) return false;
    differs ||=
      kind === "text"
        ? areMostly("boolean", "integer", "fraction", "time")
        : kind === "time" && areMostly("integer", "fraction");
  }
  return differs;
}

/** Whether the values in a row are labels: years in order, or the 0, 1, 2 of a data frame. */
function countsUp({ cells }: SampleRow): boolean {
  const numbers = cells.filter(isValue).map(Number);
  const areYears = numbers.every((year, index) => year >= 1900 && year <= 2100 && !(year <= numbers[index - 1]));
  const hasLabel = !isValue(cells[0]) && numbers.length > 1 && numbers.every(Number.isInteger);
  return hasLabel && (areYears || (cells[0] === "" && numbers.every((number, index) => number === index)));
}

function looksLikeHeader(rows: readonly SampleRow[], index: number): boolean {
  return !rows[index].cells.some(isValue) || headsValues(rows, index) || countsUp(rows[index]);
}

/** The row where the table starts, below any title. In doubt it is the higher, so that no data is passed over. */
function topIndex(rows: readonly SampleRow[], hasNames: boolean): number {
  const width = usualWidth(rows);
  const extent = commonest(rows.map(({ cells }) => extentOf(cells)));
  const spans = ({ cells }: SampleRow): boolean => cells.length >= Math.min(extent, width) && extentOf(cells) <= width;
  const isMeagre = (row: SampleRow, header: SampleRow): boolean =>
    !spans(row) || filledCount(row) <= Math.min(Math.max(2, extent / 2), filledCount(header) - 1);

  const first = Math.max(0, rows.findIndex(spans));
  // A spreadsheet pads its title with separators, so a title can be as wide as the table.
  for (let index = first; index < Math.min(rows.length, MOST_TITLE_ROWS); index++) {
    const row = rows[index];
    const above = rows.slice(0, index);
    if (!spans(row) || filledCount(row) < extent - 1 || row.cells.some(isValue)) continue;
    // Of a run of comments, only the last can be a header.
    if (isComment(row) && index + 1 < rows.length && isComment(rows[index + 1]) && !rows[index + 1].cells.some(isValue))
      continue;
    const areDetails =
      row.followsBlank && rows[0].cells.some(isValue) && !above.some(({ cells }) => isValue(cells[0] ?? ""));
    if (!areDetails && !above.every((title) => isMeagre(title, row) || isComment(title))) continue;
    const areTitles = above.every((title) =>
      extentOf(title.cells) > 1 ? isComment(title) && !spans(title) : width > 1,
    );
    const isSetApart = areTitles || (row.followsBlank && !areDetails);
    if (index > 0 && (isSetApart || headsValues(rows, index))) return index;
  }
  const areNotes = rows.slice(0, first).every((row) => isComment(row) || (hasNames && row.cells.length === 1));
  const isBelowTitle = rows[first].followsBlank && rows.slice(0, first).every(({ cells }) => cells.length === 1);
  if (areNotes || isBelowTitle || (headsValues(rows, first) && rows.slice(0, first).every((row) => !spans(row)))) {
    return first;
  }
  return rows.findIndex((row) => !isComment(row));
}

/**
 * The rows of a header as pandas writes one of several levels, or none: a full row for each level, and then a row that
 * has only the name of the first column.
 */
function stackAt(rows: readonly SampleRow[], index: number): readonly SampleRow[] {
  const width = rows[index].cells.length;
  const levels = rows
    .slice(index, index + MOST_LEVELS + 1)
    .findIndex(({ cells }) => cells.length !== width || cells.some(isValue) || !cells.slice(1).every(isFilled));
  if (levels < 2) return [];
  const { cells } = rows[index + levels];
  const isLast = cells.length === width && extentOf(cells) === 1 && kindOf(cells[0]) === "text";
  const isAboveValues = headsValues(rows, index + levels - 1) && headsValues(rows, index + levels);
  return isLast && isAboveValues ? rows.slice(index, index + levels + 1) : [];
}

/** Each column is named by the levels that tell it from the others, such as `Close` or `Close_AAPL`. */
function namesIn(stack: readonly SampleRow[]): string[] {
  const levels = stack.slice(0, -1).map(({ cells }) => cells.slice(1));
  const telling = levels.filter((level) => new Set(level).size > 1);
  const names = levels[0].map((name, field) => telling.map((level) => level[field]).join("_") || name);
  return [stack[stack.length - 1].cells[0], ...names];
}

/** Finds the header among a file's first rows, or finds that there is none. */
export function findTop(rows: readonly SampleRow[], hints: HeaderHints): Top {
  if (rows.length === 0) return { ...NOTHING, names: hints.columns ?? [] };
  const given = new Set(hints.columns?.map(foldName));
  const isKnown = (cell: string): boolean => (given.size > 0 ? given : hints.knownNames).has(foldName(cell));
  const shareOf = (row: SampleRow): number => row.cells.filter(isKnown).length / Math.max(1, filledCount(row));

  const guess = topIndex(rows, hints.columns !== undefined);
  const named = rows
    .slice(0, guess + 1)
    .findIndex((row) => shareOf(row) === 1 && (row.cells.length > 1 || hints.knownNames.size === 1));
  const index = named >= 0 ? named : guess;
  const row = rows[index];
  const knownShare = shareOf(row);
  const usual = hints.usualColumns?.length === row.cells.length ? hints.usualColumns : undefined;
  const isExpected = hints.columns === undefined && usual === undefined;
  const isNamed = knownShare > 0.5 && (isExpected || knownShare === 1 || !row.cells.some(isValue));
  const hasHeader =
    isNamed || (isExpected ? looksLikeHeader(rows, index) : headsValues(rows, index) && !row.cells.some(isValue));

  const stack = hasHeader ? stackAt(rows, index) : [];
  const written = stack.length > 0 ? namesIn(stack) : row.cells;
  const { endOffset, endLine } = stack.at(-1) ?? row;
  const names = hints.columns ?? (hasHeader ? written : (usual ?? row.cells.map(() => "")));
  const isNameless = !hasHeader && isExpected;
  return {
    names,
    hasHeader,
    firstLine: row.line,
    titleCount: index,
    headerCount: stack.length || Number(hasHeader),
    dataOffset: hasHeader ? endOffset : row.offset,
    dataLine: hasHeader ? endLine : row.line,
    width: names.length,
    leastWidth: isNameless ? names.length : extentOf(names),
    knownShare: hasHeader ? knownShare : 0,
  };
}

const NOTHING = {
  hasHeader: false,
  firstLine: 1,
  titleCount: 0,
  headerCount: 0,
  dataOffset: 0,
  dataLine: 1,
  width: 0,
  leastWidth: 0,
  knownShare: 0,
};
