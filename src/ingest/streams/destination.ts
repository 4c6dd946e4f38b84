import { SharedRun } from "../../append/shared-run.js";
import { StreamAppender } from "../../append/stream-appender.js";
import type { TableStream } from "../../append/table-stream.js";
import type { JsonValue } from "../../schema/row-types.js";
import type { Rejects } from "../loading/rejects.js";
import { redefine } from "../planning/redefine.js";
import type { Target } from "../planning/target.js";
import { Restart } from "../restart.js";
import { MOST_NEW_PARTITIONS } from "../result.js";
import type { Cursors } from "./cursors.js";
import type { Piece } from "./piece.js";

/** A location that has had no row for this long is closed, so that it can be merged while the stream goes on. */
const IDLE_MILLIS = 5000;

/** The table that a pipeline writes, and the order in which its definition, its rows and its cursors are saved. */
export class Destination {
  /** Run before the next checkpoint, to make permanent what the rows were read from. */
  readonly sourceSyncs = new Set<() => Promise<void>>();
  readonly #checkpoints = new SharedRun(() => this.#checkpoint());
  #appender: StreamAppender | undefined;
  /** The table as this import last stored it. */
  #stored = "";
  /** Of a checkpoint, after which nothing more may be saved. */
  #failure: unknown;

  constructor(
    private readonly stream: TableStream,
    private readonly cursors: Cursors,
    private readonly rejects: Rejects,
  ) {}

  /** Throws what went wrong in a checkpoint that nobody waited for. */
  check(): void {
    if (this.#failure) throw this.#failure;
  }

  /** Shows the rows so far to readers. */
  flush(): void {
    this.#appender?.flush();
  }

  /** Makes the rows so far permanent, and then the cursors. */
  checkpoint(): Promise<void> {
    return this.#checkpoints.run();
  }

  /** Lets go of the locations, saving nothing more. */
  release(): void {
    this.#appender?.release();
  }

  /** The appender for a piece's definition, which is stored first: a table is never narrower than its locations. */
  async appenderFor(piece: Piece, target: Target): Promise<StreamAppender> {
    const { definition } = piece;
    if (this.#appender && JSON.stringify(this.#appender.definition) !== JSON.stringify(definition)) {
      await this.closeLocations();
    }
    this.store(piece, target);
    const options = { writeThrough: true, maxNewPartitions: MOST_NEW_PARTITIONS };
    this.#appender ??= new StreamAppender(this.stream, definition, options);
    return this.#appender;
  }

  /** Stores what a piece makes of the table. If another stream has changed that meanwhile, it is planned again. */
  store(piece: Piece, target: Target): void {
    const { definition } = piece;
    const importSettings = piece.settings() as JsonValue | undefined;
    const text = JSON.stringify([definition, importSettings]);
    if (text === this.#stored) return;
    redefine(target, this.stream.name, { definition, importSettings }, () => new Restart());
    this.#stored = text;
  }

  async #checkpoint(): Promise<void> {
    this.check();
    try {
      const { imports } = this.cursors;
      const sourceSyncs = [...this.sourceSyncs].map((sync) => sync());
      this.sourceSyncs.clear();
      this.rejects.keep();
      await Promise.all([this.#appender?.force(), ...sourceSyncs]);
      // Only now: a restart reads on from these cursors, so nothing before them may still be lost.
      this.cursors.save(imports);
      this.#appender?.closeIdle(IDLE_MILLIS);
    } catch (error) {
      this.#failure = error;
      throw error;
    }
  }

  /** Makes everything permanent, and lets go of the locations. */
  async closeLocations(): Promise<void> {
    await this.checkpoint();
    await this.#appender?.close();
    this.#appender = undefined;
  }
}
