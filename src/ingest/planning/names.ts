import type { TableDefinition } from "../../schema/definition.js";
import type { ImportSettings } from "./settings.js";

/** A name without the differences that do not count between a header and a column: padding and letter case. */
export function foldName(name: string): string {
  return name.trim().normalize().toLowerCase();
}

/** The one of `names` that `name` means: itself, or else one that differs only in padding or letter case. */
export function findName(name: string, names: Iterable<string>): string | undefined {
  const candidates = [...names];
  return candidates.includes(name) ? name : candidates.find((candidate) => foldName(candidate) === foldName(name));
}

/** `name`, or the first of `name_2`, `name_3` and so on that is free. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  let free = name;
  for (let count = 2; isTaken(free); count++) free = `${name}_${count}`;
  return free;
}

/** Gives the fields of an import's files their columns: the table's where they match, and otherwise new ones. */
export class ColumnNames {
  /** For each column that could not be named as its field was, the name of that field. */
  readonly sources = new Map<string, string>();
  readonly #exact = new Map<string, string>();
  readonly #folded = new Map<string, string>();

  constructor(definition: TableDefinition | undefined, settings: ImportSettings) {
    for (const { name } of definition?.columns ?? []) this.#add(name, name);
    for (const { name, source } of settings.columns)
      if (source !== undefined && definition?.find(name)) this.#add(name, source);
  }

  /** What to look for among the columns when an option says `name`, which may be a field that could not keep it. */
  meantBy(name: string): string {
    return this.#exact.get(name) ?? name;
  }

  /** Extends `bound`, the columns of a file's first fields, to all of its fields. */
  bind(fields: readonly string[], bound: string[]): void {
    const keys = this.#keysOf(fields);
    const taken = new Set(bound);
    const claim = (name: string | undefined): string | undefined => {
      if (name === undefined || taken.has(name)) return undefined;
      taken.add(name);
      return name;
    };
    // Exact names go first, so that "e" and "E" keep their columns in any order.
    const exact = keys.slice(bound.length).map((key) => claim(this.#exact.get(key)));
    for (const match of exact) {
      const key = keys[bound.length];
      const name = match ?? claim(this.#folded.get(foldName(key))) ?? this.#create(key, keys);
      taken.add(name);
      bound.push(name);
    }
  }

  /** The fields' names, trimmed, with a name for each that has none and a suffix for each repeat. */
  #keysOf(fields: readonly string[]): string[] {
    const spelled = fields.map((field, index) =>
      this.#exact.has(field) ? field : field.trim() || `column${index + 1}`,
    );
    const all = new Set(spelled);
    const seen = new Set<string>();
    return spelled.map((name) => {
      const key = seen.has(name) ? freeName(name, (candidate) => all.has(candidate)) : name;
      all.add(key);
      seen.add(key);
      return key;
    });
  }

  #create(key: string, keys: readonly string[]): string {
    const isTaken = (name: string): boolean =>
      this.#folded.has(foldName(name)) || (name !== key && findName(name, keys) !== undefined);
    const name = freeName(key, isTaken);
    this.#add(name, key);
    return name;
  }

  #add(name: string, source: string): void {
    this.#exact.set(name, name).set(source, name);
    this.#folded.set(foldName(name), name);
    if (source !== name) this.sources.set(name, source);
  }
}
