// Readers of the values that flags take. Each is given what the same flag's earlier uses made, since they repeat.
import { InvalidArgumentError } from "commander";
import { quote } from "../errors.js";
import type { Address } from "../watcher/http/server.js";

/** Names and their values, in the order given. */
export type Assignments = readonly (readonly [name: string, value: string])[];

/** Names and their values, each name once. */
export type Pairs = Readonly<Record<string, string>>;

const unquoted = (name: string): string => (/^`.*`$/s.test(name) ? name.slice(1, -1).replaceAll("``", "`") : name);

/** Reads `A,B`, adding to the names given before. A name with a comma in it goes in backticks. */
export function columnNames(text: string, before: readonly string[] = []): string[] {
  const names = (text.match(/(?:`[^`]*`|[^,])+/g) ?? []).map((name) => name.trim());
  if (names.length === 0 || names.includes("")) throw new InvalidArgumentError("Give column names, such as Sym,Price.");
  return [...before, ...names.map((name) => (name.startsWith("-`") ? `-${unquoted(name.slice(1))}` : unquoted(name)))];
}

/** A reader of `NAME=VALUE`, where the value may be an expression and the name may be in backticks. */
export function assignments(example: string): (text: string, before?: Assignments) => Assignments {
  return (text, before = []) => {
    const [, name, value] = /^\s*((?:`[^`]*`)+|[^=`<>!]*[^=`<>!\s])\s*=(?!=)(.*)$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError(`Write a name, =, then its value, as in '${example}'.`);
    return [...before, [unquoted(name), single(value.trim())]];
  };
}

/** Refuses a list, such as `first(Price),Close=last(Price)`. An expression has commas only within brackets or quotes. */
function single(value: string): string {
  let depth = 0;
  for (const [token] of value.matchAll(/'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|[(),]/gs)) {
    if (token === "," && depth === 0) throw new InvalidArgumentError("Give one, and repeat the flag for the next.");
    depth += Number(token === "(") - Number(token === ")");
  }
  return value;
}

/** Reads `NAME=fn(COL)`. An aggregate that is given no name is named by its own text. */
export function aggregates(text: string, before: Assignments = []): Assignments {
  const isBare = /^\s*\w+\(.*\)\s*$/s.test(text) && !/^[^()]*\([^()]*\)\s*=[^=]/.test(text);
  const all = isBare
    ? [...before, [text.trim(), single(text)] as const]
    : assignments("Volume=sum(Size)")(text, before);
  if (new Set(all.map(([name]) => name)).size < all.length) throw new InvalidArgumentError("Its name is taken.");
  return all;
}

/** Reads a number of rows. */
export function rowCount(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number of rows.");
}

/** Reads `COL=TYPE`. A name may hold an equals sign, and a type does not. */
export function columnTypes(text: string, before: Pairs = {}): Pairs {
  return withPair(before, text, text.lastIndexOf("="), "COL=TYPE, such as Size=int64");
}

/** Reads `NAME=DATE+TIMECOL`. */
export function combinations(text: string, before: Pairs = {}): Pairs {
  return withPair(before, text, text.indexOf("="), "NAME=DATE+TIMECOL, such as Timestamp=Date+Time");
}

function withPair(before: Pairs, text: string, equalsAt: number, form: string): Pairs {
  if (equalsAt < 1 || equalsAt === text.length - 1) throw new InvalidArgumentError(`Write it as ${form}.`);
  const name = text.slice(0, equalsAt);
  if (Object.hasOwn(before, name)) throw new InvalidArgumentError(`${quote(name)} is given twice.`);
  return { ...before, [name]: text.slice(equalsAt + 1) };
}

/** Reads `[HOST:]PORT`. With no host it is on loopback. */
export function address(text: string): Address {
  const [, bracketed, plain, port] = /^(?:(?:\[([^\]]+)\]|([^:[\]]+)):)?(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new InvalidArgumentError(
      "Give a port such as 8080, or a host and a port such as 0.0.0.0:8080 or [::1]:8080.",
    );
  }
  return { host: bracketed ?? plain ?? "127.0.0.1", port: Number(port) };
}
