import { quote, SplayedError } from "../errors.js";
import type { LocationAddress } from "../format/layout.js";
import type { TableDefinition } from "../schema/definition.js";
import { addressId, compareKeys, type TableLocationKey } from "./location-key.js";
import type { LocationHost, TableLocation } from "./table-location.js";
import type { UpdateMode } from "./update-mode.js";

/** Locations that came and went together. Apply `removed` first: a key that is in both was replaced. */
export interface LocationsUpdate {
  readonly added: readonly TableLocation[];
  readonly removed: readonly TableLocation[];
}

/** Hears of a table's locations: first all that exist, then each change once, and last at most one error. */
export interface ProviderListener {
  updated(update: LocationsUpdate): void;
  failed(error: Error): void;
}

/** Chooses locations by their keys alone. */
export type KeyFilter = (key: TableLocationKey) => boolean;

/** What a provider promises. It is held to it. */
export interface ProviderTraits {
  readonly supportsSubscriptions: boolean;
  /** How the set of locations may change. */
  readonly updateMode: UpdateMode;
  /** How the rows of each may change. */
  readonly locationUpdateMode: UpdateMode;
}

/**
 * Finds a table's locations. To supply them from elsewhere, extend it: `discover` reports what there is through
 * `addLocation` and `removeLocationKey`, and `activate` starts doing so unasked.
 */
export abstract class TableLocationProvider implements ProviderTraits {
  readonly definition: TableDefinition;
  readonly supportsSubscriptions: boolean;
  readonly updateMode: UpdateMode;
  readonly locationUpdateMode: UpdateMode;
  readonly #locations = new Map<string, TableLocation>();
  readonly #listeners = new Set<ProviderListener>();
  /** What the open transaction has done so far. */
  #pending: { added: Set<TableLocation>; removed: TableLocation[] } | undefined;
  #outbox: { listener: ProviderListener; update: LocationsUpdate }[] = [];
  #lastKey: TableLocationKey | undefined;
  #isInitialized = false;
  /** How many listeners it and its locations have between them. */
  #interest = 0;
  readonly #host: LocationHost;

  constructor(definition: TableDefinition, traits: ProviderTraits) {
    this.definition = definition;
    this.supportsSubscriptions = traits.supportsSubscriptions;
    this.updateMode = traits.updateMode;
    this.locationUpdateMode = traits.locationUpdateMode;
    this.#host = {
      supportsSubscriptions: traits.supportsSubscriptions,
      interestChanged: (change) => this.#changeInterest(change),
      checkResize: (location, size) => this.#checkResize(location, size),
      removed: (location) => this.#forget(location),
    };
  }

  /** Whether every location has been looked for at least once. */
  get isInitialized(): boolean {
    return this.#isInitialized;
  }

  /** Looks for changes now, and returns the locations in key order. With a filter, others need not be opened. */
  refresh(filter?: KeyFilter): TableLocation[] {
    // A provider that promises no additions must find everything the first time.
    const isPartial = filter !== undefined && this.updateMode !== "static" && this.updateMode !== "append-only";
    this.transaction(() => this.discover(isPartial ? filter : undefined));
    this.#isInitialized ||= !isPartial;
    return this.#inOrder(filter);
  }

  /** Refreshes, unless that has been done. */
  ensureInitialized(): this {
    if (!this.#isInitialized) this.refresh();
    return this;
  }

  /** The known keys, in order. */
  locationKeys(filter?: KeyFilter): TableLocationKey[] {
    this.ensureInitialized();
    return this.#inOrder(filter).map(({ key }) => key);
  }

  /** Whether a location is known at this address. */
  hasLocationKey(address: LocationAddress): boolean {
    return this.locationIfPresent(address) !== undefined;
  }

  /** The location at this address, if one is known. */
  locationIfPresent(address: LocationAddress): TableLocation | undefined {
    return this.ensureInitialized().#locations.get(addressId(address));
  }

  /** Removes a location, telling its listeners and the provider's. Its storage is not touched. */
  removeLocationKey(address: LocationAddress): void {
    const location = this.#locations.get(addressId(address));
    if (location && this.updateMode !== "add-remove") throw this.#breach(`lost ${describe(address)}`, this.updateMode);
    location?.markRemoved();
  }

  /** Gives the listener every location at once, even if there are none, and from then on each change. */
  subscribe(listener: ProviderListener): void {
    if (!this.supportsSubscriptions) throw new SplayedError("BAD_STATE", "This provider takes no subscriptions.");
    if (this.#listeners.has(listener)) throw new SplayedError("BAD_STATE", "That listener is subscribed already.");
    if (this.#pending) throw new SplayedError("BAD_STATE", "A listener cannot subscribe in the middle of a change.");
    const added = this.refresh();
    this.#listeners.add(listener);
    this.#changeInterest(1);
    listener.updated({ added, removed: [] });
  }

  /** Forgets a listener. */
  unsubscribe(listener: ProviderListener): void {
    if (this.#listeners.delete(listener)) this.#changeInterest(-1);
  }

  /** Reports the locations that there are now, and refreshes each. It may skip those that `filter` rejects. */
  protected abstract discover(filter: KeyFilter | undefined): void;

  /** Starts watching for changes. Called when the first listener comes, whether to the provider or to a location. */
  protected activate(): void {}

  /** Stops watching. Called when the last listener leaves. */
  protected deactivate(): void {}

  /** @internal Hears that a location has gone, in time to add what takes its place to the same update. */
  protected forgot(_location: TableLocation): void {}

  /** @internal As {@link locationIfPresent}, with no first refresh. */
  protected known(address: LocationAddress): TableLocation | undefined {
    return this.#locations.get(addressId(address));
  }

  /** Groups the additions and removals that `work` makes, so that listeners get them as one update. */
  protected transaction(work: () => void): void {
    if (this.#pending) {
      work();
      return;
    }
    const pending = { added: new Set<TableLocation>(), removed: [] };
    this.#pending = pending;
    try {
      work();
    } finally {
      this.#pending = undefined;
      if (this.#listeners.size > 0 && pending.added.size + pending.removed.length > 0) {
        this.#deliver({ added: inKeyOrder([...pending.added]), removed: pending.removed });
      }
      for (const location of pending.removed as TableLocation[]) location.release();
    }
  }

  /** Adds a location, unless one is known at its key. Returns the one that stands there. */
  protected addLocation(location: TableLocation): TableLocation {
    const { key } = location;
    const id = addressId(key);
    const known = this.#locations.get(id);
    if (known) return known;
    const isLast = !this.#lastKey || compareKeys(this.#lastKey, key) < 0;
    if (this.#isInitialized && (this.updateMode === "static" || (this.updateMode === "append-only" && !isLast))) {
      throw this.#breach(`gained ${describe(key)}`, this.updateMode);
    }
    if (isLast) this.#lastKey = key;
    location.host = this.#host;
    location.retain();
    this.#locations.set(id, location);
    this.transaction(() => this.#pending?.added.add(location));
    return location;
  }

  /** Ends every subscription to the provider with an error. */
  protected fail(error: Error): void {
    for (const listener of [...this.#listeners]) {
      this.unsubscribe(listener);
      listener.failed(error);
    }
  }

  #inOrder(filter: KeyFilter | undefined): TableLocation[] {
    const all = [...this.#locations.values()];
    return inKeyOrder(filter ? all.filter(({ key }) => filter(key)) : all);
  }

  #forget(location: TableLocation): void {
    this.#locations.delete(addressId(location.key));
    this.transaction(() => {
      // One that comes and goes within a transaction is never heard of.
      if (this.#pending?.added.delete(location)) location.release();
      else this.#pending?.removed.push(location);
      this.forgot(location);
    });
  }

  /** A listener may make changes of its own. They wait until every listener has had the update before them. */
  #deliver(update: LocationsUpdate): void {
    const isDelivering = this.#outbox.length > 0;
    for (const listener of this.#listeners) this.#outbox.push({ listener, update });
    if (isDelivering) return;
    try {
      for (const next of this.#outbox) if (this.#listeners.has(next.listener)) next.listener.updated(next.update);
    } finally {
      this.#outbox = [];
    }
  }

  #changeInterest(change: 1 | -1): void {
    this.#interest += change;
    if (this.#interest === 0) this.deactivate();
    else if (this.#interest === 1 && change === 1) this.activate();
  }

  #checkResize({ key, size: before }: TableLocation, size: number): void {
    const mode = this.locationUpdateMode;
    if (before === null || size === before || mode === "add-remove" || (size > before && mode !== "static")) return;
    throw this.#breach(`had ${before} rows in ${describe(key)} and now has ${size}`, mode);
  }

  #breach(what: string, mode: UpdateMode): SplayedError {
    const table = this.definition.name;
    const message = `Table ${quote(table)} ${what}, which its provider's ${mode} mode does not allow.`;
    return new SplayedError("BAD_STATE", message, { table });
  }
}

function inKeyOrder(locations: TableLocation[]): TableLocation[] {
  return locations.sort((a, b) => compareKeys(a.key, b.key));
}

function describe({ stream, partition }: LocationAddress): string {
  return stream === null ? "its location" : `partition ${quote(partition)} of stream ${quote(stream)}`;
}
