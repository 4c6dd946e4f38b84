import { Column, Table, tableFromColumns, tableToIPC } from "@uwdata/flechette";
import type { Chunk } from "../../rows/chunk.js";
import type { ColumnType } from "../../schema/column-type.js";
import { framesOf, type Wanted } from "../frames.js";
import { MemoryGuard } from "../memory.js";
import type { View } from "../step.js";
import type { Frame } from "../views.js";
import type { Work } from "../work.js";
import { type ArrowColumn, arrowColumn } from "./columns.js";

/** The mark that ends a stream. */
const END = Uint8Array.of(0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0);
/** Node 20 makes no longer array of bytes. */
const MOST_BYTES = 2 ** 32;

/** Writes Arrow's IPC stream format a message at a time: the schema, a record batch for each frame, and the end. */
export class ArrowStream {
  readonly #columns: readonly (readonly [name: string, column: ArrowColumn])[];
  readonly #schema: Table["schema"];
  readonly #start: Uint8Array;

  /** Instants are labelled with the zone whose id this is. */
  constructor(columns: readonly { readonly name: string; readonly type: ColumnType }[], zone: string) {
    this.#columns = columns.map(({ name, type }) => [name, arrowColumn(name, type, zone)]);
    const empty = tableFromColumns(this.#columns.map(([name, { type }]) => [name, new Column([], type)]));
    this.#schema = empty.schema;
    this.#start = messagesOf(empty);
  }

  /** The schema. */
  start(): Uint8Array {
    return this.#start;
  }

  /** One record batch. */
  rows({ chunks }: Frame): Uint8Array {
    const columns = this.#columns.map(([name, { batchOf }]) => new Column([batchOf(chunks.get(name) as Chunk)]));
    return messagesOf(new Table(this.#schema, columns)).subarray(this.#start.length);
  }

  /** What follows the last batch. */
  end(): Uint8Array {
    return END;
  }
}

/** Flechette writes only whole streams, so the parts of one are cut out of them. */
function messagesOf(table: Table): Uint8Array {
  return (tableToIPC(table, { format: "stream" }) as Uint8Array).subarray(0, -END.length);
}

/** Every row as one stream. */
export function* readArrow(view: View, wanted: Wanted): Work<Uint8Array> {
  const advice = "Export it with splayed query --format arrow, or narrow it with where, select, head or aggregate.";
  const guard = new MemoryGuard("This result, as Arrow,", advice);
  const stream = new ArrowStream(
    Array.from(wanted, ([name, type]) => ({ name: name as string, type })),
    "UTC",
  );
  const messages = [stream.start()];
  let length = stream.start().length + END.length;
  for (const frame of framesOf(view, wanted)) {
    const message = frame.size > 0 ? stream.rows(frame) : new Uint8Array(0);
    length += message.length;
    if (length > MOST_BYTES) throw guard.refusal();
    // They are joined at the end, which takes as much again.
    guard.expect(0, length);
    messages.push(message);
    yield;
  }
  const bytes = new Uint8Array(length);
  let at = 0;
  for (const message of [...messages, END]) {
    bytes.set(message, at);
    at += message.length;
  }
  return bytes;
}
