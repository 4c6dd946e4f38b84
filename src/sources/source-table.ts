import type { KeyFilter, LocationsUpdate, ProviderListener, TableLocationProvider } from "../locations/provider.js";
import { type TableAttributes, tableAttributes } from "../locations/update-mode.js";
import { type ManagerUpdate, RegionedColumnSourceManager } from "./manager.js";

/** A provider's locations as they are now, mapped into one row-key space. Those that `filter` rejects stay unopened. */
export function mapLocations(provider: TableLocationProvider, filter?: KeyFilter): RegionedColumnSourceManager {
  const manager = new RegionedColumnSourceManager(provider.definition);
  try {
    for (const location of provider.refresh(filter)) manager.addLocation(location);
    manager.initialize();
    return manager;
  } finally {
    // The provider keeps its locations open, and a view that nobody has to close must not keep them longer.
    manager.release();
  }
}

/**
 * A provider's locations, followed. Changes are not queued: `next` finds all that have happened since it was last
 * called, so a slow consumer gets larger updates and holds no more memory.
 */
export class SourceTable {
  /** Initialized with the rows that there were when this was made. */
  readonly manager: RegionedColumnSourceManager;
  readonly attributes: TableAttributes;
  readonly #provider: TableLocationProvider;
  readonly #subscriber: ProviderListener;
  #hasChanged = false;
  #isClosed = false;
  #wake: (() => void) | undefined;

  /** Until it is closed, it keeps the process alive. */
  constructor(provider: TableLocationProvider, filter?: KeyFilter) {
    const stir = (): void => {
      this.#hasChanged = true;
      this.#wake?.();
    };
    const manager = new RegionedColumnSourceManager(provider.definition, { changed: stir, failed: stir });
    const apply = ({ added, removed }: LocationsUpdate): void => {
      for (const { key } of removed) manager.removeLocationKey(key);
      for (const location of added) if (!filter || filter(location.key)) manager.addLocation(location);
    };
    this.manager = manager;
    this.attributes = tableAttributes(provider.updateMode, provider.locationUpdateMode);
    this.#provider = provider;
    this.#subscriber = { updated: apply, failed: (error) => manager.deliverError(error) };
    try {
      if (provider.supportsSubscriptions) provider.subscribe(this.#subscriber);
      else apply({ added: provider.refresh(filter), removed: [] });
      manager.initialize();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Waits until rows have come, gone or been merged. Undefined once it is closed, or if the table can never change. */
  async next(): Promise<ManagerUpdate | undefined> {
    while (!this.#isClosed && this.#provider.supportsSubscriptions && !this.attributes.isStatic) {
      if (!this.#hasChanged) {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
        continue;
      }
      this.#hasChanged = false;
      const update = this.manager.refresh();
      if (update.added.size + update.removed.size > 0 || update.isRenumbered) return update;
    }
    return undefined;
  }

  /** Stops following, and ends a `next` that is waiting. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#provider.unsubscribe(this.#subscriber);
    this.manager.release();
    this.#wake?.();
  }
}
