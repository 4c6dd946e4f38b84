import type { Scalar } from "../../kernels/lanes.js";
import { nullOf } from "../../rows/chunk.js";
import { foldCase } from "../../rows/value-identity.js";
import type { FixedType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { printDate } from "../../time/date-text.js";
import { familyOf, isInteger, isNumeric, orderOf } from "../families.js";
import * as cast from "./casts.js";
import { type Constant, textConstant } from "./constants.js";
import { call, type Expr, type Filter, filterOf, join, mistake, NEVER, not, testOf } from "./expr.js";
import { boundsIn } from "./lane-bounds.js";
import { IS_NAN, nullTest, rangeTest, setTest, sideTest } from "./value-tests.js";

const { boolean, instant, date, time, char, int64 } = COLUMN_TYPES;
/** The years 2004 to 2033 in epoch seconds, milliseconds or microseconds. */
const COARSE_EPOCH = /^1[1-9]\d{8}(?:\d{3}){0,2}$/;
const MISSPELT_DAY = /^\d{6,8}$|^\d+[/.]\d|^\d{1,2}-\d+-\d|^\d{4}-(?:\d-|[2-9]$|\d\d-[4-9]$)/;
const MIRRORED: Readonly<Record<string, string>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==" };

/** `left` compared with `right`. Text with no zone is read in `zone`. */
export function compare(operator: string, left: Expr, right: Expr, zone: string): Filter {
  if (operator === "!=") return not(compare("==", left, right, zone));
  if (cast.isNullConstant(left) || cast.isNullConstant(right)) {
    const other = cast.isNullConstant(left) ? right : left;
    return operator === "==" ? testOf(other, nullTest(other.type)) : NEVER;
  }
  const [a, b] = alike(left, right, zone);
  if (b.kind === "constant") return compareWithConstant(operator, a, b);
  return a.kind === "constant" ? compareWithConstant(MIRRORED[operator], b, a) : compareColumns(operator, a, b);
}

/** The rows whose `operand` equals one of `list`. */
export function among(operand: Expr, list: readonly Expr[], zone: string): Filter {
  const stored: unknown[] = [];
  const others: Filter[] = [];
  const subject = operand.type === char ? cast.asText(operand) : operand;
  for (const member of list) {
    const isPlain = member.kind === "constant" && member.stored !== null && !Number.isNaN(member.stored);
    const [a, b] = isPlain && !cast.isNullConstant(subject) ? alike(subject, member, zone) : [];
    if (a !== subject || b?.kind !== "constant") others.push(compare("==", subject, member, zone));
    else stored.push(a.type.kind === "fixed" ? boundsIn(a.type.lane, numberOf(b)).equal : b.stored);
  }
  const values = stored.filter((value) => value !== undefined);
  return join("any", [values.length > 0 ? testOf(subject, setTest(subject.type, values)) : NEVER, ...others]);
}

/** The rows whose text equals one of `list`, whatever the case of either. */
export function amongIgnoringCase(operand: Expr, list: readonly Expr[]): Filter {
  const fold = (text: unknown): unknown => (text === null ? null : foldCase(text as string));
  const members = new Set<unknown>();
  for (const member of list.map(cast.asText)) {
    if (member.kind !== "constant") throw mistake("icase in takes a list of quoted or bound text, not of columns.");
    members.add(fold(member.stored));
  }
  return testOf(cast.asText(operand), { accepts: (stored) => members.has(fold(stored)) });
}

/** Joins filters with &&, making one range of two on the same column so that it is read once. */
export function both(filters: readonly Filter[]): Filter {
  const joined = join("all", filters);
  if (joined.kind !== "all" || joined.terms.length === 0) return joined;
  const terms: Filter[] = [];
  const ranges = new Map<unknown, { index: number; low: Scalar; high: Scalar }>();
  for (const term of joined.terms) {
    const range = term.kind === "test" ? term.test.range : undefined;
    if (term.kind !== "test" || !range || range.except !== nullOf(term.operand.type)) {
      terms.push(term);
      continue;
    }
    const key = term.operand.kind === "column" ? term.operand.name : term.operand;
    const known = ranges.get(key) ?? { index: terms.length, ...range };
    if (range.low > known.low) known.low = range.low;
    if (range.high < known.high) known.high = range.high;
    ranges.set(key, known);
    terms[known.index] = between(term.operand, known.low, known.high);
  }
  return join("all", terms);
}

/** Brings two operands to types whose stored values compare, or throws. */
function alike(left: Expr, right: Expr, zone: string): [Expr, Expr] {
  const a = beside(left, right, zone);
  const b = beside(right, a, zone);
  const [first, second] = [familyOf(a.type), familyOf(b.type)];
  if (isNumeric(a.type) && isNumeric(b.type)) return alikeNumbers(a, b);
  if (first === "text" && second === "text") return [cast.asText(a), cast.asText(b)];
  if (first === second && first !== "other") return [a, b];
  if ((a.type === instant && isInteger(b.type)) || (b.type === instant && isInteger(a.type))) return alikeNumbers(a, b);
  throw mistake(`Cannot compare ${cast.describe(left)} with ${cast.describe(right)}.${adviceOn(left, right)}`);
}

function adviceOn(...operands: Expr[]): string {
  const families = operands.map(({ type }) => familyOf(type));
  if (families.includes("other")) return " Values of that type can only be tested for null.";
  if (operands.some((operand) => cast.quotedText(operand) !== undefined)) {
    return " Write numbers, true and false without quotes.";
  }
  if (!families.includes("text")) return "";
  const hasTime = families.includes("instant") || families.includes("date");
  return hasTime ? " formatDate gives a time's date as text." : " Put text in quotes.";
}

/** What an operand means next to another: quoted text may be a time, a date or a duration. */
function beside(expr: Expr, other: Expr, zone: string): Expr {
  const text = cast.quotedText(expr);
  if (other.type === instant && expr.kind === "constant" && COARSE_EPOCH.test(expr.digits ?? "")) {
    const advice =
      "Quote the time, or convert it with epochSecondsToInstant, epochMillisToInstant or epochMicrosToInstant.";
    throw mistake(`${expr.digits} would be read as nanoseconds, which is in 1970. ${advice}`);
  }
  const isMoment = text !== undefined || expr.type === date || (expr.kind === "constant" && expr.wasNumber);
  if (other.type === instant && isMoment) return cast.asInstant(expr, zone);
  if (expr.kind === "constant" && expr.type === date && familyOf(other.type) === "text" && other.kind !== "constant") {
    return textConstant(printDate(expr.stored as number));
  }
  if (text === undefined) return expr;
  if (other.kind === "column" && other.isCalendar && MISSPELT_DAY.test(text)) {
    throw mistake(`${cast.describe(other)} is compared as text, so write the date like '2024-03-04' or '2024-03'.`);
  }
  if ([date, time, COLUMN_TYPES.decimal].includes(other.type as FixedType)) return cast.readAs(other.type, text);
  return other.type === int64 && /^[+-]?P/i.test(text) ? cast.asLength(expr) : expr;
}

function alikeNumbers(a: Expr, b: Expr): [Expr, Expr] {
  const isPlaced = (x: Expr, y: Expr): boolean =>
    x.type.kind === "fixed" && x.kind !== "constant" && y.kind === "constant";
  if ((a.type.kind === "fixed" && b.type.kind === "fixed") || isPlaced(a, b) || isPlaced(b, a)) return [a, b];
  return cast.isExact(a) && cast.isExact(b)
    ? [cast.asDecimal(a), cast.asDecimal(b)]
    : [cast.asFloat(a), cast.asFloat(b)];
}

/** A whole number as a bigint, which is placed exactly in any lane. */
function numberOf({ type, stored }: Constant): Scalar | string {
  return familyOf(type) === "integer" ? BigInt(stored as Scalar) : (stored as Scalar | string);
}

function compareWithConstant(operator: string, operand: Expr, value: Constant): Filter {
  const { type } = operand;
  if (value.stored === null) return NEVER;
  if (type.kind !== "fixed") {
    if (operator === "==") return testOf(operand, setTest(type, [value.stored]));
    return testOf(operand, sideTest(type, value.stored, operator[0] === "<" ? -1 : 1, operator.endsWith("=")));
  }
  const { lane } = type;
  if (Number.isNaN(value.stored)) return operator === "==" && lane.isFloat ? testOf(operand, IS_NAN) : NEVER;
  const { below, equal, above } = boundsIn(lane, numberOf(value));
  if (operator === "==") return between(operand, equal, equal);
  const edge = operator.endsWith("=") ? equal : undefined;
  return operator[0] === "<"
    ? between(operand, lane.lowest, edge ?? below)
    : between(operand, edge ?? above, lane.highest);
}

function between(operand: Expr, low: Scalar | undefined, high: Scalar | undefined): Filter {
  if (low === undefined || high === undefined || low > high) return NEVER;
  return testOf(operand, rangeTest((operand.type as FixedType).lane, low, high));
}

/** JavaScript compares a bigint with a number exactly, so mixed lanes need no conversion. */
function compareColumns(operator: string, a: Expr, b: Expr): Filter {
  const [nullA, nullB] = [nullOf(a.type), nullOf(b.type)];
  const order = orderOf(a.type);
  const isEquality = operator === "==";
  const [ifLess, ifEqual, ifGreater] = [operator[0] === "<", operator.endsWith("="), operator[0] === ">"].map(Number);
  const outcome = call(boolean, [a, b], (into, [first, second], count) => {
    for (let row = 0; row < count; row++) {
      const x = first[row];
      const y = second[row];
      if (x === nullA || y === nullB) into[row] = Number(isEquality && x === nullA && y === nullB);
      else if (!isEquality && (Number.isNaN(x) || Number.isNaN(y))) into[row] = 0;
      else {
        const distance = order(x, y);
        into[row] = distance < 0 ? ifLess : distance > 0 ? ifGreater : ifEqual;
      }
    }
  });
  return filterOf(outcome);
}
