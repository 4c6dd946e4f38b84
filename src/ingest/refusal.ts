import { type ErrorCode, type ErrorDetails, quote, SplayedError } from "../errors.js";

const NOTHING = "Nothing was imported.";

/** A place in an input file. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: string;
  readonly value?: unknown;
}

/** A count with thousands commas. */
export function formatCount(count: number): string {
  // Not toLocaleString, whose first call loads locale data.
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** A count and its noun: `1 row`, `2,000 rows`. */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A name as it is, or quoted if it holds anything that a terminal would obey. */
export function shown(name: string): string {
  return /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u.test(name) ? quote(name) : name;
}

/** A column's name as it would be typed within a flag. */
export function typed(name: string): string {
  return /^[\p{L}\p{N}_.-]{1,80}$/u.test(name) ? name : quote(name);
}

/** Quoted names for a sentence, the first dozen of them. */
export function listed(names: readonly string[]): string {
  const more = names.length > 12 ? ` and ${formatCount(names.length - 12)} more` : "";
  return names.slice(0, 12).map(quote).join(", ") + more;
}

/** Whether a source is a NATS address. */
export function isNatsAddress(source: string): boolean {
  return /^(?:nats|tls):\/\//i.test(source);
}

/** `trades.csv line 48,112, column "Size"`. */
export function describePlace({ file, line, column }: Place): string {
  const unit = isNatsAddress(file) ? "message" : "line";
  const where = shown(file) + (line === undefined ? "" : ` ${unit} ${formatCount(line)}`);
  return column === undefined ? where : `${where}, column ${quote(column)}`;
}

/** The error that ends an import: where, what is wrong there, and what would help. */
export function refusal(
  place: Place & ErrorDetails,
  problem: string,
  advice: string,
  code: ErrorCode = "BAD_INPUT",
): SplayedError {
  return new SplayedError(code, `${describePlace(place)}: ${problem}. ${NOTHING}\n${advice}`, place);
}

/** Words a refusal for a stream, of which what came before stays imported. */
export function midStream(error: unknown): unknown {
  if (error instanceof SplayedError) error.message = error.message.replace(NOTHING, "The import stopped before it.");
  return error;
}
