import { quote, SplayedError } from "../errors.js";
import type { Checkpoint, ImportDetails } from "../format/checkpoint.js";
import { type ColumnState, emptyColumnState } from "../format/column-state.js";
import { randomId } from "../io/random-id.js";
import { ReadBack } from "../locations/read-back.js";
import type { LocalStore } from "../locations/store.js";
import { chunkToData, newChunk } from "../rows/chunk.js";
import { RowSet } from "../rows/row-set.js";
import type { ColumnDefinition, TableDefinition } from "../schema/definition.js";
import { isEvolution, isSameType } from "../schema/evolution.js";
import { ColumnWriter } from "./column-writer.js";
import type { LocationFolder } from "./location-folder.js";
import { retire } from "./retired-files.js";

/** The checkpoint of a location with no rows, new or in place of `replaced`. */
export function emptyCheckpoint(
  definition: TableDefinition,
  partition: string | null,
  replaced: Checkpoint | undefined,
  importDetails: ImportDetails = {},
): Checkpoint {
  const edition = (replaced?.description.edition ?? 0) + 1;
  const columns = definition.storedColumns.map((column) => emptyColumnState(column, edition));
  const retired = replaced ? retire(replaced, { columns, indexes: [] }) : [];
  return {
    generation: randomId(),
    rows: 0,
    modifiedMillis: Date.now(),
    description: { definition, partition, edition, importDetails, sortedColumns: [], dataIndexes: [], retired },
    columns,
    indexes: [],
  };
}

/**
 * The same rows under a later definition. Committed bytes are never rewritten, so a column that was added or widened is
 * written whole under new names, and the checkpoint that this returns is the switch.
 */
export function evolve(
  store: LocalStore,
  folder: LocationFolder,
  before: Checkpoint,
  definition: TableDefinition,
): Checkpoint {
  const earlier = before.description.definition;
  if (!isEvolution(earlier, definition)) {
    const message = `${folder.path} was written under a definition that ${quote(definition.name)} does not follow from.`;
    throw new SplayedError("DEFINITION_MISMATCH", `${message} If the table was altered, open it again.`, {
      table: definition.name,
      file: folder.path,
    });
  }
  const edition = before.description.edition + 1;
  const indexById = new Map(earlier.storedColumns.map(({ id }, index) => [id, index]));
  const columns = definition.storedColumns.map((column) => {
    const index = indexById.get(column.id);
    const isUnchanged = index !== undefined && isSameType(earlier.storedColumns[index].type, column.type);
    return isUnchanged ? before.columns[index] : rewrite(store, folder, before, column, edition);
  });
  const isKept = (name: string): boolean => definition.find(name)?.id === earlier.column(name).id;
  const { sortedColumns, dataIndexes } = before.description;
  const firstLost = sortedColumns.findIndex(({ column }) => !isKept(column));
  const indexes = before.indexes.filter((_, at) => dataIndexes[at].every(isKept));
  const description = {
    ...before.description,
    definition,
    edition,
    sortedColumns: firstLost < 0 ? sortedColumns : sortedColumns.slice(0, firstLost),
    dataIndexes: dataIndexes.filter((index) => index.every(isKept)),
    retired: retire(before, { columns, indexes }),
  };
  return { ...before, description, columns, indexes };
}

function rewrite(
  store: LocalStore,
  folder: LocationFolder,
  checkpoint: Checkpoint,
  column: ColumnDefinition,
  edition: number,
): ColumnState {
  const source = new ReadBack(store, folder.path, checkpoint);
  const writer = new ColumnWriter(store, folder, column.type, emptyColumnState(column, edition));
  try {
    for (const slice of RowSet.range(0, checkpoint.rows).slices()) {
      const chunk = newChunk(column.type, slice.count);
      source.columnLocation(column).fill(chunk, 0, slice);
      writer.write(chunkToData(column.type, chunk), 0, slice.count);
    }
    writer.finish();
  } finally {
    source.close();
  }
  return writer.state;
}
