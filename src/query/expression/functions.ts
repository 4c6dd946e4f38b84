import { quote } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { suggest } from "../../schema/suggest.js";
import { familyOf, isNumeric } from "../families.js";
import { asInstant, asText, describe, isNullConstant, quotedText } from "./casts.js";
import { both, compare } from "./comparisons.js";
import { conditionOf, type Expr, type Filter, filterOf, mistake, NEVER, perRow, testOf } from "./expr.js";
import { TIME_FUNCTIONS } from "./time-functions.js";
import { IS_NAN, nullTest, prefixTest, type ValueTest } from "./value-tests.js";

/** What a function may depend on besides its arguments. */
export interface Setting {
  /** The id of the zone that times are read in. */
  readonly zone: string;
  now(): bigint;
}

/** A function of the expression language. */
export interface Definition {
  /** The least and the most arguments that it takes. */
  readonly arity: readonly [number, number];
  check(args: readonly Expr[], setting: Setting): Expr;
}

function predicate(count: number, check: (args: readonly Expr[], setting: Setting) => Filter): Definition {
  return { arity: [count, count], check: (args, setting) => conditionOf(check(args, setting)) };
}

function search(holds: (text: string, part: string) => boolean, testFor?: (part: string) => ValueTest): Definition {
  return predicate(2, (args) => {
    const [text, part] = args.map(asText);
    const known = quotedText(part);
    if (known === undefined) return filterOf(perRow(COLUMN_TYPES.boolean, [text, part], (a, b) => Number(holds(a, b))));
    const accepts = (stored: unknown): boolean => stored !== null && holds(stored as string, known);
    return testOf(text, testFor?.(known) ?? { accepts, parts: [known] });
  });
}

function inTime(operator: string): Definition {
  return predicate(2, ([a, b], { zone }) => compare(operator, asInstant(a, zone), asInstant(b, zone), zone));
}

const FUNCTIONS: Readonly<Record<string, Definition>> = {
  isNull: predicate(1, ([value]) => testOf(value, nullTest(value.type))),
  isNaN: predicate(1, ([value]) => {
    if (!isNumeric(value.type) && !isNullConstant(value))
      throw mistake(`isNaN takes a number, not ${describe(value)}.`);
    return familyOf(value.type) === "float" ? testOf(value, IS_NAN) : NEVER;
  }),
  inRange: predicate(3, ([value, low, high], { zone }) =>
    both([compare(">=", value, low, zone), compare("<=", value, high, zone)]),
  ),
  startsWith: search((text, part) => text.startsWith(part), prefixTest),
  endsWith: search((text, part) => text.endsWith(part)),
  contains: search((text, part) => text.includes(part)),
  isBefore: inTime("<"),
  isBeforeOrEqual: inTime("<="),
  isAfter: inTime(">"),
  isAfterOrEqual: inTime(">="),
  ...TIME_FUNCTIONS,
};

/** Refuses a call with too few or too many arguments. */
export function checkArity(name: string, [least, most]: readonly [number, number], count: number): void {
  if (count >= least && count <= most) return;
  const wanted = least === most ? `${least}` : `${least} to ${most}`;
  throw mistake(`${name} takes ${wanted} argument${wanted === "1" ? "" : "s"}, not ${count}.`);
}

/** A call of a function by name. */
export function callFunction(name: string, args: readonly Expr[], setting: Setting): Expr {
  if (!Object.hasOwn(FUNCTIONS, name)) {
    throw mistake(
      `There is no function ${quote(name)} for a row. ${suggest(name, Object.keys(FUNCTIONS), "functions")}`,
    );
  }
  checkArity(name, FUNCTIONS[name].arity, args.length);
  return FUNCTIONS[name].check(args, setting);
}
