import { type ErrorCode, type ErrorDetails, quote, SplayedError } from "../../errors.js";

/** One word of an expression. `text` has a quoted token's content, with its escapes resolved. */
export interface Token {
  readonly kind: "number" | "text" | "name" | "quotedName" | "bound" | "symbol" | "end";
  readonly text: string;
  /** Where it starts in the source. */
  readonly at: number;
}

const SHOWN_AROUND = 40;

/** An error that shows the place in an expression where it lies. */
export function faultAt(
  source: string,
  at: number,
  problem: string,
  code: ErrorCode = "BAD_EXPRESSION",
  details: ErrorDetails = {},
): SplayedError {
  const flat = (text: string): string => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, " ");
  const before = (at > SHOWN_AROUND ? "…" : "") + flat(source.slice(Math.max(0, at - SHOWN_AROUND), at));
  const after = flat(source.slice(at, at + SHOWN_AROUND)) + (source.length > at + SHOWN_AROUND ? "…" : "");
  const place = `At character ${at + 1} of:\n  ${before}${after}\n  ${" ".repeat([...before].length)}^`;
  return new SplayedError(code, `${problem} ${place}`, details);
}

/** As arithmetic, this would be a number that nobody meant. */
const BARE_DATE = /\d{4}-\d\d-\d\d(?![\d.])/y;
const SPACE = /\s*/y;
const PATTERNS: readonly [Token["kind"], RegExp][] = [
  ["symbol", /[=!<>]=|&&|\|\||[-+*/%!<>(),]/y],
  ["number", /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ["name", /[\p{ID_Start}_]\p{ID_Continue}*/uy],
  ["bound", /\$\p{ID_Continue}+/uy],
];
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "\\": "\\", "'": "'", '"': '"' };
const HINTS: Readonly<Record<string, string>> = {
  "=": "Write == to compare.",
  "&": "Write && for and.",
  "|": "Write || for or.",
};

/** Splits an expression into tokens, the last of which is `end`. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; ; ) {
    SPACE.lastIndex = at;
    SPACE.test(source);
    at = SPACE.lastIndex;
    if (at === source.length) break;
    at = "'\"`".includes(source[at]) ? readQuoted(source, at, tokens) : readPlain(source, at, tokens);
  }
  tokens.push({ kind: "end", text: "", at: source.length });
  return tokens;
}

function readPlain(source: string, at: number, tokens: Token[]): number {
  BARE_DATE.lastIndex = at;
  if (BARE_DATE.test(source))
    throw faultAt(source, at, "Put a date in quotes. To subtract, put spaces around the signs.");
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    if (!pattern.test(source)) continue;
    tokens.push({ kind, text: source.slice(kind === "bound" ? at + 1 : at, pattern.lastIndex), at });
    return pattern.lastIndex;
  }
  const char = String.fromCodePoint(source.codePointAt(at) as number);
  const hint = HINTS[char] ?? "Put text in quotes, and an awkward column name in backticks.";
  throw faultAt(source, at, `${quote(char)} has no meaning here. ${hint}`);
}

/** A doubled mark stands for itself. In text, a backslash that starts no known escape is kept. */
function readQuoted(source: string, start: number, tokens: Token[]): number {
  const mark = source[start];
  let text = "";
  for (let at = start + 1; at < source.length; at++) {
    const char = source[at];
    if (char === mark && source[at + 1] !== mark) {
      tokens.push({ kind: mark === "`" ? "quotedName" : "text", text, at: start });
      return at + 1;
    }
    if (char === mark) text += source[++at];
    else if (char !== "\\" || mark === "`") text += char;
    else if (Object.hasOwn(ESCAPES, source[at + 1])) text += ESCAPES[source[++at]];
    else if (!/^u[\da-fA-F]{4}/.test(source.slice(at + 1, at + 6))) text += char;
    else {
      text += String.fromCharCode(Number.parseInt(source.slice(at + 2, at + 6), 16));
      at += 5;
    }
  }
  throw faultAt(source, start, `This ${mark} is never closed.`);
}
