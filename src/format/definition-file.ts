import { damaged } from "../io/io-error.js";
import { definitionFrom } from "../schema/define-table.js";
import type { DefinitionData, TableDefinition } from "../schema/definition.js";
import { parseJson } from "../schema/json-text.js";
import type { JsonValue } from "../schema/row-types.js";
import { checksum } from "./checksum.js";
import { FORMAT_VERSION, newerFormat } from "./version.js";

/** What a database knows of a table, apart from its rows. */
export interface StoredTable {
  readonly definition: TableDefinition;
  /** How files were imported into it, so that the next one needs no flags. */
  readonly importSettings?: JsonValue;
}

/** The checksum covers the content written compactly, so an editor's change of line endings does no harm. */
const checksumOf = (content: object): number => checksum(Buffer.from(JSON.stringify(content)));

/** The bytes of a file in `Definitions/`. */
export function encodeDefinitionFile({ definition, importSettings }: StoredTable): Buffer {
  const content = { format: FORMAT_VERSION, definition, importSettings };
  return Buffer.from(`${JSON.stringify({ ...content, crc32: checksumOf(content) }, null, 2)}\n`);
}

/** Reads a file in `Definitions/`. */
export function decodeDefinitionFile(bytes: Buffer, file: string): StoredTable {
  const { crc32, ...content } = Object(parseJson(bytes.toString())) as {
    crc32?: unknown;
    format?: unknown;
    definition: DefinitionData;
    importSettings?: JsonValue;
  };
  if (typeof content.format === "number" && content.format > FORMAT_VERSION) throw newerFormat(file, content.format);
  if (crc32 !== checksumOf(content)) throw damaged(file, "it fails its checksum, and cannot be edited by hand");
  try {
    return { definition: definitionFrom(content.definition), importSettings: content.importSettings };
  } catch (error) {
    throw damaged(file, `its definition makes no sense (${(error as Error).message})`);
  }
}
