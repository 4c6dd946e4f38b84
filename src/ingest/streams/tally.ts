import { quote } from "../../errors.js";
import type { Target } from "../planning/target.js";
import { shown } from "../refusal.js";
import { NO_VALUES } from "../report/columns.js";
import type { ImportResult } from "../result.js";
import type { Findings } from "./piece.js";

/** A stream has no end, so only this many of its sentences are kept. */
const MOST_SENTENCES = 1000;

/** What an import of a stream has done and said so far. */
export class Tally {
  rows = 0;
  readonly partitions = new Set<string | null>();
  columns: ImportResult["columns"] = [];
  readonly notices: string[] = [];
  readonly warnings: string[] = [];
  readonly #said = new Set<string>();

  constructor(private readonly onNotice: ((sentence: string) => void) | undefined) {}

  /** Says what was assumed, or what changed. */
  notice(sentence: string): void {
    if (this.notices.length < MOST_SENTENCES) this.notices.push(sentence);
    this.onNotice?.(sentence);
  }

  /** Says what may be wrong. */
  warn(sentence: string): void {
    if (this.warnings.length < MOST_SENTENCES) this.warnings.push(sentence);
    this.onNotice?.(`Warning: ${sentence}`);
  }

  /** Says what a piece found, unless an earlier one found the same but for the numbers. */
  add({ columns, notices, warnings }: Findings, target: Target): void {
    // A note is about the rows that were read, and the last piece may not have shown what an earlier one did.
    const notes = new Map(this.columns.map(({ name, note }) => [name, note]));
    this.columns = columns.map(({ name, type, note = notes.get(name) }) =>
      note === undefined || note === NO_VALUES ? { name, type } : { name, type, note },
    );
    if (!target.exists && target.request.follow) {
      const described = columns.map(({ name, type, note }) => `${quote(name)} ${type}${note ? ` (${note})` : ""}`);
      this.notice(`The columns of ${shown(target.name)} are ${described.join(", ")}.`);
    }
    for (const sentence of notices)
      if (this.#isNews(sentence.replace(/ \d[\d,]* (?=\w)|s?\.$/g, ""))) this.notice(sentence);
    for (const sentence of warnings) if (this.#isNews(sentence.replace(/[\d,]|s?\)\.$/g, ""))) this.warn(sentence);
  }

  #isNews(gist: string): boolean {
    if (this.#said.size === MOST_SENTENCES) this.#said.clear();
    return this.#said.size < this.#said.add(gist).size;
  }
}
