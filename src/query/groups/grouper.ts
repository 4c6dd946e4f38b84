import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { fillChunk, newChunk } from "../../rows/chunk.js";
import { withRoom } from "../../rows/column-builder.js";
import type { Dictionary } from "../../rows/column-source.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { GroupTable } from "../../sources/memory/group-table.js";
import type { KeyChunk, SymbolIds } from "../../sources/memory/key-words.js";
import type { Evaluator } from "../expression/evaluator.js";
import type { Expr } from "../expression/expr.js";

/** One column of a group's key. */
export interface GroupKey {
  readonly name: string;
  readonly expr: Expr;
  /** For a bin, the column that it is made from: rows whose least and greatest share a bin all do. */
  readonly binOf?: { readonly column: Expr; labelOf(stored: unknown): unknown };
}

/** Some rows with their groups. */
export interface Grouped {
  readonly rows: RowSlice;
  readonly evaluator: Evaluator;
  /** The slot of each row's group. */
  readonly slots: Int32Array;
  /** The slot that all the rows share, if that was known without reading them. */
  readonly only: number | undefined;
  /** How many groups there are so far. */
  readonly groups: number;
}

type Known = { readonly stored: unknown } | undefined;

/** Finds the group of each row. */
export class Grouper {
  readonly table: GroupTable;
  readonly #keys: readonly GroupKey[];
  #slots = new Int32Array(0);
  #ids = new Int32Array(0);
  /** The slot that `#slots` is filled with throughout, if it is. */
  #filledWith: number | undefined;
  /** Where one key is symbols and the rest are constant: by id plus one, the slot plus one. */
  #shortcut: { dictionary: Dictionary; constants: unknown[]; slots: Int32Array } | undefined;

  /** Groupers that share a table give equal keys the same slot. */
  constructor(keys: readonly GroupKey[], table = new GroupTable(keys.map(({ expr }) => expr.type))) {
    this.#keys = keys;
    this.table = table;
  }

  /** The result is valid until the next call. */
  assign(rows: RowSlice, evaluator: Evaluator): Grouped {
    if (this.#slots.length < rows.count) {
      this.#slots = new Int32Array(Math.min(BLOCK_ROWS, 2 * rows.count));
      this.#ids = new Int32Array(this.#slots.length);
      this.#filledWith = undefined;
    }
    const slots = this.#slots.subarray(0, rows.count);
    const known = this.#keys.map((key) => constantOf(key, rows, evaluator));
    const varying = this.#keys.filter((_, index) => !known[index]);
    const only = varying.length === 0 ? this.#slotsOf(known, [], 1)[0] : undefined;
    if (only === undefined) {
      const chunks = varying.map(({ expr }, index) => this.#read(expr, rows, evaluator, index === 0));
      if (chunks.length === 1 && "ids" in chunks[0]) this.#assignByIds(known, chunks[0], slots);
      else this.#slotsOf(known, chunks, rows.count, slots);
    } else if (only !== this.#filledWith) {
      this.#slots.fill(only);
    }
    this.#filledWith = only;
    return { rows, evaluator, slots, only, groups: this.table.size };
  }

  #read(expr: Expr, rows: RowSlice, evaluator: Evaluator, isFirst: boolean): KeyChunk {
    const symbols = evaluator.reader(expr).symbols?.(rows);
    if (!symbols) return evaluator.values(expr, rows);
    const ids = isFirst ? this.#ids.subarray(0, rows.count) : new Int32Array(rows.count);
    symbols.ids.fill(ids, 0, rows);
    return { ids, dictionary: symbols.dictionary };
  }

  /** `varying` has a chunk for each key that is not `known`. */
  #slotsOf(known: Known[], varying: KeyChunk[], count: number, slots: Int32Array = new Int32Array(count)): Int32Array {
    let next = 0;
    const chunks = this.#keys.map(({ expr: { type } }, index) => {
      if (!known[index]) return varying[next++];
      const chunk = newChunk(type, count);
      fillChunk(type, chunk, 0, count, known[index].stored);
      return chunk;
    });
    this.table.assignSlots(chunks, slots);
    return slots;
  }

  #assignByIds(known: Known[], { ids, dictionary }: SymbolIds, slots: Int32Array): void {
    const constants = known.map((each) => each?.stored);
    let shortcut = this.#shortcut;
    if (
      shortcut?.dictionary !== dictionary ||
      !shortcut.constants.every((value, i) => Object.is(value, constants[i]))
    ) {
      shortcut = { dictionary, constants, slots: new Int32Array(0) };
    }
    shortcut.slots = withRoom(shortcut.slots, dictionary.size + 1);
    this.#shortcut = shortcut;
    if (lookUp(ids, shortcut.slots, slots)) return;
    const unseen = unseenOf(ids, shortcut.slots);
    const found = this.#slotsOf(known, [{ ids: Int32Array.from(unseen), dictionary }], unseen.length);
    for (const [index, id] of unseen.entries()) shortcut.slots[id + 1] = found[index] + 1;
    lookUp(ids, shortcut.slots, slots);
  }
}

/** False if an id has no slot yet. */
function lookUp(ids: Int32Array, slotsById: Int32Array, slots: Int32Array): boolean {
  let signs = 0;
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row];
    const slot = (slotsById[(id + 1) & ~(id >> 31)] - 1) | 0;
    slots[row] = slot;
    signs |= slot;
  }
  return signs >= 0;
}

/** The ids that have no slot yet, once each, with -1 for null. */
function unseenOf(ids: Int32Array, slotsById: Int32Array): number[] {
  const unseen: number[] = [];
  for (let row = 0; row < ids.length; row++) {
    const index = Math.max(0, ids[row] + 1);
    if (slotsById[index] !== 0) continue;
    slotsById[index] = -1;
    unseen.push(index - 1);
  }
  return unseen;
}

function constantOf({ expr, binOf }: GroupKey, rows: RowSlice, evaluator: Evaluator): Known {
  const figures = binOf && evaluator.reader(binOf.column).figures?.(rows);
  if (!binOf || !figures || figures.nulls > 0) return evaluator.constant(expr, rows);
  const stored = binOf.labelOf(figures.min);
  return stored === binOf.labelOf(figures.max) ? { stored } : undefined;
}
