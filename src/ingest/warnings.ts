import { quote } from "../errors.js";
import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../schema/column-types.js";
import { splitCurrency } from "./cells/currency.js";
import { likelyUnit, readCount } from "./cells/epoch.js";
import { otherZoneIn } from "./cells/header-zone.js";
import type { WallClock } from "./cells/wall-clock.js";
import type { FileLoad } from "./loading/load-file.js";
import type { Feed, FilePlan, Plan } from "./planning/plan.js";
import type { Target } from "./planning/target.js";
import { counted, describePlace, listed, typed } from "./refusal.js";
import type { Example } from "./survey/example.js";

/** What may be wrong in one file, and where. */
interface Doubt {
  readonly line?: number;
  readonly column?: string;
  readonly text: string;
}

const { int32, int64, float64, json } = COLUMN_TYPES;
const AMOUNT = /^[-+(]?(?:\p{Sc} ?-?\d[\d.,' ]*|\d[\d.,' ]*[\p{Sc}%])\)?$/u;
const TOTAL = /^\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt)\s*:?\s*$/i;
/** Days since 1900, from 1954 to 2064, perhaps with the time as a fraction. */
const SERIAL_DATE = /^[2-5]\d{4}(?:[.,]\d+)?$/;

/** What may well be wrong, each with its place and its remedy. */
export function warningsOf(target: Target, plan: Plan, loads: readonly FileLoad[]): string[] {
  return loads.flatMap((load) => {
    const { file } = load.plan.survey;
    const doubts = [
      ...(aboutShape(target, plan, load) ?? aboutTypes(target, plan, load.plan)),
      ...[...load.clocks].flatMap(([column, clock]) => aboutClock(target, load.plan, column, clock)),
    ];
    if (load.last && TOTAL.test(load.last.text)) {
      doubts.push({ line: load.last.line, text: "this looks like a row of totals, and was imported as a row." });
    }
    return [
      ...load.plan.warnings,
      ...doubts.map(({ text, ...place }) => `${describePlace({ file, ...place })}: ${text}`),
    ];
  });
}

/** Signs that a file's rows and columns are not where they were looked for, which leaves its types beside the point. */
function aboutShape(target: Target, { definition }: Plan, { plan, records }: FileLoad): Doubt[] | undefined {
  const feeds = [...plan.feeds.values()].filter(({ name, style }) => style.isInferred && !target.column(name));
  const repeat = feeds.find(
    ({ name, survey }) => survey.spoiler?.text === name && survey.spoiler.line !== survey.first?.line,
  );
  if (repeat) {
    const advice = "For a new table, import the files that were joined as separate sources.";
    return [
      {
        line: repeat.survey.spoiler?.line,
        text: `this repeats the header, and made text of numbers and times. ${advice}`,
      },
    ];
  }

  const { format } = plan.survey.input;
  const firstOf = ({ survey }: Feed): string => survey.first?.text ?? "";
  const holdsRows = (feed: Feed): boolean =>
    definition.column(feed.name).type === json && /^\[\s*\{/.test(firstOf(feed));
  const list = format === "json" && records === 1 && !target.isStream && feeds.find(holdsRows);
  if (list) {
    const advice = `If these are the rows, pipe the file through jq -c '.[${quote(list.name)}][]' into a new table.`;
    return [{ column: list.name, text: `the file is one object, so this list is one value of one row. ${advice}` }];
  }

  const only =
    format === "csv" && plan.feeds.size === 1 && feeds.find(({ name }) => isText(definition.column(name).type));
  if (!only || firstOf(only).split(" ").filter(readCount).length < 2) return undefined;
  const advice = `If spaces divide its columns, pipe it through tr -s " " into a new table, with --delimiter " ".`;
  return [{ line: only.survey.first?.line, text: `the file was read as one column. ${advice}` }];
}

function aboutTypes(target: Target, { definition }: Plan, { feeds }: FilePlan): Doubt[] {
  const typeOf = ({ name }: Feed): ColumnType => definition.column(name).type;
  const units = unitsRow([...feeds.values()], typeOf).filter(({ name }) => !target.column(name));
  const doubts = [...feeds.values()].flatMap((feed) => {
    const [stored, type] = [target.column(feed.name)?.type, typeOf(feed)];
    if (!feed.style.isInferred || units.includes(feed)) return [];
    const doubt = stored
      ? undefined
      : isText(type)
        ? aboutText(feed)
        : (aboutSerialDate(feed, type) ?? aboutCount(feed, type));
    const exponent = type === float64 && stored !== float64 ? aboutExponent(feed) : undefined;
    return [exponent, doubt].flatMap((each) => (each ? { ...each, column: feed.name } : []));
  });
  return units.length > 0 ? [aboutUnits(units), ...doubts] : doubts;
}

/** The fields that the first row made text, if that row has no number or time in any field. */
function unitsRow(feeds: readonly Feed[], typeOf: (feed: Feed) => ColumnType): Feed[] {
  const top = Math.min(...feeds.map(({ survey }) => survey.first?.line ?? Infinity));
  const filled = feeds.filter(({ survey }) => survey.first?.line === top);
  const isUnit = (feed: Feed): boolean => isText(typeOf(feed)) && !/\d\d/.test(feed.survey.first?.text ?? "");
  if (feeds.length < 2 || feeds[0].style.isJson || !filled.every(isUnit)) return [];
  return filled.filter(({ survey, style }) => style.isInferred && survey.spoiler?.line === top);
}

function aboutUnits(feeds: readonly Feed[]): Doubt {
  const cells = listed(feeds.map(({ survey }) => survey.first?.text ?? ""));
  const flags = feeds.map(({ name, survey }) => `--type ${typed(name)}=${survey.spoiler?.type.name}`);
  const problem = `this may be a row of units (${cells}), and it made text of ${listed(feeds.map(({ name }) => name))}`;
  const advice = `For a new table, delete the line, or use ${flags.join(" ")} --on-error skip.`;
  return { line: feeds[0].survey.first?.line, text: `${problem}. ${advice}` };
}

function aboutExponent({ name, survey }: Feed): Doubt | undefined {
  const cell = survey.numbers?.exponents?.doubt;
  const advice = `If it is an id, use --type ${typed(name)}=string in a new table.`;
  return cell && { line: cell.line, text: `${quote(cell.text)} was read as a number. ${advice}` };
}

function aboutSerialDate({ name, survey: { first, header } }: Feed, type: ColumnType): Doubt | undefined {
  if ((type !== int32 && type !== float64) || !header.namesTime || !first || !SERIAL_DATE.test(first.text))
    return undefined;
  const clock = /(?:date|day|datum)$/i.test(name)
    ? ""
    : ` If it is seconds after midnight, use --type ${typed(name)}=time:s.`;
  const text = `${first.text} was kept as a number. If it is a spreadsheet's date, export it as one.${clock}`;
  return { line: first.line, text };
}

/** A number that has the header and the size of a time, in a column that does not prove it to be one. */
function aboutCount({ name, survey: { first, header, times } }: Feed, type: ColumnType): Doubt | undefined {
  const unit = first && (type === int32 || type === int64 || type === float64) ? likelyUnit(first.text) : undefined;
  if (!first || !unit || !header.epochUnits.includes(unit)) return undefined;
  // Where every cell is a time, what is in doubt is whether each is a date and an hour.
  const flags = (times ? ["yyyyMMddHH", unit] : [unit]).map((format) => `--type ${typed(name)}=instant:${format}`);
  const advice = `If it is a time, use ${flags.join(" or ")} in a new table.`;
  return { line: first.line, text: `${first.text} was kept as a number. ${advice}` };
}

/** Why a new column is text, where that may come as a surprise. */
function aboutText({ name, survey, style }: Feed): Doubt | undefined {
  const { spoiler, padded, first, header, numbers } = survey;
  const flag = `--type ${typed(name)}`;
  const about = (cell: Example, rest: string): Doubt => ({
    line: cell.line,
    text: `${quote(cell.text)} ${rest}`,
  });
  const id = numbers?.exponents?.id;
  if (id) {
    const advice = `If it is a number, use ${flag}=float64 in a new table.`;
    return header.namesIds ? undefined : about(id, `looks like an id, so this column is text. ${advice}`);
  }
  const asNumbers = `For numbers, use ${flag}=float64 or ${flag}=decimal in a new table.`;
  const money = [spoiler, first].find((cell) => cell && isMoney(cell.text));
  if (money) return about(money, `was kept as text, for its currency sign. ${asNumbers}`);
  if (spoiler && /^[+-]?\d+$/.test(spoiler.text)) {
    return about(spoiler, "would lose digits as a number, so this column is text.");
  }
  if (spoiler) {
    const advice = `To keep the type of the other cells, use ${flag}=${spoiler.type.name} --on-error skip.`;
    return about(spoiler, `made this column text. ${advice}`);
  }
  if (padded)
    return { line: padded.line, text: `the spaces around ${quote(padded.text)} were kept as part of the text.` };
  if (!first) return undefined;
  if (header.namesTime && /\d/.test(first.text) && header.epochUnits.length > 0) {
    return about(first, `was kept as text. If it is a time, use ${flag}=instant:PATTERN.`);
  }
  if (style.isJson && numbers && !header.namesIds && /\d/.test(first.text)) {
    return about(first, `was kept as text, for its quotes. ${asNumbers}`);
  }
  return AMOUNT.test(first.text)
    ? about(first, "was kept as text. If it is a number, export it without its unit.")
    : undefined;
}

function isMoney(text: string): boolean {
  const { currency, amount } = splitCurrency(text);
  return currency !== undefined && readCount(amount) !== undefined;
}

function aboutClock(target: Target, plan: FilePlan, column: string, clock: WallClock): Doubt[] {
  const { skipped, repeatedHours, usedZone } = clock;
  const { unsettled } = repeatedHours;
  const doubts: Doubt[] = [];
  if (skipped.count > 0) {
    const problem = "the clocks skipped this time in spring, so it was moved forward by the gap";
    doubts.push({ line: skipped.line, column, text: `${problem} (${counted(skipped.count, "row")}).` });
  }
  if (unsettled.count > 0) {
    const problem =
      "the clocks showed this time twice in autumn, and the order of the rows does not tell which is meant";
    const choice = target.isStream ? "The first that keeps time rising" : "The earlier";
    const text = `${problem}. ${choice} was taken (${counted(unsettled.count, "row")}).`;
    doubts.push({ line: unsettled.line, column, text });
  }
  return usedZone ? [...doubts, ...aboutZone(target, plan, column)] : doubts;
}

/** Signs that times with no zone were meant in another than the one that was used. */
function aboutZone({ zone, settings, request }: Target, { combinations }: FilePlan, column: string): Doubt[] {
  const doubts: Doubt[] = [];
  const combination = combinations.get(column);
  const parts = [combination?.time, combination?.date].filter((part) => typeof part === "object");
  for (const header of [...parts.map(({ name }) => name), column]) {
    const named = otherZoneIn(header, zone);
    if (!named) continue;
    const problem = `its header names the zone ${named.id}, but its times were read in ${zone.id}`;
    doubts.push({
      column: header,
      text: `${problem}. If the header is right, import with --zone ${named.id} instead.`,
    });
    break;
  }
  if (!request.zone && settings.zone !== undefined && settings.zone !== zone.id) {
    const zones = `the table's zone, ${zone.id}, though the last import had --zone ${settings.zone}`;
    doubts.push({ column, text: `times with no zone were read in ${zones}.` });
  }
  return doubts;
}
