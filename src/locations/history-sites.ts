import { join } from "node:path";
import { hasCode } from "../errors.js";
import type { TableLayout } from "../format/layout.js";
import { decodePartition, isAbbreviated } from "../format/names.js";
import type { TableDefinition } from "../schema/definition.js";
import { findManifest, type HistoryLocation } from "./history-location.js";
import { historyKey, locationKey, SPLAYED_KEY, type TableLocationKey } from "./location-key.js";
import { descending } from "./site-list.js";
import type { LocalStore } from "./store.js";

/** A folder where the history of a partition could be. */
export interface HistorySite {
  readonly key: TableLocationKey;
  readonly folder: string;
  location?: HistoryLocation;
}

/** Turns the names in a table's history folder into sites. Anything that we would not have named is ignored. */
export class HistorySites {
  readonly #store: LocalStore;
  readonly #definition: TableDefinition;
  readonly #layout: TableLayout;
  /** By folder. */
  readonly #sites = new Map<string, HistorySite>();

  constructor(store: LocalStore, definition: TableDefinition) {
    this.#store = store;
    this.#definition = definition;
    this.#layout = store.layout(definition);
  }

  /** Whether the table has any history, or had when it was last looked at. Asking is much cheaper than listing. */
  get mayExist(): boolean {
    return this.#sites.size > 0 || this.#store.files.kindOf(this.#layout.historyFolder) === "folder";
  }

  /** The site for the partition that a key is in. */
  of(key: TableLocationKey): HistorySite {
    const folder = this.#layout.partitionHistory(this.#definition.partitionBy?.column, key.partition);
    const site = this.#sites.get(folder) ?? { key: historyKey(key), folder };
    this.#sites.set(folder, site);
    return site;
  }

  /** Every site on disk, and any that has vanished with a location in it, in descending key order. */
  all(): HistorySite[] {
    if (!this.mayExist) return [];
    if (!this.#definition.partitionBy) return [this.of(SPLAYED_KEY)];
    const found = new Set(
      this.#store.files.list(this.#layout.historyFolder).flatMap((name) => this.#named(name) ?? []),
    );
    for (const [folder, site] of this.#sites) {
      if (site.location) found.add(site);
      else if (!found.has(site)) this.#sites.delete(folder);
    }
    return descending([...found]);
  }

  #named(name: string): HistorySite | undefined {
    const folder = join(this.#layout.historyFolder, name);
    if (this.#sites.has(folder)) return this.#sites.get(folder);
    const prefix = this.#layout.partitionHistory(this.#definition.partitionBy?.column, "");
    if (!folder.startsWith(prefix)) return undefined;
    const value = folder.slice(prefix.length);
    const partition =
      value === "" ? "" : isAbbreviated(value) ? this.#longValue(folder, value) : decodePartition(value);
    const key = partition === undefined ? undefined : locationKey(this.#definition, { stream: null, partition });
    if (key) this.#sites.set(folder, { key: historyKey(key), folder });
    return this.#sites.get(folder);
  }

  /** A value too long for a folder's name is in the manifest. If that is damaged, the location will say so itself. */
  #longValue(folder: string, standIn: string): string | null | undefined {
    try {
      return findManifest(this.#store.files, folder)?.partition;
    } catch (error) {
      if (hasCode(error, "DAMAGED", "NEWER_FORMAT")) return standIn;
      throw error;
    }
  }
}
