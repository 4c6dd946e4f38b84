import { keyPart } from "../../format/data-index.js";
import { byBucket, type DataIndex, type IndexKeys } from "../../locations/data-index.js";
import type { TableLocation } from "../../locations/table-location.js";
import type { RowSlice } from "../../rows/row-slice.js";
import { type Filter, join, type Leaf, not } from "../expression/expr.js";
import type { ValueTest } from "../expression/value-tests.js";
import type { Report } from "../report.js";
import type { Cells } from "../step.js";
import type { PushdownStep } from "./narrowing.js";

/** Each key costs a read in every block. With more than this, a scan is cheaper. */
const MOST_KEYS = 32;

/** Answers tests for equality, alone or joined by `&&`, from an index on exactly their columns. */
export function indexLookup(cells: Cells, report: Report | undefined): PushdownStep {
  let latest: { location: TableLocation; indexes: DataIndex[] } | undefined;
  let asked: { tests: ValueTest[]; keys: IndexKeys | undefined } | undefined;

  /** Widest first, since it leaves the fewest rows. */
  function indexesOf(location: TableLocation): DataIndex[] {
    if (latest?.location !== location) {
      const names = [...location.dataIndexes].sort((a, b) => b.length - a.length);
      latest = { location, indexes: names.flatMap((columns) => location.getDataIndex(...columns) ?? []) };
    }
    return latest.indexes;
  }

  function answer(terms: readonly Filter[], index: DataIndex, rows: RowSlice): readonly Filter[] {
    const leaves = index.columns.map(({ name }) => terms.find((term) => listsValuesOf(term, name)));
    if (leaves.includes(undefined)) return terms;
    const tests = (leaves as Leaf[]).map(({ test }) => test);
    if (tests.length !== asked?.tests.length || tests.some((test, at) => test !== asked?.tests[at])) {
      asked = { tests, keys: keysOf(tests) };
    }
    const { keys } = asked;
    if (!keys) return terms;
    const before = index.bytesRead;
    const found = index.match(rows, keys);
    report?.readIndex(index.bytesRead - before);
    return found ? [{ kind: "rows", rows: found }, ...terms.filter((term) => !leaves.includes(term as Leaf))] : terms;
  }

  function narrow(filter: Filter, indexes: DataIndex[], rows: RowSlice): Filter {
    if (filter.kind === "rows") return filter;
    if (filter.kind === "not") {
      const term = narrow(filter.term, indexes, rows);
      return term === filter.term ? filter : not(term);
    }
    const kind = filter.kind === "any" ? "any" : "all";
    const given = filter.kind === "test" ? [filter] : filter.terms;
    const left = kind === "all" ? indexes.reduce((terms, index) => answer(terms, index, rows), given) : given;
    const terms = left.map((term) => (kind === "all" && term.kind === "test" ? term : narrow(term, indexes, rows)));
    return left === given && terms.every((term, at) => term === given[at]) ? filter : join(kind, terms);
  }

  return {
    name: "data index",
    cost: 20,
    narrow(filter, rows) {
      const location = cells.locationOf?.(rows);
      const indexes = location ? indexesOf(location) : [];
      return indexes.length === 0 ? filter : narrow(filter, indexes, rows);
    },
  };
}

/** Every combination of these tests' values, unless there are too many. */
function keysOf(tests: readonly ValueTest[]): IndexKeys | undefined {
  const lists = tests.map(({ values }) => values as readonly unknown[]);
  if (lists.reduce((count, { length }) => count * length, 1) > MOST_KEYS) return undefined;
  return byBucket(
    lists
      .map((values) => values.map(keyPart))
      .reduce((starts, parts) => starts.flatMap((start) => parts.map((part) => `${start},${part}`))),
  );
}

function listsValuesOf(term: Filter, column: string): term is Leaf {
  return term.kind === "test" && term.operand.kind === "column" && term.operand.name === column && !!term.test.values;
}
