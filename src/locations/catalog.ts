import { dirname, join } from "node:path";
import { hasCode, quote, SplayedError } from "../errors.js";
import { decodeDefinitionFile, encodeDefinitionFile, type StoredTable } from "../format/definition-file.js";
import { DEFINITIONS_FOLDER, LOCK_NAMES } from "../format/layout.js";
import { decodeName, encodeName, isAbbreviated } from "../format/names.js";
import type { Lock } from "../io/disk.js";
import { retrying } from "../io/patience.js";
import { compareText } from "../schema/compare.js";
import { type TableDefinition, type TableName, withIndexes } from "../schema/definition.js";
import { reconcile } from "../schema/reconcile.js";
import type { Columns } from "../schema/row-types.js";
import { suggest } from "../schema/suggest.js";
import type { LocalStore } from "./store.js";

/** The definition lock is held only for a few syncs at a time. */
const LOCK_PATIENCE_MILLIS = 60_000;

/** The definitions of a database's tables. */
export class Catalog {
  readonly #store: LocalStore;

  /** @internal */
  constructor(store: LocalStore) {
    this.#store = store;
  }

  /** The name of every table, in order. */
  names(): string[] {
    const { files, root } = this.#store;
    const names = files.list(root).flatMap((folder) => {
      const namespace = decodeName(folder);
      if (namespace === undefined) return [];
      const stems = files.list(join(root, folder, DEFINITIONS_FOLDER)).map((file) => /^(.+)\.json$/.exec(file)?.[1]);
      return stems.flatMap((stem) => (stem && decodeName(stem)) ?? []).map((table) => `${namespace}.${table}`);
    });
    return names.sort(compareText);
  }

  /** What is stored of a table, if it exists. */
  find(name: TableName): StoredTable | undefined {
    const file = this.#store.layout(name).definitionFile;
    const bytes = this.#store.files.peek(file);
    const stored = bytes && decodeDefinitionFile(bytes, file);
    // Where case is ignored, this may be the file of a table whose name is only nearly the same.
    return stored?.definition.name === fullName(name) ? stored : undefined;
  }

  /** What is stored of a table. Throws if it does not exist. */
  get(name: TableName): StoredTable {
    const stored = this.find(name);
    if (stored) return stored;
    const file = this.#store.layout(name).definitionFile;
    const table = fullName(name);
    const names = this.names();
    const namesake = names.find((other) => other.toLowerCase().endsWith(`.${name.table.toLowerCase()}`));
    const advice = suggest(namesake ?? table, names, "tables");
    throw new SplayedError("UNKNOWN_TABLE", `There is no table ${quote(table)} (no ${file}). ${advice}`, {
      table,
      file,
    });
  }

  /** The stored form of a definition that must match it. Throws if the table does not exist. */
  resolve<C extends Columns>(definition: TableDefinition<C>): TableDefinition<C> {
    return reconcile(definition, this.get(definition).definition, this.#store.layout(definition).definitionFile);
  }

  /** As {@link resolve}, adding the table or its indexes if need be. Write with the result, which has the stored ids. */
  register<C extends Columns>(definition: TableDefinition<C>): TableDefinition<C> {
    const file = this.#store.layout(definition).definitionFile;
    this.update(definition, (stored) => {
      if (!stored) return { definition };
      return { ...stored, definition: withIndexes(reconcile(definition, stored.definition, file), definition.indexes) };
    });
    return this.resolve(definition);
  }

  /** @internal Stores what `change` makes of the table, with no other process changing it in between. */
  update(name: TableName, change: (stored: StoredTable | undefined) => StoredTable): void {
    const { files, root } = this.#store;
    const file = this.#store.layout(name).definitionFile;
    this.whileLocked(name, () => {
      const stored = this.find(name);
      if (!stored) this.checkNewName(name);
      const changed = change(stored);
      if (stored) checkIdsAreNew(stored.definition, changed.definition);
      const bytes = encodeDefinitionFile(changed);
      files.makeFolders(dirname(file));
      if (!stored || !bytes.equals(encodeDefinitionFile(stored))) files.replace(file, bytes);
      files.syncFolders(dirname(file), root);
    });
  }

  /** @internal Runs a short step with the definition's lock, waiting for that if need be. */
  whileLocked<T>(name: TableName, step: () => T): T {
    const lock = this.#lock(name);
    try {
      return step();
    } finally {
      lock.release();
    }
  }

  /** @internal Refuses a name that could not be told from its path, here or on another system. */
  checkNewName(name: TableName): void {
    const { files, root } = this.#store;
    checkPathName(name.namespace, "namespace", files.list(root));
    const siblings = files.list(dirname(this.#store.layout(name).definitionFile)).map((file) => file.slice(0, -5));
    checkPathName(name.table, "table", siblings);
  }

  #lock(name: TableName): Lock {
    const take = (): Lock =>
      this.#store.lock(name, LOCK_NAMES.definition, `the definition of ${quote(fullName(name))}`);
    return retrying(LOCK_PATIENCE_MILLIS, (error) => hasCode(error, "LOCKED"), take);
  }
}

const fullName = ({ namespace, table }: TableName): string => `${namespace}.${table}`;

/** A column with a dropped one's id would have that one's values. */
function checkIdsAreNew(before: TableDefinition, after: TableDefinition): void {
  const known = new Set(before.columns.map(({ id }) => id));
  const reused = after.columns.find(({ id }) => id < before.nextColumnId && !known.has(id));
  if (!reused) return;
  const message = `Column ${quote(reused.name)} would take the id of a dropped column. Add it with splayed alter first.`;
  throw new SplayedError("BAD_DEFINITION", message, { table: after.name, column: reused.name });
}

/** Refuses a name that is too long for a path, or that differs only in case from one of the encoded `siblings`. */
export function checkPathName(name: string, kind: string, siblings: readonly string[]): void {
  const encoded = encodeName(name);
  if (isAbbreviated(encoded)) {
    const advice = "Keep it within 120 characters, counting 3 for each byte that is not a letter, a digit, - or _.";
    throw new SplayedError("LIMIT", `${quote(name)} is too long a name for a ${kind}. ${advice}`);
  }
  const twin = siblings.find((sibling) => sibling !== encoded && sibling.toLowerCase() === encoded.toLowerCase());
  if (twin !== undefined) {
    const message = `There is already a ${kind} named ${quote(decodeName(twin))}, and macOS and Windows could not tell`;
    throw new SplayedError("BAD_DEFINITION", `${message} ${quote(name)} from it. Use that name, or a different one.`);
  }
}
