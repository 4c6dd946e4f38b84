const NULL_WORDS = new Set([
  "",
  "-",
  "--",
  "---",
  ".",
  "?",
  "–",
  "—",
  "na",
  "n/a",
  "n.a.",
  "#n/a",
  "<na>",
  "null",
  "none",
  "nil",
  "nat",
  "\\n",
]);

/** Each pair of spellings, true first. */
const BOOLEAN_PAIRS = [
  ["true", "false"],
  ["yes", "no"],
  ["y", "n"],
  ["t", "f"],
  ["on", "off"],
  ["1", "0"],
] as const;
const BOOLEANS = new Map<string, number>(BOOLEAN_PAIRS.flatMap(([yes, no]) => [[yes, 1] as const, [no, 0] as const]));

/** The digits of East Asian keyboards, and the signs that go with them. Each is this far from its ASCII twin. */
const FULL_WIDTH = /[\uff0b-\uff1a]/g;
const FULL_WIDTH_SHIFT = 0xfee0;

/** A cell as numbers, times and booleans are read from it: trimmed, and with its digits in ASCII. */
export function tidied(written: string): string {
  const text = written.trim();
  if (text.search(FULL_WIDTH) < 0) return text;
  return text.replace(FULL_WIDTH, (char) => String.fromCharCode(char.charCodeAt(0) - FULL_WIDTH_SHIFT));
}

/** Whether trimmed text stands for null among numbers, times and booleans. */
export function isNullWord(text: string): boolean {
  return text.length <= 4 && NULL_WORDS.has(text.toLowerCase());
}

/** 1 or 0 for any usual spelling of a boolean. */
export function readBoolean(text: string): number | undefined {
  return BOOLEANS.get(text.toLowerCase());
}

/**
 * Whether a column that holds just these spellings is boolean unasked. A lone `N` or `NO` may be a code, and so may
 * `T` and `F` where `namesCodes` says that the header is that of a ticker or the like.
 */
export function areBooleans(spellings: ReadonlySet<string>, namesCodes: boolean): boolean {
  const words = new Set([...spellings].map((text) => text.toLowerCase()));
  if (words.has("true") || words.has("false")) return !namesCodes || [...words].every((word) => word.length > 3);
  if (namesCodes) return false;
  if (words.has("yes") || spellings.has("no") || spellings.has("No")) return true;
  return BOOLEAN_PAIRS.some(([yes, no]) => words.has(yes) && words.has(no));
}
