import { definitionFrom } from "../schema/define-table.js";
import type { DefinitionData, TableDefinition } from "../schema/definition.js";
import { checkIndexes, isKeyType } from "../schema/indexes.js";
import { isLength } from "./binary.js";
import { decodeCheckedJson, encodeCheckedJson } from "./checked-json.js";
import { type ImportDetails, MAX_LOCATION_ROWS, type SortColumn } from "./checkpoint.js";
import type { IndexState } from "./data-index.js";

/** A history folder's only commit point. Other engines skip names that start with an underscore. */
export const MANIFEST_FILE = "_manifest.json";

/** One generation of a location, all of whose rows are in history. */
export interface Absorbed {
  readonly stream: string | null;
  readonly generation: string;
  readonly rows: number;
  readonly atMillis: number;
  /** The stream's next generation starts with these, so that a replay adds nothing. */
  readonly importDetails: ImportDetails;
}

/** One of a Parquet file's data indexes. */
export interface HistoryIndex extends IndexState {
  readonly columns: readonly string[];
}

/** Everything about the history of one partition. */
export interface Manifest {
  /** The one that the file was written under. */
  readonly definition: TableDefinition;
  readonly partition: string | null;
  /** Random. It names the Parquet file and its indexes, and changes whenever the rows do. */
  readonly id: string;
  readonly rows: number;
  readonly bytes: number;
  /** Of the file's footer, which has the checksums of the rest. Unknown only while a lost manifest is repaired. */
  readonly footerChecksum: number | undefined;
  readonly modifiedMillis: number;
  readonly sortedColumns: readonly SortColumn[];
  readonly indexes: readonly HistoryIndex[];
  /** By this merge and by all those before it, oldest first. */
  readonly absorbed: readonly Absorbed[];
  /** Earlier files, which are kept a while for readers that are still on them. */
  readonly retired: readonly { readonly id: string; readonly atMillis: number }[];
}

/** The names that a Parquet file has, in the order in which it has them. Other engines see only the second. */
export function parquetNames(id: string): [staged: string, shown: string, retired: string] {
  return [`.${id}.new`, `${id}.parquet`, `.${id}.retired`];
}

/** The id that a file in a history folder belongs to, if it is one of ours. */
export function idOfName(name: string): string | undefined {
  return /^[._]?([0-9a-f]{32})\.[\w.-]+$/.exec(name)?.[1];
}

/** The bytes of a manifest. */
export function encodeManifest(manifest: Manifest): Buffer {
  return encodeCheckedJson(manifest);
}

/** Reads a manifest. */
export function decodeManifest(bytes: Buffer, file: string): Manifest {
  return decodeCheckedJson(bytes, file, (fields: Omit<Manifest, "definition"> & { definition: DefinitionData }) => {
    const manifest = { ...fields, definition: definitionFrom(fields.definition) };
    const { definition, id, rows, absorbed, retired, indexes, sortedColumns } = manifest;
    const ids = [id, ...retired.map((file) => file.id), ...absorbed.map(({ generation }) => generation)];
    checkIndexes(
      indexes.map(({ columns }) => columns),
      definition,
    );
    const isSound =
      [rows, manifest.bytes, manifest.footerChecksum, ...absorbed.map((each) => each.rows)].every(isLength) &&
      rows <= MAX_LOCATION_ROWS &&
      ids.every((each) => /^[0-9a-f]{32}$/.test(each)) &&
      indexes.every(({ buckets, directory }) => idOfName(buckets.name) === id && idOfName(directory.name) === id) &&
      sortedColumns.every(({ column }) => isKeyType(definition.column(column).type));
    if (!isSound) throw new Error("a name or a number is malformed");
    return manifest;
  });
}
