import { type Table, tableOver } from "../../database/table.js";
import { type KeyFilter, TableLocationProvider } from "../../locations/provider.js";
import type { TableLocation } from "../../locations/table-location.js";
import type { TableDefinition } from "../../schema/definition.js";
import { figuresOf } from "../overview/figures.js";
import type { TableWatch } from "../table-watch.js";

/** Lends a query locations that a subscription keeps fresh, which spares it a look at each of them on disk. */
class LentLocations extends TableLocationProvider {
  readonly #locations: readonly TableLocation[];

  constructor(definition: TableDefinition, locations: readonly TableLocation[]) {
    super(definition, { supportsSubscriptions: false, updateMode: "add-remove", locationUpdateMode: "append-only" });
    this.#locations = locations;
  }

  override refresh(filter?: KeyFilter): TableLocation[] {
    return this.#locations.filter(({ key }) => filter?.(key) ?? true);
  }

  protected discover(): void {}
}

/** A table's locations that have rows and can be read, in key order. */
export function readableLocations(watch: TableWatch): TableLocation[] {
  return watch.locationsInOrder().filter((location) => figuresOf(location).rows > 0);
}

/** The rows that these locations have now. Once the signal aborts, a query of them is given up. */
export function rowsOf(definition: TableDefinition, locations: readonly TableLocation[], signal: AbortSignal): Table {
  return tableOver(new LentLocations(definition, locations), signal).snapshot();
}
