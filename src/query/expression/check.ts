import { quote, SplayedError } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { suggest } from "../../schema/suggest.js";
import { DAY, HOUR, MINUTE, SECOND, WEEK, YEAR_365, YEAR_AVG } from "../../time/api/units.js";
import type { ColumnKey, Shape } from "../step.js";
import { arithmetic, negate } from "./arithmetic.js";
import { among, amongIgnoringCase, both, compare } from "./comparisons.js";
import { type Constant, constant, NULL } from "./constants.js";
import { conditionOf, type Expr, type Filter, filterOf, join, not } from "./expr.js";
import { callFunction, type Setting } from "./functions.js";
import type { Parsed, Syntax } from "./parser.js";
import { faultAt } from "./tokens.js";

const { boolean, int64, float64 } = COLUMN_TYPES;

/** Words that stand for a value. Backticks make any of them a column's name. */
const KEYWORDS = new Map([
  ["null", NULL],
  ["true", constant(boolean, 1)],
  ["false", constant(boolean, 0)],
]);

/** Names that stand for a value unless a column has them. */
const CONSTANTS = new Map<string, Constant>([
  ["NaN", constant(float64, NaN)],
  ["Infinity", constant(float64, Infinity)],
  ...Object.entries({ SECOND, MINUTE, HOUR, DAY, WEEK, YEAR_365, YEAR_AVG }).map(
    ([name, nanos]): [string, Constant] => [name, constant(int64, nanos)],
  ),
]);

/** What the names in an expression mean. */
export interface Scope extends Setting {
  readonly columns: ReadonlyMap<ColumnKey, Expr>;
}

/** Each column of a shape, as an expression that reads it. */
export function plainColumns({ columns, calendar }: Shape): Map<ColumnKey, Expr> {
  return new Map(
    [...columns].map(([name, type]) => [name, { kind: "column", name, type, isCalendar: name === calendar }]),
  );
}

/** Checks an expression against a table, and works out whatever in it is constant. */
export function checkValue({ source, syntax }: Parsed, scope: Scope): Expr {
  return new Checker(source, scope).value(syntax);
}

/** The same, for an expression that must be true or false. */
export function checkFilter({ source, syntax }: Parsed, scope: Scope): Filter {
  return new Checker(source, scope).filter(syntax);
}

/** Runs a check whose errors do not know their place, and gives them one. */
export function placing<Result>(source: string, at: number, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof SplayedError)) throw error;
    throw faultAt(source, at, error.message, "BAD_EXPRESSION", { cause: error });
  }
}

class Checker {
  readonly #source: string;
  readonly #scope: Scope;

  constructor(source: string, scope: Scope) {
    this.#source = source;
    this.#scope = scope;
  }

  filter(syntax: Syntax): Filter {
    const expr = this.value(syntax);
    return placing(this.#source, syntax.at, () => filterOf(expr));
  }

  value(syntax: Syntax): Expr {
    const { zone } = this.#scope;
    const here = (check: () => Expr): Expr => placing(this.#source, syntax.at, check);
    switch (syntax.kind) {
      case "literal":
        return syntax.value;
      case "name":
        return this.#named(syntax);
      case "chain":
        return syntax.links.reduce((left, { operator, at, operand }) => {
          const right = this.value(operand);
          return placing(this.#source, at, () =>
            "+-*/%".includes(operator)
              ? arithmetic(operator, left, right, zone)
              : conditionOf(compare(operator, left, right, zone)),
          );
        }, this.value(syntax.first));
      case "-": {
        const operand = this.value(syntax.operand);
        return here(() => negate(operand));
      }
      case "!": {
        const term = this.filter(syntax.operand);
        return here(() => conditionOf(not(term)));
      }
      case "&&":
      case "||": {
        const terms = syntax.terms.map((term) => this.filter(term));
        return here(() => conditionOf(syntax.kind === "&&" ? both(terms) : join("any", terms)));
      }
      case "in": {
        const operand = this.value(syntax.operand);
        const list = syntax.list.map((member) => this.value(member));
        return here(() =>
          conditionOf(syntax.ignoresCase ? amongIgnoringCase(operand, list) : among(operand, list, zone)),
        );
      }
      case "call": {
        const args = syntax.args.map((arg) => this.value(arg));
        return here(() => callFunction(syntax.name, args, this.#scope));
      }
    }
  }

  #named({ name, isQuoted, at }: Extract<Syntax, { kind: "name" }>): Expr {
    const { columns } = this.#scope;
    const found = isQuoted ? columns.get(name) : (KEYWORDS.get(name) ?? columns.get(name) ?? CONSTANTS.get(name));
    if (found) return found;
    const names = [...columns.keys()].filter((key) => typeof key === "string");
    const advice = suggest(name, names, "columns");
    const aside = advice.endsWith("?") ? "" : " If it is text, put it in quotes.";
    const problem = `There is no column ${quote(name)}. ${advice}${aside}`;
    throw faultAt(this.#source, at, problem, "UNKNOWN_COLUMN", { column: name });
  }
}
