import stringWidth from "string-width";
import { isNumeric } from "../../query/families.js";
import type { Frame } from "../../query/views.js";
import { type Chunk, nullOf } from "../../rows/chunk.js";
import type { AnyType } from "../../schema/column-type.js";
import { printable } from "../terminal.js";
import type { Encoder, Layout } from "./format.js";

/** Rows are held back until there are this many, so that a result of ordinary length lines up throughout. */
const ROWS_HELD = 2000;
const LONGEST_CELL = 200;
const PLAIN = /^[ -~]*$/;

const widthOf = (text: string): number => (PLAIN.test(text) ? text.length : stringWidth(text));

function shown(text: string): string {
  return printable(text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL).toWellFormed()}…` : text);
}

/** Aligned columns, for people. A column widens when a longer value comes, and never narrows. */
export function tableEncoder({ columns, zone }: Layout): Encoder {
  const widths = columns.map(() => 0);
  const isRight = columns.map(({ type }) => isNumeric(type));
  let held = [columns.map(({ name }) => shown(name))];

  function flush(): string {
    for (const cells of held)
      for (const [index, cell] of cells.entries()) widths[index] = Math.max(widths[index], widthOf(cell));
    const pad = (cell: string, index: number): string => {
      const padding = " ".repeat(widths[index] - widthOf(cell));
      return isRight[index] ? padding + cell : cell + padding;
    };
    const text = held.map((cells) => `${cells.map(pad).join("  ").trimEnd()}\n`).join("");
    held = [];
    return text;
  }

  function rows({ chunks, size }: Frame): string {
    for (let row = 0; row < size; row++) {
      const cells = columns.map(({ name, type }) => {
        const stored = (chunks.get(name) as Chunk)[row];
        return stored === nullOf(type) ? "null" : shown((type as AnyType).print(stored, zone));
      });
      held.push(cells);
    }
    return held.length < ROWS_HELD ? "" : flush();
  }

  return { isUntyped: true, start: () => "", rows, flush, end: flush };
}
