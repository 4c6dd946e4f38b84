import { quote } from "../../errors.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../../schema/column-types.js";
import { splitCurrency } from "../cells/currency.js";
import { likelyUnit, readCount } from "../cells/epoch.js";
import { readWrittenTime } from "../cells/time-text.js";
import type { Feed, FilePlan, Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { listed, typed } from "../refusal.js";
import type { Example } from "../survey/example.js";
import { INSTANT_DAYS } from "../survey/time-facts.js";
import type { Doubt } from "./doubt.js";

const { int32, int64, float64, date, instant } = COLUMN_TYPES;
const AMOUNT = /^[-+(]?(?:\p{Sc} ?-?\d[\d.,' ]*|\d[\d.,' ]*[\p{Sc}%]|\d+[.,]\d+[KMB])\)?$/u;
/** Days since 1900, from 1954 to 2064, perhaps with the time as a fraction. */
const SERIAL_DATE = /^[2-5]\d{4}(?:[.,]\d+)?$/;
/** How a spreadsheet saves a number of twelve digits or more. */
const ROUNDED = /^\d[.,]\d{1,5}E\+(?:1[1-9]|2\d)$/;
const DATE_AND_CLOCK = /^(?:\d{1,4}[-./] ?\d\d?[-./] ?\d{1,4}\.? .{0,4}\d[:.h]\d\d|(?:19|20)\d{6} \d{6})/;
const DOTTED_CLOCK = /^(?:[01]?\d|2[0-3])\.[0-5]\d\.[0-5]\d$/;

/** What may be wrong with the types that were inferred. */
export function aboutTypes(target: Target, { definition }: Plan, { feeds }: FilePlan): Doubt[] {
  const typeOf = ({ name }: Feed): ColumnType => definition.column(name).type;
  const units = unitsRow([...feeds.values()], typeOf).filter(({ name }) => !target.column(name));
  const doubts = [...feeds.values()].flatMap((feed) => {
    const [stored, type] = [target.column(feed.name)?.type, typeOf(feed)];
    if (!feed.style.isInferred || units.includes(feed)) return [];
    const doubt = !stored && (isText(type) ? aboutText(feed) : aboutValues(feed, type));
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
  if (spoiler?.type === instant && isFarTime(spoiler.text)) {
    const advice = "If it stands for no time, empty such cells, and import into a new table.";
    return about(spoiler, `is outside the years 1678 to 2261 that an instant holds, so this column is text. ${advice}`);
  }
  if (spoiler) {
    const advice = `To keep the type of the other cells, use ${flag}=${spoiler.type.name} --on-error skip.`;
    return about(spoiler, `made this column text. ${advice}`);
  }
  if (padded)
    return { line: padded.line, text: `the spaces around ${quote(padded.text)} were kept as part of the text.` };
  if (!first) return undefined;
  if (DATE_AND_CLOCK.test(first.text) || (/\d/.test(first.text) && header.epochUnits.length > 0)) {
    return about(first, `was kept as text. If it is a time, use ${flag}=instant:PATTERN.`);
  }
  if (style.isJson && numbers && !header.namesIds && /\d/.test(first.text)) {
    return about(first, `was kept as text, for its quotes. ${asNumbers}`);
  }
  return AMOUNT.test(first.text)
    ? about(first, "was kept as text. If it is a number, export it without its unit.")
    : undefined;
}

function isFarTime(text: string): boolean {
  return Math.abs(readWrittenTime(text, "mdy")?.epochDays ?? 0) > INSTANT_DAYS;
}

function isMoney(text: string): boolean {
  const { currency, amount } = splitCurrency(text);
  return currency !== undefined && readCount(amount) !== undefined;
}

/** Why a new column that is not text may be of the wrong type, or have lost something. */
function aboutValues(feed: Feed, type: ColumnType): Doubt | undefined {
  const { first, header } = feed.survey;
  if (!first) return undefined;
  if (type === date || type === instant) return aboutDate(feed.name, first);
  if (ROUNDED.test(first.text) && (header.namesIds || header.namesTime)) {
    const advice = "If so, import the file as it was before the spreadsheet saved it.";
    return { line: first.line, text: `${first.text} may have been rounded by a spreadsheet. ${advice}` };
  }
  return aboutSerialDate(feed, type) ?? aboutCount(feed, type);
}

function aboutDate(name: string, { text, line }: Example): Doubt | undefined {
  if (DOTTED_CLOCK.test(text) && /(?:time|zeit|tid|tijd|aika)\W*$/i.test(name)) {
    const advice = `If it is a time of day, use --type ${typed(name)}=time:H.mm.ss in a new table.`;
    return { line, text: `${quote(text)} was read as a date. ${advice}` };
  }
  const [year] = /\b25\d\d\b/.exec(text) ?? [];
  if (year === undefined) return undefined;
  return { line, text: `the year ${year} was kept. If it is of the Buddhist era, export Gregorian dates.` };
}
