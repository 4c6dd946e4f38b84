import { blockKernels } from "../../kernels/blocks.js";
import { type FewGroups, groupKernels } from "../../kernels/groups.js";
import { BLOCK_ROWS, LANES, type NumberArray, type Scalar } from "../../kernels/lanes.js";
import { fillChunk, newChunk } from "../../rows/chunk.js";
import { withRoom } from "../../rows/column-builder.js";
import type { ColumnReader, Dictionary } from "../../rows/column-source.js";
import { offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import { GroupTable } from "../../sources/memory/group-table.js";
import type { KeyChunk } from "../../sources/memory/key-words.js";
import type { Evaluator } from "../expression/evaluator.js";
import type { Expr } from "../expression/expr.js";
import { firstWhere } from "../expression/value-tests.js";
import { staged } from "../staging.js";
import { type Assignment, areFew, Grouped } from "./grouped.js";

/** A bin's label, and the first stored value past it. */
export interface Bin {
  readonly label: Scalar;
  readonly end: Scalar;
}

/** One column of a group's key. */
export interface GroupKey {
  readonly name: string;
  readonly expr: Expr;
  /** For a bin, the column that it is made from, and the bin of one of that column's values. */
  readonly binOf?: { readonly column: Expr; binAt(stored: Scalar): Bin };
}

type Known = { readonly stored: unknown } | undefined;

const ONE_RUN = [0];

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

  /** The result is valid until the next call or, for a caller that `reduces` rows by group, that of any grouper. */
  assign(rows: RowSlice, evaluator: Evaluator, reduces = false): Grouped {
    if (this.#slots.length < rows.count) {
      this.#slots = new Int32Array(Math.min(BLOCK_ROWS, 2 * rows.count));
      this.#ids = new Int32Array(this.#slots.length);
      this.#filledWith = undefined;
    }
    const known = this.#keys.map((key) => constantOf(key, rows, evaluator));
    const isReduced = reduces && areFew(1, rows.count);
    const assignment = known.includes(undefined)
      ? this.#assignVarying(known, rows, evaluator, isReduced)
      : this.#assignConstant(known, rows.count);
    return new Grouped(rows, evaluator, assignment, this.table.size);
  }

  #assignConstant(known: Known[], count: number): Assignment {
    const only = known.length === 0 && this.table.size > 0 ? 0 : this.#slotsOf(known, [], 1)[0];
    if (only !== this.#filledWith) this.#slots.fill(only);
    this.#filledWith = only;
    return { only, slots: this.#slots.subarray(0, count), runs: ONE_RUN };
  }

  #assignVarying(known: Known[], rows: RowSlice, evaluator: Evaluator, isReduced: boolean): Assignment {
    this.#filledWith = undefined;
    const slots = (isReduced ? groupKernels().slots : this.#slots).subarray(0, rows.count);
    const varying = this.#keys.filter((_, index) => !known[index]);
    const [{ expr, binOf }] = varying;
    if (varying.length === 1 && binOf && evaluator.reader(binOf.column).figures?.(rows)?.isOrdered) {
      const times = evaluator.values(binOf.column, rows) as NumberArray;
      return this.#assignRuns(known, varying[0], times, slots, isReduced);
    }
    const symbols = varying.length === 1 && isReduced ? evaluator.reader(expr).symbols?.(rows) : undefined;
    if (symbols && areFew(symbols.dictionary.size + 1, rows.count)) {
      this.#assignInKernel(known, symbols.dictionary, symbols.ids, rows);
    } else {
      const chunks = varying.map((key, index) => this.#read(key, rows, evaluator, index === 0));
      const [first] = chunks;
      const isDirect = known.length === 1 && "ids" in first && first.dictionary === this.table.textsOf(0);
      if (chunks.length === 1 && "ids" in first && !isDirect)
        this.#assignByIds(known, first.dictionary, first.ids, slots);
      else this.#slotsOf(known, chunks, rows.count, slots);
    }
    return { slots, few: isReduced ? fewAmong(slots, rows.count, this.table.size) : undefined };
  }

  /** Times that are in order are put in their bins a run at a time. */
  #assignRuns(known: Known[], key: GroupKey, times: NumberArray, slots: Int32Array, isReduced: boolean): Assignment {
    const { binAt } = key.binOf as Required<GroupKey>["binOf"];
    const runs: number[] = [];
    const labels: Scalar[] = [];
    for (let row = 0; row < times.length; ) {
      const { label, end } = binAt(times[row]);
      runs.push(row);
      labels.push(label);
      row = endOfRun(times, row, end);
    }
    const chunk = newChunk(key.expr.type, runs.length);
    for (let run = 0; run < runs.length; run++) chunk[run] = labels[run];
    const found = this.#slotsOf(known, [chunk], runs.length);
    for (let run = 0; run < runs.length; run++) slots.fill(found[run], runs[run], runs[run + 1]);
    return { slots, runs, few: isReduced ? fewAmong(found, times.length, Infinity) : undefined };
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

  #assignByIds(known: Known[], dictionary: Dictionary, ids: Int32Array, slots: Int32Array): void {
    const slotsById = this.#slotsById(known, dictionary);
    while (!lookUp(ids, slotsById, slots)) this.#learn(known, dictionary, ids, slotsById);
  }

  #assignInKernel(known: Known[], dictionary: Dictionary, ids: ColumnReader, rows: RowSlice): void {
    const slotsById = this.#slotsById(known, dictionary).subarray(0, dictionary.size + 1);
    const address = staged(ids, LANES.i32, rows);
    while (!groupKernels().lookUp(address, rows.count, slotsById)) {
      this.#learn(known, dictionary, blockKernels().values(LANES.i32, rows.count, address) as Int32Array, slotsById);
    }
  }

  #slotsById(known: Known[], dictionary: Dictionary): Int32Array {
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
    return shortcut.slots;
  }

  /** Finds the slots of those ids that have none yet. */
  #learn(known: Known[], dictionary: Dictionary, ids: Int32Array, slotsById: Int32Array): void {
    const unseen = unseenOf(ids, slotsById);
    const found = this.#slotsOf(known, [{ ids: unseen, dictionary }], unseen.length);
    for (let at = 0; at < unseen.length; at++) slotsById[unseen[at] + 1] = found[at] + 1;
  }
}

/** Slots are given out in turn, so those of rows in time order tend to lie close together. */
function fewAmong(slots: Int32Array, rows: number, groups: number): FewGroups | undefined {
  if (areFew(groups, rows)) return { rows, base: 0, size: groups };
  const { min, max } = blockKernels().figures(LANES.i32, slots) as { min: number; max: number };
  return areFew(max + 1 - min, rows) ? { rows, base: min, size: max + 1 - min } : undefined;
}

/** The first row after `start` whose time is `end` or later. It gallops, so that a short run costs little too. */
function endOfRun(times: NumberArray, start: number, end: Scalar): number {
  let step = 1;
  while (start + step < times.length && times[start + step] < end) step *= 8;
  return firstWhere(start + 1 + (step >> 3), Math.min(times.length, start + step), (row) => times[row] >= end);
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
function unseenOf(ids: Int32Array, slotsById: Int32Array): Int32Array {
  const unseen: number[] = [];
  for (let row = 0; row < ids.length; row++) {
    const index = Math.max(0, ids[row] + 1);
    if (slotsById[index]) continue;
    slotsById[index] = -1;
    unseen.push(index - 1);
  }
  return Int32Array.from(unseen);
}

function constantOf({ expr, binOf }: GroupKey, rows: RowSlice, evaluator: Evaluator): Known {
  const figures = binOf && evaluator.reader(binOf.column).figures?.(rows);
  if (!binOf || !figures || figures.nulls > 0) return evaluator.constant(expr, rows);
  const { label, end } = binOf.binAt(figures.min);
  return figures.max < end ? { stored: label } : undefined;
}
