import { type Chunk, fillChunk, newChunk } from "../../rows/chunk.js";
import { copyRun } from "../../rows/chunk-copy.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import { scan } from "../filter/scan.js";
import type { ColumnKey, View } from "../step.js";
import { computeOne, type Expr } from "./expr.js";

/** One expression's buffer, and the rows whose values are in it. */
interface Slot {
  buffer: Chunk;
  values: Chunk;
  rows?: RowSlice;
  known?: { readonly rows: RowSlice; readonly constant: { readonly stored: unknown } | undefined };
}

/** Works out expressions over a view's columns, a slice at a time. A value that several of them share is read once. */
export class Evaluator {
  readonly #view: Pick<View, "reader">;
  readonly #slots = new Map<Expr | ColumnKey, Slot>();

  constructor(view: Pick<View, "reader">) {
    this.#view = view;
  }

  /** An expression as a column. */
  reader(expr: Expr): ColumnReader {
    if (expr.kind === "column") return this.#view.reader(expr.name);
    return {
      fill: (into, at, rows) => copyRun(this.values(expr, rows), 0, into, at, rows.count),
      constant: (rows) => this.constant(expr, rows),
    };
  }

  /** The stored values of these rows. They are valid until the same expression is asked about other rows. */
  values(expr: Expr, rows: RowSlice): Chunk {
    const slot = this.#slotOf(expr);
    if (slot.rows === rows) return slot.values;
    const { count } = rows;
    if (slot.values.length !== count) {
      if (Array.isArray(slot.buffer) || slot.buffer.length < count) slot.buffer = newChunk(expr.type, count);
      slot.values = Array.isArray(slot.buffer) ? slot.buffer : slot.buffer.subarray(0, count);
    } else if (expr.kind === "constant" && slot.rows) {
      return slot.values;
    }
    slot.rows = undefined;
    this.#compute(expr, slot.values, rows);
    slot.rows = rows;
    return slot.values;
  }

  /** The one stored value, or null, that all these rows are known to have without reading them. */
  constant(expr: Expr, rows: RowSlice): { readonly stored: unknown } | undefined {
    if (expr.kind === "constant") return expr;
    if (expr.kind === "column") return this.#view.reader(expr.name).constant?.(rows);
    if (expr.kind === "condition") return undefined;
    const slot = this.#slotOf(expr);
    if (slot.known?.rows !== rows) {
      const args = expr.args.map((arg) => this.constant(arg, rows));
      const values = args.map((arg) => arg?.stored);
      slot.known = { rows, constant: args.includes(undefined) ? undefined : attempt(() => computeOne(expr, values)) };
    }
    return slot.known.constant;
  }

  #slotOf(expr: Expr): Slot {
    const key = expr.kind === "column" ? expr.name : expr;
    let slot = this.#slots.get(key);
    if (!slot) {
      const buffer = newChunk(expr.type, 0);
      slot = { buffer, values: buffer };
      this.#slots.set(key, slot);
    }
    return slot;
  }

  #compute(expr: Expr, into: Chunk, rows: RowSlice): void {
    if (expr.kind === "column") {
      this.#view.reader(expr.name).fill(into, 0, rows);
    } else if (expr.kind === "constant") {
      fillChunk(expr.type, into, 0, rows.count, expr.stored);
    } else if (expr.kind === "call") {
      const args = expr.args.map((arg) => this.values(arg, rows));
      expr.compute(into, args, rows.count);
    } else {
      const { mask } = scan(expr.filter, rows, this);
      const offsets = offsetsOf(rows);
      for (let row = 0; row < offsets.length; row++) {
        into[row] = mask ? (mask[offsets[row] >> 3] >> (offsets[row] & 7)) & 1 : 1;
      }
    }
  }
}

/** A shortcut must not fail for rows that an earlier condition would have kept from the expression. */
function attempt(compute: () => unknown): { stored: unknown } | undefined {
  try {
    return { stored: compute() };
  } catch {
    return undefined;
  }
}
