import { quote, SplayedError } from "../../errors.js";
import { bindValue, type Constant, numberLiteral, textConstant } from "./constants.js";
import { faultAt, type Token, tokenize } from "./tokens.js";

/** An expression as it was written. `at` is its place in the source. */
export type Syntax = { readonly at: number } & (
  | { readonly kind: "literal"; readonly value: Constant }
  | { readonly kind: "name"; readonly name: string; readonly isQuoted: boolean }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Syntax[] }
  | { readonly kind: "!" | "-"; readonly operand: Syntax }
  | { readonly kind: "&&" | "||"; readonly terms: readonly Syntax[] }
  /** Operators of one precedence, applied from the left. */
  | { readonly kind: "chain"; readonly first: Syntax; readonly links: readonly Link[] }
  | { readonly kind: "in"; readonly operand: Syntax; readonly list: readonly Syntax[]; readonly ignoresCase: boolean }
);

interface Link {
  readonly operator: string;
  readonly at: number;
  readonly operand: Syntax;
}

/** An expression with its bound values in place, not yet checked against a table. */
export interface Parsed {
  readonly source: string;
  readonly syntax: Syntax;
}

/** The values that an expression names as `$name`. */
export type BoundValues = Readonly<Record<string, unknown>>;

const MAX_NESTING = 100;
const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];
const SQL_WORDS = new Map([
  ["and", "Write && for and."],
  ["or", "Write || for or."],
  ["is", "Write == null or != null."],
  ["between", "Write inRange(x, low, high)."],
  ["like", "Use startsWith, endsWith or contains."],
]);

/** Parses an expression. Bound values become constants, and are never read as expression text. */
export function parse(source: string, values: BoundValues = {}): Parsed {
  if (typeof source !== "string") {
    throw new SplayedError("BAD_ARGUMENT", `An expression is text, such as "Price > 100", not ${quote(source)}.`);
  }
  if (typeof values !== "object" || values === null) {
    throw new SplayedError("BAD_ARGUMENT", `Bound values go in an object, such as { sym: "A" }, not ${quote(values)}.`);
  }
  return { source, syntax: new Parser(source, values).whole() };
}

class Parser {
  readonly #source: string;
  readonly #values: BoundValues;
  readonly #tokens: Token[];
  #position = 0;
  #nesting = 0;

  constructor(source: string, values: BoundValues) {
    this.#source = source;
    this.#values = values;
    this.#tokens = tokenize(source);
  }

  whole(): Syntax {
    const syntax = this.#either();
    if (this.#next.kind !== "end") throw this.#unexpected("an operator");
    return syntax;
  }

  get #next(): Token {
    return this.#tokens[this.#position];
  }

  #either(): Syntax {
    return this.#joined("||", () => this.#joined("&&", () => this.#comparison()));
  }

  #joined(kind: "&&" | "||", term: () => Syntax): Syntax {
    const terms = [term()];
    while (this.#take(kind)) terms.push(term());
    return terms.length === 1 ? terms[0] : { kind, terms, at: terms[0].at };
  }

  #comparison(): Syntax {
    const first = this.#sum();
    const { text: operator, at } = this.#next;
    if (!this.#take(...COMPARISONS)) return this.#membership(first);
    const links = [{ operator, at, operand: this.#sum() }];
    if (this.#sees(...COMPARISONS)) throw this.#fault("Comparisons cannot be chained. Join them with &&.");
    return { kind: "chain", first, links, at: first.at };
  }

  #membership(operand: Syntax): Syntax {
    if (!this.#sees("in", "not", "icase")) return operand;
    const { at } = this.#next;
    const startsWithNot = this.#take("not");
    const ignoresCase = this.#take("icase");
    const isNegated = startsWithNot || this.#take("not");
    this.#expect("in");
    const item = (): Syntax[] => this.#boundList() ?? [this.#sum()];
    const list = this.#boundList() ?? this.#list(item).flat();
    const membership: Syntax = { kind: "in", operand, list, ignoresCase, at };
    return isNegated ? { kind: "!", operand: membership, at } : membership;
  }

  #boundList(): Syntax[] | undefined {
    const token = this.#next;
    const value = token.kind === "bound" ? this.#boundValue(token) : undefined;
    if (!(Array.isArray(value) || value instanceof Set || ArrayBuffer.isView(value))) return undefined;
    this.#position++;
    return Array.from(value as Iterable<unknown>, (member) => this.#bind(token, member));
  }

  #sum(): Syntax {
    return this.#chain(["+", "-"], () => this.#chain(["*", "/", "%"], () => this.#unary()));
  }

  #chain(operators: string[], operand: () => Syntax): Syntax {
    const first = operand();
    const links: Link[] = [];
    for (let token = this.#next; this.#take(...operators); token = this.#next) {
      links.push({ operator: token.text, at: token.at, operand: operand() });
    }
    return links.length === 0 ? first : { kind: "chain", first, links, at: first.at };
  }

  #unary(): Syntax {
    const { text, at } = this.#next;
    if (!this.#take("!", "-")) return this.#primary();
    if (text === "-" && this.#next.kind === "number") {
      return { kind: "literal", value: numberLiteral(`-${this.#tokens[this.#position++].text}`), at };
    }
    return { kind: text as "!" | "-", operand: this.#nested(() => this.#unary()), at };
  }

  #primary(): Syntax {
    if (this.#take("(")) {
      const inner = this.#nested(() => this.#either());
      this.#expect(")");
      return inner;
    }
    const token = this.#next;
    const { kind, text, at } = token;
    if (kind === "symbol" || kind === "end") throw this.#unexpected("a column or a value");
    this.#position++;
    if (kind === "number") return { kind: "literal", value: numberLiteral(text), at };
    if (kind === "text") return { kind: "literal", value: textConstant(text), at };
    if (kind === "bound") return this.#bind(token, this.#boundValue(token));
    if (kind === "quotedName" || !this.#sees("(")) return { kind: "name", name: text, isQuoted: kind !== "name", at };
    if (text === "count" && this.#tokens[this.#position + 1].text === "*") {
      throw faultAt(this.#source, at, "Write count() to count rows.");
    }
    return { kind: "call", name: text, args: this.#list(() => this.#either()), at };
  }

  #list<Item>(item: () => Item): Item[] {
    const items: Item[] = [];
    this.#expect("(");
    if (this.#take(")")) return items;
    do items.push(this.#nested(item));
    while (this.#take(","));
    this.#expect(")");
    return items;
  }

  #nested<Result>(inner: () => Result): Result {
    if (++this.#nesting > MAX_NESTING) throw this.#fault(`An expression may nest ${MAX_NESTING} deep. Simplify it.`);
    const result = inner();
    this.#nesting--;
    return result;
  }

  #boundValue({ text, at }: Token): unknown {
    const value = Object.hasOwn(this.#values, text) ? this.#values[text] : undefined;
    if (value !== undefined) return value;
    throw faultAt(this.#source, at, `No value is bound to $${text}. Pass one after the expression, as { ${text}: … }.`);
  }

  #bind({ text, at }: Token, value: unknown): Syntax {
    const constant = bindValue(value);
    if (constant) return { kind: "literal", value: constant, at };
    const kinds = "text, a number, a bigint, a boolean, a time or null, or after in, an array of those";
    throw faultAt(this.#source, at, `$${text} is ${quote(value)}. Bind ${kinds}.`);
  }

  #sees(...texts: string[]): boolean {
    const { kind, text } = this.#next;
    return (kind === "symbol" || kind === "name") && texts.includes(text);
  }

  #take(...texts: string[]): boolean {
    const isThere = this.#sees(...texts);
    if (isThere) this.#position++;
    return isThere;
  }

  #expect(text: string): void {
    if (!this.#take(text)) throw this.#unexpected(quote(text));
  }

  #unexpected(wanted: string): SplayedError {
    const { kind, text } = this.#next;
    const hint = kind === "name" ? SQL_WORDS.get(text.toLowerCase()) : undefined;
    const found = kind === "end" ? "the expression ends" : `found ${quote(text)}`;
    return this.#fault(`Expected ${wanted}, but ${found}.${hint ? ` ${hint}` : ""}`);
  }

  #fault(problem: string): SplayedError {
    return faultAt(this.#source, this.#next.at, problem);
  }
}
