import { EPOCH_UNITS, type EpochUnit } from "./epoch.js";

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));

const TIME_WORDS = words(
  "ts dt epoch unix utc gmt when day created updated modified expiry expiration expires datum zeit uhrzeit fecha heure hora tid tijd",
);
const TIME_ENDING = /(?:time|date|stamp)s?$/;
const NOT_TIMES = words(
  "update updates candidate candidates mandate validate runtime uptime downtime lifetime overtime",
);
/** Words that make a number an amount or a label, whatever else the header says. */
const AMOUNT_WORDS = words(
  "id ids no num number seq sequence count delta diff duration elapsed latency response cpu spent taken total " +
    "size bytes volume vol amount value price qty quantity turnover",
);
const CODE_WORDS = words("sym symbol ticker instrument code country state side sex gender grade class type");
const ID_WORDS = words("id ids cusip cusips cins isin sedol wkn sku hash sha commit serial ref reference key account");
const UNIT_WORDS: Readonly<Record<EpochUnit, ReadonlySet<string>>> = {
  s: words("s sec secs seconds"),
  ms: words("ms msec millis milliseconds"),
  us: words("us usec micros microseconds"),
  ns: words("ns nsec nanos nanoseconds"),
};

/** What a column's header says about its values. */
export interface HeaderMeaning {
  /** Whether it names a time, so that `20240304` or `4/3/24` below it is one. */
  readonly namesTime: boolean;
  /** The units in which a number below it may count from 1970. */
  readonly epochUnits: readonly EpochUnit[];
  /** Whether it names a ticker or another code, so that `T` and `F` below it are not booleans. */
  readonly namesCodes: boolean;
  /** Whether it names a code or an id, so that `12E3` below it is not a number. */
  readonly namesIds: boolean;
}

/** Reads a header word by word, whether it is `open_time`, `OpenTime` or `Open time`. */
export function meaningOf(header: string): HeaderMeaning {
  const parts =
    header
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? [];
  const has = (set: ReadonlySet<string>): boolean => parts.some((part) => set.has(part));
  const last = parts.at(-1) ?? "";
  const isTime = (part: string): boolean => TIME_WORDS.has(part) || (TIME_ENDING.test(part) && !NOT_TIMES.has(part));
  // The last word says what a thing is: a "value date" is a date, and a "time value" is not.
  const isAmount = has(AMOUNT_WORDS) && !/(?:date|stamp)$/.test(last);
  const isInitial = parts.length === 1 && last === "t";
  const namesTime = !isAmount && (parts.some(isTime) || isInitial || (last === "at" && parts.length > 1));
  const stated = EPOCH_UNITS.filter((unit) => has(UNIT_WORDS[unit]));
  // Feeds also use "t" for a trade's id, which is about the size of a count of seconds.
  const units = stated.length > 0 ? stated : EPOCH_UNITS.slice(isInitial ? 1 : 0);
  const namesCodes = CODE_WORDS.has(last);
  return { namesTime, epochUnits: namesTime ? units : [], namesCodes, namesIds: namesCodes || ID_WORDS.has(last) };
}
