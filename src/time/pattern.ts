import { quote, SplayedError } from "../errors.js";
import { FIELDS, Slot, slotsAt } from "./pattern-fields.js";
import { Reading } from "./pattern-reading.js";
import {
  type DigitRun,
  fractionStep,
  literalStep,
  nameStep,
  numberStep,
  type Step,
  yearStep,
} from "./pattern-steps.js";
import { zoneStep } from "./pattern-zones.js";
import { Scanner } from "./scanner.js";
import { wallClockAt } from "./wall-clock.js";
import type { Zone } from "./zone.js";

/** A date pattern, ready to read and print any number of values. */
export interface CompiledPattern {
  /** Epoch nanoseconds, or null unless all of the text fits and names a real time. A zone in the text beats `zone`. */
  read(text: string, zone: Zone): bigint | null;
  /** The instant as the clocks of `zone` show it. */
  print(epochNanos: bigint, zone: Zone): string;
}

/** Literal text, or a run of one letter. */
interface Token {
  readonly text: string;
  readonly isLiteral: boolean;
}

const TOKEN = /([A-Za-z])\1*|''|'(?:[^']|'')+'(?!')|[^A-Za-z']+/gy;
const LONGEST_RUNS: Readonly<Record<string, number | undefined>> = { S: 9, X: 3 };

/** Compiles a pattern in the letters of Java's `SimpleDateFormat`. Throws `BAD_ARGUMENT` for a bad one. */
export function compilePattern(pattern: string): CompiledPattern {
  const tokens = tokenize(pattern);
  const steps = tokens.map((token, index) => stepFor(token, digitRunAt(tokens, index), pattern));
  checkYears(tokens, pattern);
  const reading = new Reading();
  return {
    read(text, zone) {
      const scanner = new Scanner(text);
      reading.clear();
      for (const step of steps) if (!step.read(scanner, reading)) return null;
      return scanner.done ? reading.toInstant(zone) : null;
    },
    print(epochNanos, zone) {
      const clock = wallClockAt(epochNanos, zone);
      const slots = slotsAt(clock);
      let text = "";
      for (const step of steps) text += step.print(slots, zone, clock.epochSeconds);
      return text;
    },
  };
}

function tokenize(pattern: string): Token[] {
  const matches = [...pattern.matchAll(TOKEN)];
  if (pattern === "") throw badPattern(pattern, "it is empty");
  if (matches.map(([text]) => text).join("") !== pattern) throw badPattern(pattern, "a quote is never closed");
  return matches.map(([text, letter]) => ({ text: unquote(text), isLiteral: letter === undefined }));
}

function unquote(text: string): string {
  const isQuoted = text.startsWith("'") && text !== "''";
  return (isQuoted ? text.slice(1, -1) : text).replaceAll("''", "'");
}

function stepFor(token: Token, run: DigitRun, pattern: string): Step {
  if (token.isLiteral) return literalStep(token.text);
  const letter = token.text[0];
  const longest = LONGEST_RUNS[letter] ?? Infinity;
  if (run.count > longest) throw badPattern(pattern, `"${letter}" repeats ${longest} times at the most`);
  if ("yY".includes(letter)) return yearStep(letter === "y" ? Slot.year : Slot.weekYear, run);
  if (letter === "S") return fractionStep(run);
  if ("zZX".includes(letter)) return zoneStep(letter, run.count);
  const field = FIELDS[letter];
  if (!field) throw badPattern(pattern, `"${letter}" stands for nothing (literal letters go in single quotes)`);
  return field.names && digitsNeeded(token) === 0 ? nameStep(field, field.names, run.count) : numberStep(field, run);
}

/** Either year in place of the other is right except around New Year, so the slip would go unnoticed until then. */
function checkYears(tokens: readonly Token[], pattern: string): void {
  const has = (letters: string): boolean =>
    tokens.some(({ text, isLiteral }) => !isLiteral && letters.includes(text[0]));
  if (has("Y") && (!has("w") || (has("dD") && !has("y"))))
    throw badPattern(pattern, '"Y" is the year that a week "w" is counted in (the year of a date is "y")');
  if (has("w") && has("y") && !has("YdD")) throw badPattern(pattern, 'the year of a week "w" is "Y", not "y"');
}

function digitRunAt(tokens: readonly Token[], index: number): DigitRun {
  let reserved = 0;
  for (let next = index + 1; digitsNeeded(tokens[next]) > 0; next++) reserved += digitsNeeded(tokens[next]);
  return { count: tokens[index].text.length, isPacked: reserved > 0 || digitsNeeded(tokens[index - 1]) > 0, reserved };
}

/** The fewest digits that a token takes when it is packed against others; 0 if it is not a number. */
function digitsNeeded(token: Token | undefined): number {
  if (token === undefined || token.isLiteral) return 0;
  const { 0: letter, length } = token.text;
  if ("yY".includes(letter)) return length === 2 ? 2 : Math.max(length, 4);
  const field = FIELDS[letter];
  return letter === "S" || (field !== undefined && length < (field.namedFrom ?? Infinity)) ? length : 0;
}

function badPattern(pattern: string, reason: string): SplayedError {
  const message = `${quote(pattern)} is not a date pattern: ${reason}. Write one like "yyyy-MM-dd'T'HH:mm:ss.SSS".`;
  return new SplayedError("BAD_ARGUMENT", message, { value: pattern });
}
