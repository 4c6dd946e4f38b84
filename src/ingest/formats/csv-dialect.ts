import { ScanStop } from "../../kernels/csv.js";
import { findTop, type HeaderHints, type SampleRow, type Top } from "./csv-header.js";
import { CsvScanner } from "./csv-scanner.js";
import type { Grid } from "./grid.js";

/** How a file of delimited text is laid out. */
export interface Dialect extends Top {
  readonly delimiter: string;
  /** Whether the file puts spaces beside its delimiters as a matter of style. */
  readonly isPadded: boolean;
}

/** What the user and the table say about a file's layout. */
export interface DialectHints extends HeaderHints {
  readonly delimiter?: string;
  /** The delimiter of the table's last file. */
  readonly usualDelimiter?: string;
}

/** When they fit equally well the rarer wins, since commas also turn up within numbers and text. */
const DELIMITERS = ["\t", ";", "|", ","];
const SAMPLE_ROWS = 200;
const SAMPLE_CELLS = 20_000;

/** The dialect of the text in the grid's window, or undefined if that does not yet hold enough to tell. */
export function sniffDialect(grid: Grid, hints: DialectHints): Dialect | undefined {
  const opening = grid.kernel.bytes.toString("latin1", grid.start, Math.min(grid.end, grid.start + 10));
  const announced = /^"?sep=([^\w"\r\n\x80-\xff])"?[,;\t]*(?:[\r\n]|$)/i.exec(opening)?.[1];
  const given = hints.delimiter ?? announced;
  const candidates = given === undefined ? new Set([hints.usualDelimiter ?? "\t", ...DELIMITERS]) : [given];

  let best: { score: number; dialect: Dialect } | undefined;
  for (const delimiter of candidates) {
    const sample = (isPadded: boolean): SampleRow[] => sampleRows(grid, delimiter, isPadded, announced !== undefined);
    const exact = sample(false);
    if (exact.length === 0 && !grid.isLast) continue;
    const isPadded = delimiter !== " " && looksPadded(exact);
    const rows = isPadded ? sample(true) : exact;
    const top = findTop(rows, hints);
    // A file of one column has no delimiter. It is taken as comma-separated, which is how such a table prints.
    const score = top.width > 1 ? scoreOf(rows, top) : delimiter === "," ? 0.5 + top.knownShare : 0;
    if (!best || score > best.score) best = { score, dialect: { ...top, delimiter, isPadded } };
  }
  return best?.dialect;
}

function sampleRows(grid: Grid, delimiter: string, isPadded: boolean, skipsFirstLine: boolean): SampleRow[] {
  const scanner = new CsvScanner(grid, delimiter, isPadded);
  if (skipsFirstLine) scanner.skipLine();
  const rows: SampleRow[] = [];
  let followsBlank = false;
  for (let cellCount = 0; rows.length < SAMPLE_ROWS && (cellCount < SAMPLE_CELLS || rows.length < 5); ) {
    const { position, line } = scanner;
    scanner.startBatch();
    const stop = scanner.scan(1);
    if (stop === ScanStop.drained) break;
    const isMalformed = stop > ScanStop.irregular;
    if (isMalformed && !scanner.skipLine()) break;
    const cells = isMalformed ? [] : scanner.cellsOf(0, stop);
    const isBlank = !isMalformed && cells.every((cell) => cell === null || cell.trim() === "");
    if (!isBlank) {
      const [offset, endOffset] = [grid.offsetOf(position), grid.offsetOf(scanner.position)];
      rows.push({
        cells: cells.map((cell) => cell ?? ""),
        line,
        offset,
        endOffset,
        endLine: scanner.line,
        followsBlank,
      });
    }
    followsBlank = isBlank;
    cellCount += cells.length;
  }
  return rows;
}

/** Whether nearly every row has spaces beside all of its delimiters or, to line up its columns, most of them. */
function looksPadded(rows: readonly SampleRow[]): boolean {
  const isPadded = ({ cells }: SampleRow): boolean => {
    const joints = cells.slice(1).map((cell, index) => cell.startsWith(" ") || cells[index].endsWith(" "));
    return 2 * joints.filter(Boolean).length > joints.length;
  };
  const divided = rows.filter(({ cells }) => cells.length > 1);
  const padded = divided.filter(isPadded);
  // Unless the header is padded too, the spaces may belong to the text.
  return padded.length > 0 && padded[0] === divided[0] && padded.length >= 0.9 * divided.length;
}

/** How well a delimiter explains the sample: rows of one width, under a header, with names that the table knows. */
function scoreOf(rows: readonly SampleRow[], top: Top): number {
  const body = rows.filter(({ line }) => line >= top.firstLine);
  const fitting = body.filter(({ cells }) => cells.length >= top.leastWidth && cells.length <= top.width + 1);
  const shareSkipped = 1 - body.length / rows.length;
  return fitting.length / body.length - shareSkipped / 4 + (top.hasHeader ? 0.3 : 0) + 2 * top.knownShare;
}
