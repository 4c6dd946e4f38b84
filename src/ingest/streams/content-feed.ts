import { randomUUID } from "node:crypto";
import { withRoom } from "../../rows/column-builder.js";
import type { Chunks } from "../input/byte-cursor.js";
import type { Input } from "../input/input.js";
import { Fingerprinter, HEAD_BYTES } from "../ledger/fingerprint.js";
import type { Followed, LedgerEntry, Memory, Prefix } from "../ledger/ledger.js";
import { LogDecoder } from "../rowlog/decoder.js";
import { Rewritten } from "./growing-file.js";
import { LineDecoder } from "./line-decoder.js";
import type { Decoder } from "./piece.js";
import type { Pipeline } from "./pipeline.js";

/** A piece is this large if so much is waiting. */
const PIECE_BYTES = 2 ** 21;

/** Where a content's place is kept in the ledger. */
export interface Bookmark {
  /** The file's absolute path. */
  readonly path: string;
  /** What the stream has of it, and whether that entry may become this file's own. */
  readonly prefix: Prefix | undefined;
  readonly isOwn: boolean;
  /** What the content that had this path before it had shown. */
  readonly inherited?: Memory;
  /** What the entry is to say of the file. */
  describe(): Partial<Followed>;
}

/** Takes the bytes of one file or pipe into a pipeline as they come. An empty chunk says that there are none for now. */
export class ContentFeed {
  /** Whether the content has come to its end. */
  hasEnded = false;
  /** How much of the content has been dealt with. */
  offset = 0;
  readonly #chunks: Chunks;
  readonly #decoder: Decoder;
  /** What has been read past `offset`, and how much of that is known to hold no whole record. */
  #buffer = Buffer.alloc(0);
  #length = 0;
  #unfinished = 0;
  #entry: LedgerEntry | undefined;
  #fingerprinter: Fingerprinter | undefined;

  /** @param bookmark None for a pipe, which cannot be read again. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly input: Input,
    private readonly bookmark?: Bookmark,
  ) {
    const entry = bookmark?.prefix?.entry;
    this.#chunks = input.chunks();
    this.#entry = bookmark?.isOwn ? entry : undefined;
    this.#decoder =
      input.format === "rowlog"
        ? new LogDecoder(input.file.name)
        : new LineDecoder(pipeline, input, entry?.followed?.memory ?? bookmark?.inherited);
  }

  /** The name of its cursor, once it has one. */
  get source(): string | undefined {
    return this.#entry?.followed?.source;
  }

  /** How many bytes are waiting for the rest of their record. */
  get waitingBytes(): number {
    return this.#length;
  }

  /** Imports one piece, if there is one. False if the feed has to wait for more. */
  async step(): Promise<boolean> {
    const { profiler } = this.pipeline;
    const isDrained = await this.#read();
    profiler.spent("read");
    if (this.#length === (this.hasEnded ? 0 : this.#unfinished)) return false;
    const bytes = this.#buffer.subarray(0, this.#length);
    const whole = await this.#decoder.measure(bytes, this.hasEnded);
    profiler.spent("check");
    this.#unfinished = whole === 0 ? bytes.length : 0;
    if (whole === 0) return !isDrained;

    const prefix = this.bookmark?.prefix;
    if (prefix && this.offset < prefix.offset) await this.#skip(bytes, whole, prefix);
    else await this.#import(bytes.subarray(0, whole));
    return !isDrained || this.#length > 0;
  }

  /** Brings the ledger's entry up to date with the file. */
  mark(changes: Partial<LedgerEntry> = {}): void {
    const { bookmark } = this;
    if (!bookmark || !this.#entry?.followed) return;
    const followed = { ...this.#entry.followed, ...bookmark.describe(), ...changes.followed };
    this.#entry = { ...this.#entry, ...changes, followed };
    this.pipeline.cursors.setFile(this.#entry);
  }

  /** Lets go of what it reads. */
  async close(): Promise<void> {
    await this.#chunks.return();
  }

  /** Reads enough for a piece, and says whether that was all that there is for now. */
  async #read(): Promise<boolean> {
    // Doubling keeps a long record from being measured over and over.
    while (!this.hasEnded && this.#length < Math.max(PIECE_BYTES, 2 * this.#unfinished)) {
      const { value: chunk, done } = await this.#chunks.next();
      this.hasEnded = done ?? false;
      if (!chunk?.length) return true;
      this.#buffer = withRoom(this.#buffer, this.#length + chunk.length);
      this.#buffer.set(chunk, this.#length);
      this.#length += chunk.length;
    }
    return this.hasEnded;
  }

  /** Passes records that the stream has had. */
  async #skip(bytes: Buffer, whole: number, { entry, offset }: Prefix): Promise<void> {
    await this.#pass(bytes, Math.min(whole, offset - this.offset));
    if (this.offset < offset) return;
    if (this.#fingerprinter?.print.body[1] !== entry.body[1]) throw new Rewritten(this.input.file.name);
    // Content that was imported whole gets its cursor now, so that it is known when it is rotated.
    await this.#register(bytes);
  }

  async #import(bytes: Buffer): Promise<void> {
    const { pipeline, offset } = this;
    await this.#register(bytes);
    const { length, error } = await pipeline.take({
      name: this.input.file.name,
      source: this.source,
      bytes,
      decoder: this.#decoder,
      mayWait: this.input.format === "rowlog" && bytes.length > PIECE_BYTES / 2,
      positionAt: (at) => offset + at,
      resumableAt: (at) => at,
    });
    if (length > 0) await this.#pass(bytes, length);
    const entry = this.#entry;
    if (length > 0 && entry?.followed) {
      this.mark({
        ...this.#fingerprinter?.print,
        followed: { source: entry.followed.source, memory: this.#decoder.memory, isUnread: undefined },
      });
    }
    if (error) throw error;
  }

  /** Gives the content a cursor, for good, before any location can have a row that only that cursor explains. */
  async #register(bytes: Buffer): Promise<void> {
    const { bookmark } = this;
    if (!bookmark || this.#entry) return;
    const first = await Fingerprinter.create(this.input.format);
    first.add(bytes.subarray(0, HEAD_BYTES));
    const earlier = this.offset > 0 ? bookmark.prefix?.entry : undefined;
    const followed = { source: randomUUID(), memory: this.#decoder.memory, isUnread: earlier ? undefined : true };
    // It lists no partitions: a cursor outlives them, so they can be dropped while the stream goes on.
    this.#entry = { ...(earlier ?? first.print), file: bookmark.path, records: 0, partitions: [], lost: [], followed };
    this.mark();
    await this.pipeline.destination.checkpoint();
    this.pipeline.profiler.spent("force");
  }

  async #pass(bytes: Buffer, records: number): Promise<void> {
    const length = this.#decoder.pass(bytes, records);
    if (this.bookmark) this.#fingerprinter ??= await Fingerprinter.create(this.input.format);
    this.#fingerprinter?.add(bytes.subarray(0, length));
    this.#buffer.copyWithin(0, length, this.#length);
    this.#length -= length;
    this.offset += length;
    this.pipeline.profiler.spent("check");
  }
}
