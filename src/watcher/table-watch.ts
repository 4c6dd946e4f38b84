import { compareKeys } from "../locations/location-key.js";
import type { ProviderListener, TableLocationProvider } from "../locations/provider.js";
import type { LocationListener, TableLocation } from "../locations/table-location.js";
import type { TableDefinition } from "../schema/definition.js";

/** Tells of each location of one table that comes, changes, fails or goes. */
export class TableWatch {
  /** The latest, which may have columns that the provider's lacks. */
  definition: TableDefinition;
  readonly #provider: TableLocationProvider;
  readonly #locations = new Set<TableLocation>();
  readonly #providerListener: ProviderListener;
  readonly #locationListener: LocationListener;

  /** `changed` hears at once of every location that there is. */
  constructor(
    provider: TableLocationProvider,
    changed: (location: TableLocation) => void,
    failed: (error: Error) => void,
  ) {
    this.definition = provider.definition;
    this.#provider = provider;
    this.#locationListener = { updated: changed, failed: (_, location) => changed(location), removed: () => {} };
    this.#providerListener = {
      failed,
      updated: ({ added, removed }) => {
        for (const location of removed) {
          this.#locations.delete(location);
          changed(location);
        }
        for (const location of added) {
          this.#locations.add(location);
          location.subscribe(this.#locationListener);
        }
      },
    };
    provider.subscribe(this.#providerListener);
  }

  /** The locations that there are, those that cannot be read included. */
  get locations(): ReadonlySet<TableLocation> {
    return this.#locations;
  }

  /** The same, in key order. */
  locationsInOrder(): TableLocation[] {
    return [...this.#locations].sort((a, b) => compareKeys(a.key, b.key));
  }

  /** Reports every location as removed, for a table that is gone, and stops. */
  removeAll(): void {
    for (const { key } of [...this.#locations]) this.#provider.removeLocationKey(key);
    this.close();
  }

  close(): void {
    this.#provider.unsubscribe(this.#providerListener);
    for (const location of this.#locations) location.unsubscribe(this.#locationListener);
  }
}
