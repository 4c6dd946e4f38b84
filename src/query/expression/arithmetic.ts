import { SplayedError } from "../../errors.js";
import { blockKernels, type IntegerOperation } from "../../kernels/blocks.js";
import { LANES } from "../../kernels/lanes.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { plus } from "../../time/api/arithmetic.js";
import { toInstant, toZonedDateTime } from "../../time/api/convert.js";
import { parsePeriod } from "../../time/api/parse.js";
import { readPeriod } from "../../time/duration-text.js";
import { DECIMAL_OPERATIONS } from "../decimal.js";
import { familyOf, isInteger, isNumeric } from "../families.js";
import * as cast from "./casts.js";
import { constant, integerConstant } from "./constants.js";
import { call, type Expr, mistake, perRow } from "./expr.js";

const { int64, float64, decimal, instant, date, time } = COLUMN_TYPES;
const NULL_FLOAT = LANES.f64.null as number;
const FLOAT_OPERATORS = ["+", "-", "*", "/", "%"];

/** `left` and `right` joined by one of + - * / %. Text with no zone is read in `zone`. */
export function arithmetic(operator: string, left: Expr, right: Expr, zone: string): Expr {
  const typed = (expr: Expr): Expr =>
    cast.isNullConstant(expr) && expr.type === COLUMN_TYPES.boolean ? constant(int64, null) : expr;
  const [a, b] = [typed(left), typed(right)];
  if (isNumeric(a.type) && isNumeric(b.type)) return onNumbers(operator, a, b);
  const result = operator === "+" || operator === "-" ? onTimes(operator, a, b, zone) : onLengths(operator, a, b);
  if (result) return result;
  throw mistake(`Cannot work out ${cast.describe(left)} ${operator} ${cast.describe(right)}.`);
}

/** A number with its sign turned. */
export function negate(operand: Expr): Expr {
  const number = isLengthText(operand) ? cast.asLength(operand) : operand;
  if (cast.isNullConstant(number)) return number;
  if (!isNumeric(number.type)) throw mistake(`Only a number can be negated, not ${cast.describe(operand)}.`);
  return onNumbers("*", number, integerConstant(-1n));
}

/** Whole numbers or times combined in 64 bits, giving `type`. Overflow is an error. */
export function onIntegers(operation: IntegerOperation, left: Expr, right: Expr, type: ColumnType): Expr {
  return call(type, [cast.asLong(left), cast.asLong(right)], (into, args) => {
    const [a, b] = args as BigInt64Array[];
    const row = blockKernels().combine(operation, a, b, into as BigInt64Array);
    if (row >= 0) throw cast.overflow(`${a[row]} ${operation} ${b[row]}`);
  });
}

function onNumbers(operator: string, a: Expr, b: Expr): Expr {
  if (operator !== "/") {
    if (isInteger(a.type) && isInteger(b.type)) return onIntegers(operator as IntegerOperation, a, b, int64);
    if ((a.type === decimal || b.type === decimal) && cast.isExact(a) && cast.isExact(b)) {
      return perRow(decimal, [cast.asDecimal(a), cast.asDecimal(b)], DECIMAL_OPERATIONS[operator]);
    }
  }
  const operation = FLOAT_OPERATORS.indexOf(operator);
  return call(float64, [cast.asFloat(a), cast.asFloat(b)], (into, [left, right]) =>
    combineFloats(operation, left as Float64Array, right as Float64Array, into as Float64Array),
  );
}

function combineFloats(operation: number, left: Float64Array, right: Float64Array, into: Float64Array): void {
  for (let row = 0; row < into.length; row++) {
    const a = left[row];
    const b = right[row];
    if (a === NULL_FLOAT || b === NULL_FLOAT) {
      into[row] = NULL_FLOAT;
      continue;
    }
    into[row] =
      operation === 0 ? a + b : operation === 1 ? a - b : operation === 2 ? a * b : operation === 3 ? a / b : a % b;
    if (into[row] === NULL_FLOAT) {
      throw new SplayedError("BAD_VALUE", `A result of ${NULL_FLOAT} cannot be held, since it stands for null.`);
    }
  }
}

function isLengthText(expr: Expr): boolean {
  return /^[+-]?P/i.test(cast.quotedText(expr) ?? "");
}

/** Such as `'PT1M' * 5`. */
function onLengths(operator: string, a: Expr, b: Expr): Expr | undefined {
  const [left, right] = [a, b].map((expr) => (isLengthText(expr) ? cast.asLength(expr) : expr));
  return isNumeric(left.type) && isNumeric(right.type) ? onNumbers(operator, left, right) : undefined;
}

function onTimes(operator: "+" | "-", a: Expr, b: Expr, zone: string): Expr | undefined {
  const isLength = (expr: Expr): boolean => isInteger(expr.type) || isLengthText(expr);
  const isMoment = (expr: Expr): boolean => expr.type === instant || cast.quotedText(expr) !== undefined;
  if (isLength(a)) {
    if (isLength(b)) return onLengths(operator, a, b);
    if (operator === "+") return onTimes(operator, b, a, zone);
  }
  if (a.type === date || a.type === time) return onLocalTimes(operator, a, b);
  if (isMoment(a) && isLength(b)) return shift(operator, cast.asInstant(a, zone), b);
  if (operator === "-" && (isMoment(a) || isInteger(a.type)) && isMoment(b)) {
    return onIntegers("-", cast.asInstant(a, zone), cast.asInstant(b, zone), int64);
  }
  // Whatever else stands beside an instant was meant as a length, and this says why it is not one.
  return a.type === instant && familyOf(b.type) !== "instant" ? shift(operator, a, b) : undefined;
}

/** A period is counted on the calendar for a zoned time, and as days of 24 hours for a bare instant. */
function shift(operator: "+" | "-", moment: Expr, length: Expr): Expr {
  const { zone } = moment;
  const text = cast.quotedText(length);
  if (zone === undefined || text === undefined || readPeriod(text) === null) {
    return { ...onIntegers(operator, moment, cast.asLength(length), instant), zone };
  }
  const period = parsePeriod(text).multipliedBy(operator === "+" ? 1 : -1);
  return {
    ...perRow(instant, [moment], (nanos: bigint) => toInstant(plus(toZonedDateTime(nanos, zone), period))),
    zone,
  };
}

/** Dates count in days, and times of day in nanoseconds. */
function onLocalTimes(operator: "+" | "-", a: Expr, b: Expr): Expr | undefined {
  const text = cast.quotedText(b);
  const other = text !== undefined && !isLengthText(b) ? cast.readAs(a.type, text) : b;
  if (other.type === a.type) return operator === "-" ? onIntegers("-", a, other, int64) : undefined;
  if (a.type !== date) return undefined;
  const period = text === undefined ? null : readPeriod(text);
  const days = period?.years === 0 && period.months === 0 ? integerConstant(BigInt(period.days)) : b;
  if (!isInteger(days.type)) return undefined;
  return perRow(date, [onIntegers(operator, a, days, int64)], (epochDays: bigint) => {
    if (epochDays > -(10n ** 8n) && epochDays < 10n ** 8n) return Number(epochDays);
    throw new SplayedError(
      "BAD_VALUE",
      `There is no date ${epochDays} days from 1970. Add days to a date, not nanoseconds.`,
    );
  });
}
