import { quote, SplayedError } from "../../errors.js";
import { type StoredRange, storedRange } from "../../locations/stored-range.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../../schema/column-types.js";
import { type ColumnDefinition, isTime, type TableDefinition } from "../../schema/definition.js";
import { canWiden } from "../../schema/evolution.js";
import { meaningOf } from "../cells/header-words.js";
import { isNumber } from "../cells/reading.js";
import type { Target } from "./target.js";

/** What one file needs of a column. */
export interface Need {
  /** Undefined if the file holds nothing but null words there. */
  readonly type: ColumnType | undefined;
  readonly isTooLongForDouble: boolean;
}

/** The type that a column is to have. */
export interface TypeChoice {
  readonly type: ColumnType;
  /** Whether the column has held no value yet, so that a later file may give it another type. */
  readonly isOpen: boolean;
  /** Whether it takes the place of a stored column that was open. */
  readonly startsAfresh: boolean;
}

const { symbol, string, json, instant, int64, float64 } = COLUMN_TYPES;
const EXACT_IN_DOUBLE = 2n ** 53n;

/** The narrowest type that holds the values of two others. */
function join(a: ColumnType, b: ColumnType): ColumnType {
  if (a === b) return a;
  if (a === json || b === json) return json;
  if (isTime(a) && isTime(b)) return instant;
  if (isText(a) && isText(b)) return a === symbol || b === symbol ? symbol : string;
  const holds = (wide: ColumnType): boolean => [a, b].every((type) => type === wide || canWiden(type, wide));
  return (isNumber(a) && isNumber(b) && [a, b, float64].find(holds)) || string;
}

function joinAll(needs: readonly Need[]): ColumnType | undefined {
  const types = needs.flatMap(({ type }) => type ?? []);
  return types.length === 0 ? undefined : types.reduce(join);
}

/** Whether a stored column can become `type` with every value as it is. */
function widensExactly(
  target: Target,
  definition: TableDefinition,
  column: ColumnDefinition,
  type: ColumnType,
): boolean {
  // A partition's value is its name, which another type might spell differently.
  if (!canWiden(column.type, type) || column.name === definition.partitionBy?.column) return false;
  return column.type !== int64 || fitsInDouble(storedRange(target.store, definition, column));
}

/** Whether a float64 holds every integer in this range exactly. */
export function fitsInDouble({ min, max }: StoredRange): boolean {
  return (min ?? 0) >= -EXACT_IN_DOUBLE && (max ?? 0) <= EXACT_IN_DOUBLE;
}

/** Chooses a column's type from what was asked for, what is stored and what the files need. */
export function chooseType(target: Target, name: string, needs: readonly Need[]): TypeChoice {
  const { definition } = target;
  const stored = target.column(name);
  const declared = target.declared(name)?.type;
  const settled = (type: ColumnType, startsAfresh = false): TypeChoice => ({ type, isOpen: false, startsAfresh });
  if (!definition || !stored) {
    const type = declared ?? inferredType(target, name, needs);
    return type ? settled(type) : { type: symbol, isOpen: true, startsAfresh: false };
  }

  const nullWords = target.settings.isInferred ? target.remembered(name)?.nullWords : undefined;
  const wanted = declared ?? inferredType(target, name, needs);
  if (nullWords !== undefined && !wanted) return { type: stored.type, isOpen: true, startsAfresh: false };
  if (!wanted || wanted.name === stored.type.name) return settled(stored.type);
  // The count shows that no other writer has put anything there.
  if (
    nullWords !== undefined &&
    !isText(wanted) &&
    storedRange(target.store, definition, stored).nonNull === nullWords
  ) {
    return settled(wanted, true);
  }
  if (declared) {
    if (target.settings.isInferred && widensExactly(target, definition, stored, declared)) return settled(declared);
    const message = `Column ${quote(name)} of ${quote(target.name)} is stored as ${stored.type.name}, and cannot become`;
    const advice = "Leave out its --type, or import into a new table. Nothing was imported.";
    throw new SplayedError("DEFINITION_MISMATCH", `${message} ${declared.name}. ${advice}`, { column: name });
  }
  if (!target.isInferred(name)) return settled(stored.type);
  const wider = isNumber(stored.type) ? join(stored.type, wanted) : target.varied.has(name) ? string : stored.type;
  return settled(widensExactly(target, definition, stored, wider) ? wider : stored.type);
}

function inferredType(target: Target, name: string, needs: readonly Need[]): ColumnType | undefined {
  const type = joinAll(needs);
  if (target.isPartitionSource(name)) {
    // Partitioning cannot change later, so the type cannot be left open.
    const isMeantAsTime = target.request.partitionBy?.unit !== undefined || (!type && meaningOf(name).namesTime);
    if (isMeantAsTime) return type && isTime(type) ? type : instant;
    if (!type || isText(type)) return symbol;
  }
  if (target.varied.has(name) && (!type || isText(type))) return string;
  // A stream's first rows cannot show whether its text repeats, and only a symbol can later become the other.
  if (target.isStream && type === string && !target.column(name)) return symbol;
  const isLossy = type === float64 && !target.column(name) && needs.some((need) => need.isTooLongForDouble);
  return isLossy ? string : type;
}
