import { epochDaysOf, SECONDS_PER_DAY } from "../../time/civil.js";
import { NANOS_PER_SECOND } from "../../time/instant.js";
import { findZone, type Zone } from "../../time/zone.js";

/** The order of day, month and year in a date made of numbers. A four-digit year at the front needs none. */
export type DateOrder = "dmy" | "mdy" | "ymd";

/** A date, perhaps with a time and a zone, as a file spells it. */
export interface WrittenTime {
  readonly epochDays: number;
  readonly nanosOfDay?: number;
  readonly zone?: Zone;
  /** Whether it was read in the order that was asked for. */
  readonly usesOrder: boolean;
  /** A spelling that ids share, such as `20240304` or `12-10-05`. It counts only under a header that names a time. */
  readonly isDoubtful: boolean;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
/** Abbreviations that mean one offset wherever they are used. */
const ABBREVIATIONS: Readonly<Record<string, string>> = {
  ...{ EST: "-05", EDT: "-04", CDT: "-05", MST: "-07", MDT: "-06", PST: "-08", PDT: "-07", BST: "+01" },
  ...{ WET: "Z", WEST: "+01", CET: "+01", CEST: "+02", MEZ: "+01", MESZ: "+02", EET: "+02", EEST: "+03", MSK: "+03" },
  ...{ JST: "+09", KST: "+09", HKT: "+08", SGT: "+08", AEST: "+10", AEDT: "+11", NZST: "+12", NZDT: "+13", z: "Z" },
};
const LONGEST_TIME = 100;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const NUMBERS = /^(\d{4}|\d\d?)([-./]|\. )(\d\d?)\2(\d{4}|\d\d?)(?!\d)/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)/;
const IDEOGRAPHIC = /^(\d{4})年(\d\d?)月(\d\d?)日/;
const DAY_FIRST = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)(?!\d)/i;
const MONTH_FIRST = /^([a-z]{3,9})\.?[-/ ] ?(\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d(?!:))(?!\d)/i;
const YEAR_FIRST = /^(\d{4})[-/ ]([a-z]{3,9})[-/ ](\d\d?)(?!\d)/i;
/** As the `date` command prints it, with the year after the time. */
const YEAR_LAST = /^([a-z]{3} +\d\d?) (\d\d?:.*) (\d{4})$/i;

const BEFORE_CLOCK = /^(?:[,.]? +(?:at |- )?|[TtD_:;-]|,)/;
// Each captures the hours, minutes and seconds, a fraction in either of two spellings, and the half of the day.
const CLOCK = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,](\d+)|:(\d{3}))?)?)?(?:[- ]?([ap])(?:\. ?)?m\.?(?![a-z]))?/i;
const DOTTED_CLOCK = /^(\d\d?)[.-](\d\d)[.-](\d\d)(?:[.,](\d+)|:(\d{3}))?(?: ?([ap])m(?![a-z]))?/i;
const COMPACT_CLOCK = /^(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+)|((?:\d{3}){1,3}))?)?(?![\d:])/;

function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 69 ? 2000 : 1900);
}

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

interface DatePart extends Pick<WrittenTime, "usesOrder" | "isDoubtful"> {
  readonly epochDays: number | null;
  readonly length: number;
}

function datePart(match: RegExpExecArray, year: string, month: number, day: string, usesOrder = false): DatePart {
  const epochDays = year.length === 1 || day.length > 2 ? null : epochDaysOf(fullYear(year), month, Number(day));
  return { epochDays, length: match[0].length, usesOrder, isDoubtful: usesOrder && year.length < 4 };
}

function readDatePart(text: string, order: DateOrder): DatePart | undefined {
  let match = NUMBERS.exec(text);
  if (match) {
    const [, first, joint, second, third] = match;
    if (first.length === 4) {
      // Without all of its zeros it may be a version or a part number.
      const isDoubtful = match[0].length < 10 && (joint === "." || !/^(?:19|20)/.test(first));
      return { ...datePart(match, first, Number(second), third), isDoubtful };
    }
    if (order === "ymd") return datePart(match, first, Number(second), third, true);
    const [day, month] = order === "dmy" ? [first, second] : [second, first];
    const part = datePart(match, third, Number(month), day, true);
    return joint === "/" ? { ...part, isDoubtful: false } : part;
  }
  match = COMPACT.exec(text) ?? IDEOGRAPHIC.exec(text);
  if (match) return { ...datePart(match, match[1], Number(match[2]), match[3]), isDoubtful: match[0].length === 8 };
  match = YEAR_FIRST.exec(text);
  if (match) return datePart(match, match[1], monthNamed(match[2]), match[3]);
  match = DAY_FIRST.exec(text);
  // Like 29MAR24, the expiry within an option's name.
  if (match) return { ...datePart(match, match[3], monthNamed(match[2]), match[1]), isDoubtful: match[0].length < 8 };
  match = MONTH_FIRST.exec(text);
  return match ? datePart(match, match[3], monthNamed(match[1]), match[2]) : undefined;
}

/** Nanoseconds of the day, up to and including 24:00. Digits finer than a nanosecond are dropped. */
function clockNanos([, hours, minutes = "0", seconds = "0", fraction, millis, half]: RegExpExecArray):
  | number
  | undefined {
  let hour = Number(hours);
  if (half !== undefined) {
    if (hour > 12) return undefined;
    hour = (hour % 12) + (half.toLowerCase() === "p" ? 12 : 0);
  }
  const second = 3600 * hour + 60 * Number(minutes) + Number(seconds);
  const nanos = second * NANOS_PER_SECOND + Number((fraction ?? millis ?? "").slice(0, 9).padEnd(9, "0"));
  return Number(minutes) > 59 || Number(seconds) > 59 || nanos > SECONDS_PER_DAY * NANOS_PER_SECOND ? undefined : nanos;
}

/** An hour alone is a time only with AM or PM. */
function matchClock(text: string): RegExpExecArray | null {
  const match = CLOCK.exec(text);
  return match && (match[2] ?? match[6]) !== undefined ? match : null;
}

function zoneWritten(text: string, localSeconds: number): Zone | null {
  // An offset decides over a name beside it, as in "+01:00[Europe/Paris]" or "GMT-0500 (EST)".
  const [, sign, hours, rest = ""] =
    /^(?:UTC|GMT)? ?([+-])(\d\d?)([\d:]*)(?: ?\[.+\]| \(.+\)| [A-Z]+)?$/.exec(text) ?? [];
  if (sign !== undefined) return findZone(sign + hours.padStart(2, "0") + rest);
  const name = text.replace(/^Z\[.+\]$/, "Z").replace(/^[[(](.+)[\])]$/, "$1");
  // People write CET in summer too, for the region's time. It means winter time only in the hour that both have.
  const region = /^[CEW]ET$/.test(name) ? findZone(name) : null;
  if (region?.readingsOf(localSeconds).length === 1) return region;
  return findZone(Object.hasOwn(ABBREVIATIONS, name) ? ABBREVIATIONS[name] : name);
}

/** Reads `9:30`, `09:30:00.25` or `9:30 PM` as nanoseconds of the day, 24:00 included. */
export function readClock(text: string): number | undefined {
  const match = matchClock(text.replace(/[\u00a0\u202f]/g, " "));
  return match?.[0].length === text.length ? clockNanos(match) : undefined;
}

/** Reads trimmed text as a date, with any time and zone after it. Undefined unless all of it makes sense. */
export function readWrittenTime(written: string, order: DateOrder): WrittenTime | undefined {
  if (written.length < 6 || written.length > LONGEST_TIME) return undefined;
  let text = written.replace(/[\u00a0\u202f]/g, " ");
  if (text[0] > "9") text = text.replace(WEEKDAY, "").replace(YEAR_LAST, "$1 $3 $2");
  const date = readDatePart(text, order);
  if (!date || date.epochDays === null) return undefined;
  const { epochDays, usesOrder } = date;
  let rest = text.slice(date.length);
  // Hungarian and Korean end a date with a point.
  if (rest === "" || (rest === "." && text.includes(". ")))
    return { epochDays, usesOrder, isDoubtful: date.isDoubtful };

  const joint = BEFORE_CLOCK.exec(rest)?.[0] ?? "";
  const afterJoint = rest.slice(joint.length);
  const punctuated = matchClock(afterJoint) ?? DOTTED_CLOCK.exec(afterJoint);
  // After a date with dashes, "-05:00" is an offset and not a time.
  const clock =
    joint === "-" && date.length > 8 && afterJoint.length < 6 ? null : (punctuated ?? COMPACT_CLOCK.exec(afterJoint));
  const nanosOfDay = clock ? clockNanos(clock) : 0;
  if (clock) rest = afterJoint.slice(clock[0].length);
  if (nanosOfDay === undefined) return undefined;
  const localSeconds = epochDays * SECONDS_PER_DAY + Math.floor(nanosOfDay / NANOS_PER_SECOND);
  const zone = rest === "" ? undefined : zoneWritten(rest.trimStart(), localSeconds);
  if (zone === null) return undefined;
  // "20240304-0001" is as likely to be an order number.
  const isPlainlyTime = punctuated !== null || zone !== undefined || (/^[T ]$/.test(joint) && afterJoint.length >= 6);
  return { epochDays, nanosOfDay, zone, usesOrder, isDoubtful: !isPlainlyTime };
}
