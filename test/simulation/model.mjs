// What the table may hold at one moment, as plain arrays. A model is never changed, so a power cut can keep its own.
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";

const EMPTY = { ids: [], details: {} };
const NO_HISTORY = { states: [EMPTY], flushed: 0, forced: 0 };

export class Model {
  /** By partition: every state at the end of a transaction, and the latest known to be flushed and forced. */
  locations = new Map();
  /** The transactions with a position, for replay, and the highest that is known to be forced. */
  log = [];
  forcedPosition = null;
  /** The import that was started last, and whether it is known to have been committed. */
  lastImport = undefined;
  isDefined = false;

  constructor(schema) {
    this.schema = schema;
  }

  with(changes) {
    return Object.assign(new Model(this.schema), this, changes);
  }

  latest(partition) {
    return (this.locations.get(partition) ?? NO_HISTORY).states.at(-1);
  }

  /** Adds rows as one step in each of their locations. Rows that a location has already are a replay. */
  append(ids, { details = {}, replace = false } = {}) {
    const locations = new Map(this.locations);
    for (const partition of new Set(ids.map(this.schema.partitionOf))) {
      const history = locations.get(partition) ?? NO_HISTORY;
      const before = replace ? EMPTY : history.states.at(-1);
      const added = ids.filter((id) => this.schema.partitionOf(id) === partition);
      if (before.ids.includes(added[0])) continue;
      const state = { ids: before.ids.concat(added), details: { ...before.details, ...details } };
      locations.set(partition, { ...history, states: [...history.states, state] });
    }
    return this.with({ locations });
  }

  /** Lets a location be seen empty, as it is between being replaced and getting its first rows. */
  emptied(partition) {
    const history = this.locations.get(partition) ?? NO_HISTORY;
    return this.with({
      locations: new Map(this.locations).set(partition, { ...history, states: [...history.states, EMPTY] }),
    });
  }

  /** Notes that what `earlier` had, in these partitions, is now `flushed` or `forced`. */
  reached(level, earlier, partitions) {
    const locations = new Map(this.locations);
    for (const partition of partitions) {
      const history = locations.get(partition);
      const index = (earlier.locations.get(partition)?.states.length ?? 0) - 1;
      if (history) locations.set(partition, { ...history, [level]: Math.max(history[level], index) });
    }
    return this.with({ locations });
  }

  /** Checks that what was observed is a state no older than `level`, and returns the model that goes on from there. */
  check(observed, level) {
    const locations = new Map();
    for (const partition of new Set([...this.locations.keys(), ...observed.keys()])) {
      const history = this.locations.get(partition) ?? NO_HISTORY;
      const { columns = { Id: [] }, details = {} } = observed.get(partition) ?? {};
      const index = history.states.findLastIndex((state) => isDeepStrictEqual(state.ids, columns.Id));
      assert.ok(index >= 0, `${partition} has ${columns.Id.length} rows that are not a prefix of whole transactions`);
      assert.ok(index >= Math.max(history.forced, history[level]), `${partition} has lost rows that were ${level}`);
      assert.deepEqual(details, history.states[index].details, `${partition} has the import state of other rows`);
      this.#checkValues(columns);
      locations.set(partition, { ...history, states: history.states.slice(0, index + 1), flushed: index });
    }
    return this.with({ locations });
  }

  /** Every row of a short location, and rows spread over a long one. */
  #checkValues(columns) {
    const { length } = columns.Id;
    for (let row = 0; row < length; row += row < 50 || row > length - 400 ? 1 : 331) {
      const wanted = this.schema.rowOf(columns.Id[row]);
      for (const name in columns) assert.deepEqual(columns[name][row], wanted[name] ?? null, `${name} of row ${row}`);
    }
  }

  has(id) {
    return this.latest(this.schema.partitionOf(id)).ids.includes(id);
  }
}
