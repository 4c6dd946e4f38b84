import { quote, SplayedError } from "../../errors.js";
import type { Wanted } from "../../query/frames.js";
import type { Query } from "../../query/query.js";
import { done } from "../../query/work.js";
import type { ColumnType } from "../../schema/column-type.js";
import type { Zone } from "../../time/zone.js";
import { type Encoder, FORMATS } from "./format.js";
import type { Sink } from "./sink.js";

/** Where rows go, and in what form. */
export interface Output {
  readonly sink: Sink;
  /** One of {@link FORMATS}. */
  readonly format: string;
  readonly zone: Zone;
}

/** Writes the rows of queries that all have the same columns, as one output. Their types may widen along the way. */
export class Printer {
  /** How many rows it has been given. */
  rows = 0;
  readonly #encoderFor: (columns: Wanted) => Promise<Encoder>;
  readonly #sink: Sink;
  #columns: Wanted;
  #encoder: Encoder;
  #hasStarted = false;

  private constructor(encoderFor: (columns: Wanted) => Promise<Encoder>, columns: Wanted, first: Encoder, sink: Sink) {
    this.#encoderFor = encoderFor;
    this.#columns = columns;
    this.#encoder = first;
    this.#sink = sink;
  }

  /** A printer for rows with the columns of this query. */
  static async open({ columns }: Query, { sink, format, zone }: Output): Promise<Printer> {
    const encoderFor = (wanted: Wanted): Promise<Encoder> =>
      FORMATS[format]({ columns: Array.from(wanted, ([name, type]) => ({ name: name as string, type })), zone });
    return new Printer(encoderFor, columns, await encoderFor(columns), sink);
  }

  /** Writes a query's rows as they are read. One that fails before its first row writes nothing. */
  async print(query: Query, interrupted?: AbortSignal): Promise<void> {
    for await (const [frame, columns] of query.frames((...batch) => done(batch))) {
      if (interrupted?.aborted) return;
      if (columns !== this.#columns) await this.#adopt(columns);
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

  async #adopt(columns: Wanted): Promise<void> {
    const widened = [...columns].find(([name, type]) => this.#columns.get(name) !== type);
    if (widened && this.#hasStarted && !this.#encoder.isUntyped) {
      const [column, { name }] = widened as [string, ColumnType];
      const problem = `Column ${quote(column)} has become ${name}, and this output's types cannot change.`;
      throw new SplayedError("DEFINITION_MISMATCH", `${problem} Start again, or follow as csv or jsonl.`, { column });
    }
    if (widened && this.#hasStarted) await this.flush();
    if (widened) this.#encoder = await this.#encoderFor(columns);
    this.#columns = columns;
  }

  async #write(data: string | Uint8Array): Promise<void> {
    if (!this.#hasStarted) {
      this.#hasStarted = true;
      await this.#sink.write(this.#encoder.start());
    }
    await this.#sink.write(data);
  }
}
