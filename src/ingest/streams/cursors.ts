import type { TableStream } from "../../append/table-stream.js";
import { asJson, type Imports, importsOf, type LedgerEntry, type StreamCursor } from "../ledger/ledger.js";

/** How far each source of a stream has come: in memory, and as far as is permanent. */
export class Cursors {
  readonly #stream: TableStream;
  /** Never changed, only replaced, so that whoever holds it has a snapshot. */
  #imports: Imports;
  #saved: Imports;
  /** By source, the position before which it will never be read again. */
  #settled = new Map<string, number>();

  constructor(stream: TableStream) {
    this.#stream = stream;
    this.#imports = this.#saved = importsOf(stream);
    this.#settle();
  }

  /** As of the rows that have been appended. */
  get imports(): Imports {
    return this.#imports;
  }

  /** Adds a followed file's entry, or updates it. */
  setFile(entry: LedgerEntry): void {
    const files = withItem(this.#imports.files, entry, ({ followed }) => followed?.source);
    this.#imports = { ...this.#imports, files };
  }

  /** Forgets some files, so that their content would be new again. */
  removeFiles(entries: readonly LedgerEntry[]): void {
    const files = this.#imports.files.filter((entry) => !entries.includes(entry));
    if (entries.length > 0) this.#imports = { ...this.#imports, files };
  }

  /** Adds a JetStream cursor, in place of any other for its stream and subject. */
  setStream(cursor: StreamCursor): void {
    const streams = withItem(this.#imports.streams, cursor, ({ stream, subject }) => `${stream} ${subject ?? ""}`);
    this.#imports = { ...this.#imports, streams };
  }

  /** Makes a snapshot permanent. Every row that it covers must be. */
  save(imports: Imports): void {
    if (imports === this.#saved) return;
    this.#stream.commit([], asJson(imports), () => {});
    this.#saved = imports;
    this.#settle();
  }

  /** Whether a source will never again be read from before a position. */
  readonly isSettled = (source: string, position: number): boolean => position <= (this.#settled.get(source) ?? -1);

  #settle(): void {
    const { files, streams } = this.#saved;
    this.#settled = new Map(streams.map(({ source, next }) => [source, next]));
    for (const { followed, whole } of files)
      if (followed && !followed.isUnread) this.#settled.set(followed.source, whole[0]);
  }
}

function withItem<T>(items: readonly T[], item: T, keyOf: (item: T) => string | undefined): T[] {
  const index = items.findIndex((other) => keyOf(other) === keyOf(item));
  return index < 0 ? [...items, item] : items.with(index, item);
}
