import { SplayedError } from "../../errors.js";
import { unknownColumn } from "../../schema/suggest.js";
import { checkFilter, checkValue } from "../expression/check.js";
import { both } from "../expression/comparisons.js";
import type { Expr } from "../expression/expr.js";
import type { Parsed } from "../expression/parser.js";
import type { ColumnKey } from "../step.js";
import type { Edit } from "./projection.js";

/** Keeps the rows that pass a condition. */
export function keeping(condition: Parsed): Edit {
  return ({ filter, columns }, scope) => ({ filter: both([filter, checkFilter(condition, scope)]), columns });
}

/** Adds a column at the end, or replaces the one with its name. */
export function deriving(name: string, value: Parsed): Edit {
  if (name === "") throw new SplayedError("BAD_ARGUMENT", "A derived column needs a name.");
  return ({ filter, columns }, scope) => ({ filter, columns: new Map(columns).set(name, checkValue(value, scope)) });
}

/** Keeps these columns, in this order, and those that users do not see. */
export function selecting(names: readonly string[]): Edit {
  return ({ filter, columns }) => {
    const kept = new Map<ColumnKey, Expr>([...columns].filter(([key]) => typeof key !== "string"));
    for (const name of names) {
      const expr = columns.get(name);
      if (!expr)
        throw unknownColumn(
          name,
          [...columns.keys()].filter((key) => typeof key === "string"),
        );
      kept.set(name, expr);
    }
    return { filter, columns: kept };
  };
}
