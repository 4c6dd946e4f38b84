import { blockKernels } from "../../kernels/blocks.js";
import { BLOCK_ROWS, LANES, type NumberArray } from "../../kernels/lanes.js";
import { fillChunk, newChunk } from "../../rows/chunk.js";
import { gatherValues } from "../../rows/chunk-copy.js";
import { withRoom } from "../../rows/column-builder.js";
import type { Dictionary } from "../../rows/column-source.js";
import { offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import { GroupTable } from "../../sources/memory/group-table.js";
import type { KeyChunk, SymbolIds } from "../../sources/memory/key-words.js";
import type { Evaluator } from "../expression/evaluator.js";
import type { Expr } from "../expression/expr.js";
import { firstWhere } from "../expression/value-tests.js";
import { type Assignment, areFew, type FewGroups, Grouped, presentIn } from "./grouped.js";

/** One column of a group's key. */
export interface GroupKey {
  readonly name: string;
  readonly expr: Expr;
  /** For a bin, the column that it is made from: rows whose least and greatest share a bin all do. */
  readonly binOf?: { readonly column: Expr; labelOf(stored: unknown): unknown };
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

  /** The result is valid until the next call. A caller that `reduces` rows by group may never ask for each one's slot. */
  assign(rows: RowSlice, evaluator: Evaluator, reduces = false): Grouped {
    if (this.#slots.length < rows.count) {
      this.#slots = new Int32Array(Math.min(BLOCK_ROWS, 2 * rows.count));
      this.#ids = new Int32Array(this.#slots.length);
      this.#filledWith = undefined;
    }
    const assignment = this.#assign(rows, evaluator, this.#slots.subarray(0, rows.count), reduces);
    this.#filledWith = assignment.only;
    return new Grouped(rows, evaluator, assignment, this.table.size);
  }

  #assign(rows: RowSlice, evaluator: Evaluator, slots: Int32Array, reduces: boolean): Assignment {
    const known = this.#keys.map((key) => constantOf(key, rows, evaluator));
    const varying = this.#keys.filter((_, index) => !known[index]);
    if (varying.length === 0) {
      const only = known.length === 0 && this.table.size > 0 ? 0 : this.#slotsOf(known, [], 1)[0];
      if (only !== this.#filledWith) this.#slots.fill(only);
      return { only, slots: () => slots };
    }
    const chunks = varying.map((key, index) => this.#read(key, rows, evaluator, index === 0));
    const [{ binOf }, ...others] = varying;
    if (others.length === 0 && "ids" in chunks[0]) return this.#assignByIds(known, chunks[0], slots, reduces);
    const isInRuns = others.length === 0 && binOf && evaluator.reader(binOf.column).figures?.(rows)?.isOrdered;
    if (isInRuns) this.#assignRuns(known, chunks[0] as NumberArray, slots);
    else this.#slotsOf(known, chunks, rows.count, slots);
    return { slots: () => slots, few: () => fewAmong(slots, this.table.size) };
  }

  /** Labels that are in order are looked up once for each run. */
  #assignRuns(known: Known[], labels: NumberArray, slots: Int32Array): void {
    const starts: number[] = [];
    for (let row = 0; row < labels.length; row = endOfRun(labels, row)) starts.push(row);
    const distinct = labels.slice(0, starts.length);
    gatherValues(labels, 0, starts, distinct, 0);
    const found = this.#slotsOf(known, [distinct], starts.length);
    for (let run = 0; run < starts.length; run++) slots.fill(found[run], starts[run], starts[run + 1]);
  }

  #read(key: GroupKey, rows: RowSlice, evaluator: Evaluator, isFirst: boolean): KeyChunk {
    const reader = evaluator.reader(key.expr);
    const newIds = (): Int32Array => (isFirst ? this.#ids.subarray(0, rows.count) : new Int32Array(rows.count));
    const symbols = reader.symbols?.(rows);
    if (symbols) {
      const ids = newIds();
      symbols.ids.fill(ids, 0, rows);
      return { ids, dictionary: symbols.dictionary };
    }
    const dictionary = this.table.textsOf(this.#keys.indexOf(key));
    const texts = dictionary && reader.texts?.(rows);
    if (!texts) return evaluator.values(key.expr, rows);
    const ids = newIds();
    dictionary.assign(texts, offsetsOf(rows), ids);
    return { ids, dictionary };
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

  #assignByIds(known: Known[], { ids, dictionary }: SymbolIds, slots: Int32Array, reduces: boolean): Assignment {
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
    const slotsById = shortcut.slots;
    const slotsOf = (met: Int32Array, into: Int32Array): Int32Array => {
      if (lookUp(met, slotsById, into)) return into;
      const unseen = unseenOf(met, slotsById);
      const found = this.#slotsOf(known, [{ ids: Int32Array.from(unseen), dictionary }], unseen.length);
      for (const [index, id] of unseen.entries()) slotsById[id + 1] = found[index] + 1;
      lookUp(met, slotsById, into);
      return into;
    };
    if (!reduces || !areFew(dictionary.size + 1, ids.length)) {
      slotsOf(ids, slots);
      return { slots: () => slots };
    }
    // The ids themselves number the groups, so no row need be looked up.
    const local = { ids, base: -1, size: dictionary.size + 1 };
    const present = presentIn(local);
    const few = {
      local,
      present,
      slots: slotsOf(
        present.map((group) => group - 1),
        new Int32Array(present.length),
      ),
    };
    return { slots: () => slotsOf(ids, slots), few: () => few };
  }
}

/** Slots are given out in turn, so those of rows in time order tend to lie close together. */
function fewAmong(slots: Int32Array, groups: number): FewGroups | undefined {
  if (!areFew(1, slots.length)) return undefined;
  const { min, max } = areFew(groups, slots.length)
    ? { min: 0, max: groups - 1 }
    : blockKernels().figures(LANES.i32, slots);
  const local = { ids: slots, base: Number(min), size: Number(max) + 1 - Number(min) };
  if (!areFew(local.size, slots.length)) return undefined;
  const present = presentIn(local);
  return { local, present, slots: present.map((group) => group + local.base) };
}

/** Gallops, so that a short run costs little too. */
function endOfRun(labels: NumberArray, start: number): number {
  const label = labels[start];
  let step = 1;
  while (start + step < labels.length && labels[start + step] === label) step *= 2;
  return firstWhere(start + (step >> 1), Math.min(labels.length, start + step), (row) => labels[row] !== label);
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
