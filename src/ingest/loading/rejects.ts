import { join } from "node:path";
import { escapeControls } from "../../errors.js";
import { encodeName } from "../../format/names.js";
import type { PooledFile } from "../../io/pooled-file.js";
import type { Target } from "../planning/target.js";
import type { BadRow } from "./bad-rows.js";

/** The file of rows that an import set aside: JSON Lines, so that no program takes their text for anything else. */
export class Rejects {
  readonly path: string;
  count = 0;
  readonly #target: Target;
  #file: PooledFile | undefined;
  #length = 0;
  #keptLength = 0;

  constructor(target: Target) {
    const stamp = new Date().toISOString().replace(/[-:.]/g, "");
    this.#target = target;
    this.path = join(target.store.root, `${encodeName(target.name).replace("%2E", ".")}.${stamp}.rejects.jsonl`);
  }

  /** Writes rows out, creating the file for the first of them. */
  add(file: string, rows: readonly BadRow[]): void {
    const lines = rows.map(({ line, column, problem, text }) => {
      return `${escapeControls(JSON.stringify({ file, line, column, reason: problem, record: text }))}\n`;
    });
    const bytes = Buffer.from(lines.join(""));
    this.#file ??= this.#target.store.files.file(this.path, "create");
    this.#file.write(bytes, this.#length);
    this.#length += bytes.length;
    this.count += rows.length;
  }

  /** Makes the rows so far permanent. That must come before the commit, after which they count as dealt with. */
  keep(): void {
    if (!this.#file || this.#keptLength === this.#length) return;
    this.#keptLength = this.#length;
    this.#file.syncNow();
    this.#file.close();
    this.#target.store.files.syncFolder(this.#target.store.root);
  }

  /** Removes the file. */
  discard(): void {
    if (!this.#file) return;
    this.#file.close();
    this.#target.store.files.remove(this.path);
  }
}
