import type { Query } from "../../query/query.js";
import { done } from "../../query/work.js";
import type { Zone } from "../../time/zone.js";
import { type Encoder, FORMATS } from "./format.js";
import type { Sink } from "./sink.js";

/** Writes the rows of queries that all have the same columns, as one output. */
export class Printer {
  /** How many rows it has been given. */
  rows = 0;
  readonly #encoder: Encoder;
  readonly #sink: Sink;
  #hasStarted = false;

  private constructor(encoder: Encoder, sink: Sink) {
    this.#encoder = encoder;
    this.#sink = sink;
  }

  /** A printer for rows with the columns of this query. */
  static async open(query: Query, format: string, zone: Zone, sink: Sink): Promise<Printer> {
    const columns = Array.from(query.columns, ([name, type]) => ({ name: name as string, type }));
    return new Printer(await FORMATS[format]({ columns, zone }), sink);
  }

  /** Writes a query's rows as they are read. One that fails before its first row writes nothing. */
  async print(query: Query, interrupted?: AbortSignal): Promise<void> {
    for await (const frame of query.frames(done)) {
      if (interrupted?.aborted) return;
      await this.#write(this.#encoder.rows(frame));
      this.rows += frame.size;
    }
  }

  /** Shows all that has been printed so far. */
  flush(): Promise<void> {
    return this.#write(this.#encoder.flush?.() ?? "");
  }

  /** Writes what ends the format. */
  end(): Promise<void> {
    return this.#write(this.#encoder.end?.() ?? "");
  }

  async #write(data: string | Uint8Array): Promise<void> {
    if (!this.#hasStarted) {
      this.#hasStarted = true;
      await this.#sink.write(this.#encoder.start());
    }
    await this.#sink.write(data);
  }
}
