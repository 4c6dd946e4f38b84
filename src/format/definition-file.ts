import { definitionFrom } from "../schema/define-table.js";
import type { DefinitionData, TableDefinition } from "../schema/definition.js";
import type { JsonValue } from "../schema/row-types.js";
import { decodeCheckedJson, encodeCheckedJson } from "./checked-json.js";

/** What a database knows of a table, apart from its rows. */
export interface StoredTable {
  readonly definition: TableDefinition;
  /** How files were imported into it, so that the next one needs no flags. */
  readonly importSettings?: JsonValue;
}

/** The bytes of a file in `Definitions/`. */
export function encodeDefinitionFile({ definition, importSettings }: StoredTable): Buffer {
  return encodeCheckedJson({ definition, importSettings });
}

/** Reads a file in `Definitions/`. */
export function decodeDefinitionFile(bytes: Buffer, file: string): StoredTable {
  return decodeCheckedJson(bytes, file, (fields: { definition: DefinitionData; importSettings?: JsonValue }) => ({
    definition: definitionFrom(fields.definition),
    importSettings: fields.importSettings,
  }));
}
