import stringWidth from "string-width";
import type { Query } from "../../query/query.js";
import type { Limit } from "../../query/step.js";
import { Window } from "../../query/steps/window.js";
import type { Zone } from "../../time/zone.js";
import { counted } from "../terminal.js";
import { Printer } from "./printer.js";
import type { Sink } from "./sink.js";

/** The header, the line that counts hidden rows, and the line that the cursor rests on. */
const LINES_OF_OUR_OWN = 3;
const CLEAR_TO_LINE_END = "\x1b[K";
const CLEAR_BELOW = "\x1b[J";

/** A result in a terminal, drawn over its last drawing. */
export class Screen {
  readonly #sink: Sink;
  readonly #zone: Zone;
  readonly #end: Limit["end"];
  #linesDrawn = 0;

  /** Of a result that is taller than the terminal, the rows at this `end` are shown. */
  constructor(sink: Sink, zone: Zone, end: Limit["end"]) {
    this.#sink = sink;
    this.#zone = zone;
    this.#end = end;
  }

  /** Replaces what is shown with this query's rows. No line may wrap, or the way back to the top would be lost. */
  async draw(query: Query, { columns, rows }: { readonly columns?: number; readonly rows?: number }): Promise<void> {
    const count = Math.max(1, (rows || 24) - LINES_OF_OUR_OWN);
    let text = "";
    const gather = async (data: string | Uint8Array): Promise<void> => {
      text += data;
    };
    const printer = await Printer.open(query, {
      sink: { ...this.#sink, write: gather },
      format: "table",
      zone: this.#zone,
    });
    await printer.print(query.with(new Window(query.step, { end: this.#end, count })));
    await printer.end();
    const hidden = (await query.count()) - printer.rows;
    if (hidden > 0) text += `(${counted(hidden, this.#end === "tail" ? "earlier row" : "more row")})\n`;

    const lines = text.split("\n").slice(0, -1);
    const toTop = this.#linesDrawn > 0 ? `\r\x1b[${this.#linesDrawn}A` : "";
    const body = lines.map((line) => `${clipped(line, (columns || 80) - 1)}${CLEAR_TO_LINE_END}\n`).join("");
    this.#linesDrawn = lines.length;
    await this.#sink.write(toTop + body + CLEAR_BELOW);
  }
}

function clipped(line: string, width: number): string {
  if (stringWidth(line) <= width) return line;
  const kept = [...line].slice(0, width);
  while (kept.length > 0 && stringWidth(kept.join("")) >= width) kept.pop();
  return `${kept.join("")}…`;
}
