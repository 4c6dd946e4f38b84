import { locationKey, SPLAYED_KEY, type TableLocationKey } from "../locations/location-key.js";
import { TableLocationProvider } from "../locations/provider.js";
import { SplayedTableLocation } from "../locations/splayed-location.js";
import type { LocalStore } from "../locations/store.js";
import { Query } from "../query/query.js";
import { Stored } from "../query/steps/stored.js";
import type { TableDefinition } from "../schema/definition.js";
import { Table } from "./table.js";

const POLL_MILLIS = 100;

/** The one location in a folder, which need not be in a database. It is followed by polling. */
class FolderProvider extends TableLocationProvider {
  readonly #open: () => SplayedTableLocation;
  #location: SplayedTableLocation | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(definition: TableDefinition, open: () => SplayedTableLocation) {
    super(definition, { supportsSubscriptions: true, updateMode: "add-remove", locationUpdateMode: "append-only" });
    this.#open = open;
  }

  /** The definition as of the last look, in which a column may have been widened. */
  get latest(): TableDefinition | undefined {
    const location = this.#location;
    return location && !location.error ? location.checkpoint.description.definition : undefined;
  }

  protected discover(): void {
    this.#location?.refresh();
    if (this.#location && !this.#location.isRemoved) return;
    const location = this.#open();
    location.refresh();
    if (!location.isRemoved) this.#location = this.addLocation(location) as SplayedTableLocation;
  }

  protected override activate(): void {
    this.#timer = setInterval(() => {
      try {
        this.refresh();
      } catch (error) {
        this.fail(error as Error);
      }
    }, POLL_MILLIS);
  }

  protected override deactivate(): void {
    clearInterval(this.#timer);
  }
}

/** The location that is in the store's own folder, as a table. */
export function locationTable(store: LocalStore): Table {
  const open = (key: TableLocationKey): SplayedTableLocation => new SplayedTableLocation(store, store.root, key, false);
  const { definition, partition } = open(SPLAYED_KEY).checkpoint.description;
  const key = locationKey(definition, { stream: null, partition }) ?? SPLAYED_KEY;
  const provider = new FolderProvider(definition, () => open(key));
  return new Table(new Query(new Stored({ provider, latest: () => provider.latest }), {}));
}
