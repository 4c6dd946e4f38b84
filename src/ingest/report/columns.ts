import { quote } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { type ColumnDefinition, isTime } from "../../schema/definition.js";
import { isEpochUnit, UNIT_NAMES } from "../cells/epoch.js";
import { isNumber } from "../cells/reading.js";
import type { FileLoad } from "../loading/load-file.js";
import type { Feed, Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { listed } from "../refusal.js";
import type { ImportedColumn } from "../result.js";

const { time } = COLUMN_TYPES;
const ORDER_NAMES = { dmy: "day first", mdy: "month first", ymd: "year first" };

/** The note on a column whose type is still open. */
export const NO_VALUES = "no values yet";

/** The table's columns, each with what was assumed about it. */
export function describeColumns(target: Target, plan: Plan, loads: readonly FileLoad[]): ImportedColumn[] {
  return plan.definition.inputColumns.map((column) => {
    const notes = new Set(loads.flatMap((load) => notesOn(column, load)));
    if (plan.open.has(column.name) && loads.every((load) => !load.plan.feeds.get(column.name)?.survey.first)) {
      notes.add(NO_VALUES);
    }
    if (notes.delete("local")) notes.add(`times with no zone read in ${target.zone.id}`);
    const { name, type } = column;
    return notes.size > 0 ? { name, type: type.name, note: [...notes].join(", ") } : { name, type: type.name };
  });
}

function notesOn({ name, type }: ColumnDefinition, { plan, clocks }: FileLoad): string[] {
  const notes: string[] = [];
  const feed = plan.feeds.get(name);
  const combination = plan.combinations.get(name);
  const parts = [combination?.date, combination?.time].filter((part): part is Feed => typeof part === "object");
  if (parts.length > 0) notes.push(`from ${listed(parts.map((part) => part.name))}`);
  for (const source of feed ? [feed] : parts) {
    const { style, survey } = source;
    const isClock = type === time || source === combination?.time;
    const unit = isEpochUnit(style.format) ? style.format : isTime(type) ? survey.times?.unit : undefined;
    if (unit) notes.push(isClock ? `${UNIT_NAMES[unit]} after midnight` : `epoch ${UNIT_NAMES[unit]}`);
    else if (style.format) notes.push(`as ${quote(style.format)}`);
    if (isTime(type) && style.order && (survey.times?.order || survey.times?.ambiguous))
      notes.push(ORDER_NAMES[style.order]);
    const { numbers } = survey;
    if (isNumber(type) && numbers?.currency) notes.push(`amounts in ${style.currency}`);
    if (isNumber(type) && style.mark === "," && (numbers?.mark || numbers?.ambiguous)) notes.push("decimal comma");
    else if (isNumber(type) && numbers?.ambiguous?.text.includes(",")) notes.push("thousands separators");
  }
  if (clocks.get(name)?.usedZone) notes.push("local");
  return notes;
}
