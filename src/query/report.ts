import { quote } from "../errors.js";
import { entryWidth } from "../format/column-state.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import type { ColumnReader } from "../rows/column-source.js";
import { REGION_ROWS } from "../rows/row-set.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";

/** The steps that a filter goes through, cheapest first. */
export const STEP_NAMES = [
  "partition value",
  "block figures",
  "dictionary",
  "binary search",
  "data index",
  "scan",
] as const;

/** One of those steps. */
export type StepName = (typeof STEP_NAMES)[number];

class Tally {
  locations = 0;
  blocks = 0;
  rows = 0;
  matched = 0;
}

/** What one run of a query ruled out and what it read, for `explain`. Bytes are those of the `.dat` and `.idx` files. */
export class Report {
  /** The bytes of one row, in the stored columns that the query uses. */
  rowBytes = 0;
  readonly #whole = new Tally();
  readonly #tallies = new Map(STEP_NAMES.map((name) => [name, new Tally()]));
  /** By region, the dearest step that one of its blocks needed. Past the last if it has a match. */
  readonly #dearest = new Map<number, number>();
  readonly #blocksRead = new Set<number>();
  #bytesRead = 0;
  readonly #joined: { readonly table: string; readonly report: Report }[] = [];

  /** A report of its own for the right side of a join. */
  joining(table: string): Report {
    const report = new Report();
    this.#joined.push({ table, report });
    return report;
  }

  /** Counts a location of the table, which its partition value may have ruled out. */
  location(rows: number, isRuledOut: boolean): void {
    for (const tally of isRuledOut ? [this.#whole, this.#tally("partition value")] : [this.#whole]) {
      tally.locations++;
      tally.blocks += Math.ceil(rows / BLOCK_ROWS);
      tally.rows += rows;
    }
  }

  /** Counts the rows of one block that a step has settled, and how many it leaves possible. */
  settled(step: StepName, { first }: RowSlice, ruledOut: number, matched: number, left: number): void {
    const tally = this.#tally(step);
    tally.rows += ruledOut;
    tally.matched += matched;
    if (left === 0) tally.blocks++;
    if (left > 0 && matched === 0) return;
    const region = Math.floor(first / REGION_ROWS);
    const rank = matched > 0 ? STEP_NAMES.length : STEP_NAMES.indexOf(step);
    this.#dearest.set(region, Math.max(rank, this.#dearest.get(region) ?? 0));
  }

  /** Counts bytes read from a data index. */
  readIndex(bytes: number): void {
    this.#bytesRead += bytes;
  }

  /** The same reader, counting what it reads. */
  metered(reader: ColumnReader, type: ColumnType): ColumnReader {
    const count = ({ first, span }: RowSlice): void => {
      this.#bytesRead += span * entryWidth(type);
      this.#blocksRead.add(Math.floor(first / BLOCK_ROWS));
    };
    return {
      fill(into, at, rows) {
        if (!reader.constant?.(rows)) count(rows);
        reader.fill(into, at, rows);
      },
      stage(rows) {
        const address = reader.stage?.(rows);
        if (address !== undefined) count(rows);
        return address;
      },
      texts(rows) {
        const texts = reader.texts?.(rows);
        if (texts) count(rows);
        return texts;
      },
      figures: (rows) => reader.figures?.(rows),
      constant: (rows) => reader.constant?.(rows),
      symbols: (rows) => {
        const symbols = reader.symbols?.(rows);
        return symbols && { ...symbols, ids: this.metered(symbols.ids, COLUMN_TYPES.int32) };
      },
    };
  }

  /** The report as a table, for a result of this many rows. */
  print(resultRows: number): string {
    return [...this.#describe("Table"), `Result: ${digits(resultRows)} rows`].join("\n");
  }

  #describe(title: string): string[] {
    const whole = this.#whole;
    const ranks = [...this.#dearest.values()];
    const steps = STEP_NAMES.map((name, rank) => {
      const { locations, blocks, rows, matched } = this.#tally(name);
      const emptied = locations + ranks.filter((dearest) => dearest === rank).length;
      return [name, emptied, blocks, rows, name === "scan" ? 0 : rows * this.rowBytes, matched];
    });
    const lines = [
      ["Step", "Locations ruled out", "Blocks ruled out", "Rows ruled out", "Bytes saved", "Rows matched"],
      ...steps,
    ].map((cells) => cells.map(digits));
    const widths = lines[0].map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
    const pad = (cell: string, column: number): string => cell[column === 0 ? "padEnd" : "padStart"](widths[column]);
    const stored = `${digits(whole.locations)} locations, ${digits(whole.blocks)} blocks, ${digits(whole.rows)} rows`;
    return [
      `${title}: ${stored}, ${digits(whole.rows * this.rowBytes)} bytes in the columns used`,
      "",
      ...lines.map((cells) => cells.map(pad).join("  ")),
      "",
      `Read: ${digits(this.#bytesRead)} bytes in ${digits(this.#blocksRead.size)} blocks`,
      ...this.#joined.flatMap(({ table, report }) => ["", ...report.#describe(`Joined to ${quote(table)}`)]),
    ];
  }

  #tally(step: StepName): Tally {
    return this.#tallies.get(step) as Tally;
  }
}

function digits(cell: string | number): string {
  return cell.toLocaleString("en-US");
}
