import type { RowSlice } from "../../rows/row-slice.js";
import type { Evaluator } from "../expression/evaluator.js";
import { ALWAYS, type Filter, join, type Leaf, NEVER, not } from "../expression/expr.js";
import type { StepName } from "../report.js";

/** A way to answer part of a filter without reading every row. It declines where it reckons a scan to be cheaper. */
export interface PushdownStep {
  readonly name: StepName;
  /** What it costs for a block, where a scan costs 100. */
  readonly cost: number;
  /** What is left to find out about these rows. */
  narrow(filter: Filter, rows: RowSlice): Filter;
}

/** A filter with each test replaced by what `answer` makes of it, if anything: a verdict for all rows, or a filter. */
export function rewrite<Given>(
  filter: Filter,
  answer: (leaf: Leaf, given: Given) => Filter | boolean | undefined,
  given: Given,
): Filter {
  if (filter.kind === "rows") return filter;
  if (filter.kind === "test") {
    const result = answer(filter, given) ?? filter;
    return result === true ? ALWAYS : result === false ? NEVER : result;
  }
  if (filter.kind === "not") {
    const term = rewrite(filter.term, answer, given);
    return term === filter.term ? filter : not(term);
  }
  let terms: Filter[] | undefined;
  for (let at = 0; at < filter.terms.length; at++) {
    const term = rewrite(filter.terms[at], answer, given);
    if (term === filter.terms[at]) continue;
    terms ??= filter.terms.slice();
    terms[at] = term;
  }
  return terms ? join(filter.kind, terms) : filter;
}

/** The steps that read no rows: values that are the same throughout a location, and the figures of a block. */
export function metadataSteps(evaluator: Evaluator): PushdownStep[] {
  const byValue = ({ operand, test }: Leaf, rows: RowSlice): boolean | undefined => {
    const known = evaluator.constant(operand, rows);
    return known && test.accepts(known.stored);
  };
  const byFigures = ({ operand, test }: Leaf, rows: RowSlice): boolean | undefined => {
    const figures = test.judge && evaluator.reader(operand).figures?.(rows);
    return figures && test.judge?.(figures);
  };
  return [
    { name: "partition value", cost: 1, narrow: (filter, rows) => rewrite(filter, byValue, rows) },
    { name: "block figures", cost: 2, narrow: (filter, rows) => rewrite(filter, byFigures, rows) },
  ];
}
