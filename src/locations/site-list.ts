import { join, sep } from "node:path";
import { hasCode } from "../errors.js";
import { parseLocationLock, SIZE_FILE, type TableLayout } from "../format/layout.js";
import { decodeName, decodePartition, encodePartition, isAbbreviated } from "../format/names.js";
import { newestOf, type SlotRecord } from "../format/slots.js";
import type { TableDefinition } from "../schema/definition.js";
import { compareKeys, locationKey, SPLAYED_KEY, type TableLocationKey } from "./location-key.js";
import { readSlots, StoredCheckpoint } from "./size-file.js";
import type { SplayedTableLocation } from "./splayed-location.js";
import type { LocalStore } from "./store.js";

/** A folder where a location of the table could be. Tables share partition folders, so there may be none. */
export interface Site {
  readonly key: TableLocationKey;
  readonly folder: string;
  /** Null if there was none when last looked for, and undefined before that. */
  location?: SplayedTableLocation | null;
}

/** Turns folder names into sites. Anything whose name we would not have written is someone else's, and is ignored. */
export class SiteList {
  readonly #store: LocalStore;
  readonly #definition: TableDefinition;
  readonly #layout: TableLayout;
  /** By the names of the stream's and the partition's folder. */
  readonly #sites = new Map<string, Site>();

  constructor(store: LocalStore, definition: TableDefinition) {
    this.#store = store;
    this.#definition = definition;
    this.#layout = store.layout(definition);
    if (!definition.partitionBy)
      this.#sites.set("", { key: SPLAYED_KEY, folder: this.#layout.locationFolder(SPLAYED_KEY) });
  }

  /** Every site on disk, and any that has vanished with a location in it, in descending key order. */
  all(): Site[] {
    if (!this.#definition.partitionBy) return [...this.#sites.values()];
    const { files } = this.#store;
    const { partitionsFolder } = this.#layout;
    const found = new Set<Site>();
    for (const streamName of files.list(partitionsFolder)) {
      const stream = decodeName(streamName);
      if (stream === undefined) continue;
      for (const partitionName of files.list(join(partitionsFolder, streamName))) {
        const site = this.#site(stream, streamName, partitionName);
        if (site) found.add(site);
      }
    }
    for (const [path, site] of this.#sites) {
      if (site.location) found.add(site);
      else if (!found.has(site)) this.#sites.delete(path);
    }
    return descending([...found]);
  }

  /** The site that a lock is for, if it is a location's lock. */
  ofLock(lockName: string): Site | undefined {
    const names = parseLocationLock(lockName);
    if (!names || names.length === 0 || !this.#definition.partitionBy) return names && this.#sites.get("");
    const stream = decodeName(names[0]);
    return stream === undefined ? undefined : this.#site(stream, ...names);
  }

  /** The sites that writers have open, in descending key order. */
  locked(): Site[] {
    const names = this.#store.files.disk.lockedNames(this.#layout.locksFolder);
    return descending(names.flatMap((name) => this.ofLock(name) ?? []));
  }

  #site(stream: string, streamName: string, partitionName: string): Site | undefined {
    const path = streamName + sep + partitionName;
    const known = this.#sites.get(path);
    if (known) return known;
    const folder = this.#layout.partitionsFolder + sep + path + sep + this.#layout.folderName;
    const partition = isAbbreviated(partitionName)
      ? this.#longValue(folder, partitionName)
      : decodePartition(partitionName);
    const key = partition === undefined ? undefined : locationKey(this.#definition, { stream, partition });
    if (key) this.#sites.set(path, { key, folder });
    return this.#sites.get(path);
  }

  /** A value too long for a folder's name is in the checkpoint. */
  #longValue(folder: string, partitionName: string): string | null | undefined {
    const file = join(folder, SIZE_FILE);
    try {
      if (this.#store.files.kindOf(folder) !== "folder") return undefined;
      const slots = readSlots(this.#store.files, file);
      if (!slots) return partitionName;
      const { partition } = new StoredCheckpoint(newestOf(slots) as SlotRecord, file).checkpoint.description;
      return encodePartition(partition) === partitionName ? partition : undefined;
    } catch (error) {
      // The location must not go unnoticed: under this stand-in for its value, it will report the damage itself.
      if (hasCode(error, "DAMAGED", "NEWER_FORMAT")) return partitionName;
      throw error;
    }
  }
}

/**
 * A writer flushes yesterday before today. Reading today first means that whoever sees a row of today also sees the
 * rows that were flushed before it.
 */
export function descending<S extends Pick<Site, "key">>(sites: S[]): S[] {
  return sites.sort((a, b) => compareKeys(b.key, a.key));
}
