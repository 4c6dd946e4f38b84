import { quote, SplayedError } from "../../errors.js";
import type { LocalStore } from "../../locations/store.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import {
  type ColumnDefinition,
  describePartitioning,
  isTime,
  type TableDefinition,
  type TableName,
} from "../../schema/definition.js";
import { UTC, type Zone, zoneOf } from "../../time/zone.js";
import { isNumber } from "../cells/reading.js";
import type { CsvHints } from "../formats/csv-reader.js";
import type { JsonHints } from "../formats/json-reader.js";
import type { Declared, Request } from "../options.js";
import type { Expectation } from "../survey/field-survey.js";
import { ColumnNames, findName, foldName } from "./names.js";
import type { ColumnSettings, ImportSettings } from "./settings.js";
import { Variety } from "./variety.js";

/** The table that an import goes to, with all that is known of it before any file is read. */
export class Target {
  /** `Namespace.Table`. */
  readonly name: string;
  /** As stored or as given. A table with none is made from the files. */
  readonly definition: TableDefinition | undefined;
  readonly exists: boolean;
  readonly settings: ImportSettings;
  readonly names: ColumnNames;
  /** The zone of times that name none. */
  readonly zone: Zone;
  /** The stored definition as text, by which to tell whether another process has changed it since. */
  readonly basis: string | undefined;
  readonly #columnSettings: ReadonlyMap<string, ColumnSettings>;
  /** By folded name, how `--type` spelled it. */
  readonly #spellings: ReadonlyMap<string, string>;

  /**
   * @param isStream Whether what is read is one piece of a stream, which may be too short to show much.
   * @param varied Columns that turned out to have too many different values to be symbols.
   */
  constructor(
    readonly store: LocalStore,
    private readonly table: TableName,
    private readonly given: TableDefinition | undefined,
    readonly request: Request,
    readonly isStream = false,
    readonly varied = new Variety(),
  ) {
    const stored = store.catalog.find(table);
    this.name = `${table.namespace}.${table.table}`;
    this.basis = JSON.stringify(stored?.definition);
    this.exists = stored !== undefined;
    this.definition = given && stored ? store.catalog.resolve(given) : (given ?? stored?.definition);
    const settings = (stored?.importSettings as ImportSettings | undefined) ?? {
      isInferred: !this.definition,
      columns: [],
    };
    // A definition in a program must go on matching the table, so nothing about it may change.
    this.settings = given ? { ...settings, isInferred: false } : settings;
    const current = this.settings.columns.filter(({ name, id }) => this.definition?.find(name)?.id === id);
    this.#columnSettings = new Map(current.map((column) => [column.name, column]));
    this.#spellings = new Map([...request.types.keys()].map((column) => [foldName(column), column]));
    this.names = new ColumnNames(this.definition, this.settings);
    this.zone = request.zone ?? (this.definition ? zoneOf(this.definition.zone) : UTC);
    this.#checkPartitioning();
  }

  /** The instants to combine: those asked for now, or else those of the last import. */
  get combine(): Request["combine"] {
    return this.request.combine.length > 0 ? this.request.combine : (this.settings.combine ?? []);
  }

  /** What a reader of text should know. */
  get hints(): CsvHints & JsonHints {
    const { request, settings, definition } = this;
    const names = [...(definition?.columns.map(({ name }) => name) ?? []), ...this.names.sources.values()];
    const isDeclared = (name: string): boolean => this.declared(name.trim()) !== undefined;
    const isDefined = definition?.inputColumns.every(({ name }) => !this.isInferred(name)) ?? false;
    return {
      columns: request.columns,
      usualColumns: settings.header,
      delimiter: request.delimiter,
      usualDelimiter: settings.delimiter,
      knownNames: new Set([...names, ...request.types.keys()].map(foldName)),
      // A query prints a row of nulls as empty cells. Anywhere else they are the leavings of a spreadsheet.
      keepsEmptyRows: (fields) => isDefined || fields.every(isDeclared) || definition?.columns.length === 1,
      holdsJson: (key) => (this.declared(key) ?? this.column(findName(key, names) ?? key))?.type === COLUMN_TYPES.json,
    };
  }

  /** The table as it is now, for the next piece of a stream. */
  forNextPiece(): Target {
    return new Target(this.store, this.table, this.given, this.request, true, this.varied);
  }

  /** The table's column of this name, unless that is derived. */
  column(name: string): ColumnDefinition | undefined {
    return this.isDerived(name) ? undefined : this.definition?.find(name);
  }

  /** Whether this is the name of the table's derived partition column. */
  isDerived(name: string): boolean {
    const partitionBy = this.definition?.partitionBy;
    return partitionBy?.from !== undefined && partitionBy.column === name;
  }

  /** What the table remembers of a column. */
  remembered(name: string): ColumnSettings | undefined {
    return this.#columnSettings.get(name);
  }

  /** The type that this import was given for a column. */
  declared(name: string): Declared | undefined {
    const { types } = this.request;
    const spellings = [name, this.names.sources.get(name), this.#spellings.get(foldName(name))];
    const asked = spellings.find((each) => each !== undefined && types.has(each) && this.#means(each, name));
    return asked === undefined ? undefined : types.get(asked);
  }

  /** The format that this import or an earlier one was given for a field. */
  formatOf(name: string): string | undefined {
    const declared = this.declared(name);
    return declared ? declared.format : this.settings.formats?.find(([field]) => field === name)?.[1];
  }

  /** Whether a column's type is the importer's to choose or to widen. */
  isInferred(name: string): boolean {
    if (this.declared(name) || !this.settings.isInferred) return false;
    return !this.column(name) || (this.remembered(name)?.isInferred ?? false);
  }

  /** Whether a new table is to be partitioned by this column. */
  isPartitionSource(name: string): boolean {
    return !this.definition && this.#means(this.request.partitionBy?.column ?? "", name);
  }

  /** What a survey may take for granted about the field for a column. */
  expectationOf(name: string): Expectation {
    const isOpen = this.isInferred(name) && this.remembered(name)?.nullWords !== undefined;
    const type = this.declared(name)?.type ?? (isOpen ? undefined : this.column(name)?.type);
    if (this.declared(name)?.format !== undefined || this.isDerived(name)) return "nothing";
    if (type) return expectationFor(type);
    if (!this.isPartitionSource(name)) return "any";
    return this.request.partitionBy?.unit ? "time" : "timeFirst";
  }

  /** Whether an option that says `asked` means this column. Of the fields `t` and `T`, it means the one that it spells. */
  #means(asked: string, column: string): boolean {
    return asked === column || foldName(this.names.meantBy(asked)) === foldName(column);
  }

  #checkPartitioning(): void {
    const { definition, request } = this;
    if (!definition || !request.partitionBy) return;
    const { column, from = column, unit } = definition.partitionBy ?? {};
    const asked = request.partitionBy;
    if (from !== undefined && this.#means(asked.column, from) && (asked.unit ?? unit) === unit) return;
    const message = `The partitioning of ${quote(this.name)} is ${describePartitioning(definition)}, and cannot change.`;
    const advice = "Leave out --partition-by, or import into a new table. Nothing was imported.";
    throw new SplayedError("DEFINITION_MISMATCH", `${message} ${advice}`, { table: this.name });
  }
}

function expectationFor(type: ColumnType): Expectation {
  if (isNumber(type)) return "number";
  if (isTime(type)) return "time";
  return type === COLUMN_TYPES.time ? "clock" : "nothing";
}
