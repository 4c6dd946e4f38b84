import { quote, type SplayedError } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { isTime } from "../../schema/definition.js";
import { splitCurrency } from "../cells/currency.js";
import { UNIT_NAMES } from "../cells/epoch.js";
import { isNumber } from "../cells/reading.js";
import { changedUnit } from "../cells/time-readings.js";
import { readWrittenTime } from "../cells/time-text.js";
import type { BadRecord, Grid } from "../formats/grid.js";
import type { Target } from "../planning/target.js";
import { refusal, typed } from "../refusal.js";
import type { Misfit } from "./batch-maker.js";

/** A record that cannot be imported, with the cell that is at fault if there is one. */
export interface BadRow extends BadRecord {
  readonly column?: string;
  readonly value?: string;
}

/** The bad rows of a batch, in the order of the file. */
export function badRowsOf(grid: Grid, misfits: ReadonlyMap<number, Misfit>, target: Target): BadRow[] {
  const cells = [...misfits].map(([row, misfit]): BadRow => {
    const value = grid.textOf(misfit.feed.field, row) ?? "";
    const place = { offset: grid.offsetOf(grid.addressOf(row)), line: grid.lineOf(row), column: misfit.feed.name };
    return { ...place, value, text: grid.recordOf(row), ...explain(value, misfit, target) };
  });
  return [...grid.badRecords, ...cells].sort((a, b) => a.offset - b.offset || a.line - b.line);
}

/** The error for a bad row that may not be set aside. */
export function refusalOf(file: string, { line, column, value, problem, advice }: BadRow): SplayedError {
  const place = { file, line, ...(column !== undefined && { column, value }) };
  const code = column === undefined ? "BAD_INPUT" : "BAD_VALUE";
  return refusal(place, problem, `${advice}, or use --on-error skip to set such rows aside.`, code);
}

function explain(value: string, { feed, type }: Misfit, target: Target): { problem: string; advice: string } {
  const { name, style } = feed;
  const flag = `--type ${typed(name)}`;
  const noun = `${/^[aeiou]/.test(type.name) ? "an" : "a"} ${type.name}`;
  const problem = `${quote(value)} is not ${noun}${style.format ? ` in the format ${quote(style.format)}` : ""}`;
  if (value.trim() === name && !style.isJson) {
    return { problem: "this repeats the header", advice: "Import the files that were joined as separate sources" };
  }
  const unit = isTime(type) && changedUnit(value.trim(), style);
  if (unit) {
    const [likely, usual] = [unit, style.format].map((each) => `${flag}=${type.name}:${each}`);
    return {
      problem: `${quote(value)} looks like epoch ${UNIT_NAMES[unit]}, but the table remembers the unit ${quote(style.format)}`,
      advice: `Use ${likely}, or ${usual} if the unit has not changed`,
    };
  }
  const { currency } = splitCurrency(value.trim());
  if (isNumber(type) && currency && style.currency && currency !== style.currency) {
    return {
      problem: `${quote(value)} is in ${currency}, and the column's other amounts are in ${style.currency}`,
      advice: `Keep amounts in several currencies as text, with ${flag}=string in a new table`,
    };
  }
  if (type === COLUMN_TYPES.time) {
    return { problem, advice: `Give its pattern or unit with ${flag}=time:FORMAT, correct the cell` };
  }
  if (isTime(type) && style.format === undefined) {
    const times = (["dmy", "mdy"] as const).map((order) => readWrittenTime(value.trim(), order));
    if (times.filter((time) => time?.usesOrder).length === 1 && !readWrittenTime(value.trim(), style.order ?? "dmy")) {
      const conflict = `${quote(value)} does not have the order of day and month that the other dates have (${style.order})`;
      return { problem: conflict, advice: "Check the order with --date-order, correct the cell" };
    }
    if (times.every((time) => time === undefined)) {
      return { problem, advice: `Give its pattern or unit with ${flag}=${type.name}:FORMAT, correct the cell` };
    }
  }
  if (!target.column(name)) return { problem, advice: `Use ${flag}=string to keep it as text` };
  if (!style.isInferred) return { problem, advice: "Correct the cell" };
  const reason = isNumber(type)
    ? "holds it and the stored numbers exactly"
    : "that the stored column can become holds it";
  return { problem: `${problem}, and no type ${reason}`, advice: `Import into a new table with ${flag}=string` };
}
