import type { TableDefinition } from "../../schema/definition.js";
import type { Memory } from "../ledger/ledger.js";
import type { BadRow } from "../loading/bad-rows.js";
import type { PlacedBatch } from "../loading/load-file.js";
import type { ImportSettings } from "../planning/settings.js";
import type { Target } from "../planning/target.js";
import type { ImportResult } from "../result.js";

/** What a piece has to say, once it has been read. */
export interface Findings extends Pick<ImportResult, "columns" | "notices" | "warnings"> {
  readonly rejected: readonly BadRow[];
}

/** Some whole records of a stream, planned against its table. They go in as one transaction. */
export interface Piece {
  /** The table that holds its rows. */
  readonly definition: TableDefinition;
  /** What the table is to remember, given the batches so far. */
  settings(): ImportSettings | undefined;
  /** Its rows, with every input column of `definition`. */
  batches(): AsyncIterable<PlacedBatch> | Iterable<PlacedBatch>;
  /** Where the record starts that `batches` refused, if it threw for that. */
  refusedAt(): number | undefined;
  findings(): Findings;
}

/** Reads one source's bytes, a piece at a time. What it is given always starts where the last `pass` ended. */
export interface Decoder {
  /** What must be kept for the next piece to be read rightly after a restart. */
  readonly memory?: Memory;
  /** How many of these bytes are whole records. With `isLast`, no more are coming. */
  measure(bytes: Buffer, isLast: boolean): Promise<number> | number;
  /** Plans some of the bytes that were measured. It may be asked again, for as many or fewer. */
  plan(bytes: Buffer, target: Target): Promise<Piece> | Piece;
  /** Moves on by `length` of the bytes that were measured, and the end of that record. Returns how far that was. */
  pass(bytes: Buffer, length: number): number;
}
