import { isAbsorbed } from "../append/absorbed.js";
import { findLocation } from "../append/recovery.js";
import { readStreamFile, recordedStreams } from "../append/stream-records.js";
import { hasCode } from "../errors.js";
import type { Manifest } from "../format/manifest.js";
import { damaged } from "../io/io-error.js";
import { findManifest, HistoryLocation } from "../locations/history-location.js";
import type { Site } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import { compareText } from "../schema/compare.js";
import { splitTableName, type TableDefinition, type TableName } from "../schema/definition.js";
import { inspectHistory } from "./history/inspect.js";
import { type Inspection, inspectLocation } from "./inspect-location.js";
import { type Partition, partitionsOf } from "./partitions.js";
import { checkSpareSlots, type Finding, findingOf, type Problem } from "./problem.js";
import { locationFolders } from "./table-folders.js";

/** What `verify` read, and what it found wrong. */
export interface VerifyResult {
  readonly tables: number;
  readonly locations: number;
  readonly rows: number;
  /** Empty if all is well. */
  readonly problems: readonly Problem[];
}

/** Checks every checksum and invariant of a table, or of all of them. It only reads, and writers may go on. */
export async function verify(store: LocalStore, table?: string): Promise<VerifyResult> {
  const folders = locationFolders(store);
  const names = table === undefined ? [...new Set([...store.catalog.names(), ...folders.keys()])] : [table];
  const result = { tables: names.length, locations: 0, rows: 0, problems: [] as Problem[] };
  for (const given of names.sort(compareText)) {
    const name = splitTableName(given);
    const fullName = `${name.namespace}.${name.table}`;
    const { definition, findings } = inspectDefinition(store, name, folders.has(fullName));
    for (const stream of recordedStreams(store, name)) findings.push(...inspectStream(store, name, stream));
    for (const partition of definition ? partitionsOf(store, definition) : []) {
      for (const { rows, findings: more } of await inspectPartition(store, definition as TableDefinition, partition)) {
        result.locations++;
        result.rows += rows;
        findings.push(...more);
      }
    }
    result.problems.push(...findings.map((finding) => ({ table: fullName, ...finding })));
  }
  return result;
}

/** A table's definition, or what is wrong with it. Throws if there is no sign of such a table. */
export function inspectDefinition(
  store: LocalStore,
  name: TableName,
  hasLocations: boolean,
): { definition?: TableDefinition; findings: Finding[] } {
  try {
    if (hasLocations && !store.catalog.find(name)) throw damaged(store.layout(name).definitionFile, "it is missing");
    return { definition: store.catalog.get(name).definition, findings: [] };
  } catch (error) {
    return { findings: [findingOf(error, "all")] };
  }
}

/** What is wrong with a stream's record. No row depends on it. */
export function inspectStream(store: LocalStore, table: TableName, stream: string): Finding[] {
  const file = store.layout(table).streamFile(stream);
  try {
    readStreamFile(store.files, file);
    return checkSpareSlots(store.files, file);
  } catch (error) {
    return [findingOf(error, [])];
  }
}

interface Inspected {
  readonly rows: number;
  readonly findings: readonly Finding[];
}

/** History is read last, as by any reader, and a location that it has absorbed no longer counts. */
async function inspectPartition(
  store: LocalStore,
  definition: TableDefinition,
  partition: Partition,
): Promise<Inspected[]> {
  const inspections: Inspection[] = [];
  for (const site of partition.sites) {
    const inspection = await inspectSteadily(store, definition, site);
    if (inspection) inspections.push(inspection);
  }
  const history = await inspectMerged(store, definition, partition);
  const live = inspections.filter(({ checkpoint }) => !isAbsorbed(history?.manifest, checkpoint));
  return [
    ...(history ? [history] : []),
    ...live.map(({ checkpoint, findings }) => ({ rows: checkpoint?.rows ?? 0, findings })),
  ];
}

async function inspectMerged(
  store: LocalStore,
  definition: TableDefinition,
  partition: Partition,
): Promise<(Inspected & { manifest?: Manifest }) | undefined> {
  const { folder, key } = partition;
  try {
    const manifest = findManifest(store.files, folder);
    if (!manifest) return undefined;
    const { findings } = await inspectHistory(new HistoryLocation(store, folder, key, manifest), definition);
    if (findings.length === 0 || findManifest(store.files, folder)?.id === manifest.id)
      return { manifest, rows: manifest.rows, findings };
  } catch (error) {
    if (!hasCode(error, "LOCATION_REMOVED")) return { rows: 0, findings: [findingOf(error, "all")] };
  }
  return inspectMerged(store, definition, partition);
}

/** Files that go because their location is removed or replaced in the middle of the check are not damage. */
async function inspectSteadily(
  store: LocalStore,
  definition: TableDefinition,
  site: Site,
): Promise<Inspection | undefined> {
  const inspection = await inspectLocation(store, definition, site);
  if (!inspection?.checkpoint || inspection.findings.length === 0) return inspection;
  const isSame = findLocation(store, site.folder)?.checkpoint.generation === inspection.checkpoint.generation;
  return isSame ? inspection : inspectLocation(store, definition, site);
}
