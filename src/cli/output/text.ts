import { familyOf } from "../../query/families.js";
import { type Chunk, nullOf } from "../../rows/chunk.js";
import type { AnyType, ColumnType } from "../../schema/column-type.js";
import { cellWriter } from "./cell-writers.js";
import type { Encoder, Layout } from "./format.js";
import { TextBuffer } from "./text-buffer.js";

/** How one column is written: what goes before each value, the text of a value, and that of null. */
interface Field {
  readonly name: string;
  readonly type: ColumnType;
  readonly prefix: string;
  readonly nullText: string;
  print(stored: unknown): string;
}

/** Empty text is quoted, since an empty cell is null. So is text whose edges a reader might trim. */
const NEEDS_QUOTES = /[",\r\n]|^$|^\s|\s$/;
/** Text that a spreadsheet would run. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
/** Text that importers commonly take for a missing value, unless it is quoted. */
const NULL_WORD = /^(?:null|none|n\/?a|nan|\\n|#n\/a)$/i;

function csvCell(text: string): string {
  return NEEDS_QUOTES.test(text) || NULL_WORD.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function excelCell(text: string): string {
  return csvCell(FORMULA.test(text) ? `'${text}` : text);
}

function lines(fields: readonly Field[], ending: string): Encoder["rows"] {
  const out = new TextBuffer();
  const nulls = fields.map(({ type }) => nullOf(type));
  const prefixes = fields.map(({ prefix }) => Buffer.from(prefix));
  const writers = fields.map(({ type, print }) => cellWriter(type, print));
  return ({ chunks, size }) => {
    const values = fields.map(({ name }) => chunks.get(name) as Chunk);
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < fields.length; column++) {
        const stored = values[column][row];
        out.encoded(prefixes[column]);
        if (stored === nulls[column]) out.text(fields[column].nullText);
        else writers[column](out, stored as never);
      }
      out.text(ending);
    }
    return out.take();
  };
}

function delimited({ columns, zone }: Layout, cell: (text: string) => string, mark: string, ending: string): Encoder {
  const fields = columns.map(({ name, type }, index): Field => {
    const { print } = type as AnyType;
    const isPlain = familyOf(type) !== "text" && familyOf(type) !== "other";
    const text = isPlain ? (stored: unknown) => print(stored, zone) : (stored: unknown) => cell(print(stored, zone));
    return { name, type, prefix: index === 0 ? "" : ",", nullText: "", print: text };
  });
  return {
    isUntyped: true,
    start: () => mark + columns.map(({ name }) => cell(name)).join(",") + ending,
    rows: lines(fields, ending),
  };
}

/** CSV that reads back as the same values. */
export function csvEncoder(layout: Layout): Encoder {
  return delimited(layout, csvCell, "", "\n");
}

/** CSV for a spreadsheet: marked as UTF-8, and with an apostrophe before text that looks like a formula. */
export function excelEncoder(layout: Layout): Encoder {
  return delimited(layout, excelCell, "\ufeff", "\r\n");
}

/** One JSON object a line. */
export function jsonlEncoder({ columns, zone }: Layout): Encoder {
  const fields = columns.map(({ name, type }, index): Field => {
    const prefix = `${index === 0 ? "{" : ","}${JSON.stringify(name)}:`;
    return { name, type, prefix, nullText: "null", print: (stored) => (type as AnyType).json(stored, zone) };
  });
  return { isUntyped: true, start: () => "", rows: lines(fields, "}\n") };
}
