import { existsSync } from "node:fs";
import type { Command } from "commander";
import { hasCode, quote } from "../errors.js";
import { printable } from "./terminal.js";

/** Flags that people know from SQL and other tools, and ours for the same thing. */
const KNOWN_AS: Readonly<Record<string, string>> = {
  "--limit": "--head",
  "--group-by": "--by",
  "--order-by": "--sort",
  "--sort-by": "--sort",
  "--sort": "--sort-by",
  "--filter": "--where",
  "--columns": "--select",
  "--timezone": "--zone",
  "--tz": "--zone",
  "--force": "--yes",
  "--port": "--http",
  "--older-than": "--before",
  "-o": "--output",
  "-f": "--follow",
  "-y": "--yes",
};

/** Commands that people look for, and what to do here. */
const DONE_BY: readonly [names: readonly string[], advice: string][] = [
  [["export", "dump"], "To export, run splayed query with --output FILE."],
  [["restore"], "A backup is a database. To restore it, copy its folder back."],
  [["ls", "list", "tables", "schema", "describe"], "splayed info lists the tables, or describes one."],
  [["create", "init"], "splayed import makes a database and a table as it needs them."],
  [["tail", "follow"], "To see rows as they come, run splayed query with --follow."],
  [["delete", "rm"], "splayed drop deletes a table or its partitions."],
];

/** Ends a command as wrong usage. */
export function misuse(command: Command, problem: string): never {
  return command.error(`error: ${problem}`);
}

/** Runs a check of a command's arguments that needs no database, and so can only find wrong usage. */
export function checkUsage<Result>(command: Command, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (!hasCode(error, "BAD_ARGUMENT", "BAD_DEFINITION", "BAD_TIME")) throw error;
    return misuse(command, error.message);
  }
}

/** Makes the program answer a command that it lacks with the way to do that job. */
export function explainUnknownCommands(program: Command): Command {
  const outputError = withAdvice(/^error: unknown command '(\w+)'/, (typed) => {
    return DONE_BY.find(([names]) => names.includes(typed))?.[1];
  });
  return program.configureOutput({ outputError }).showHelpAfterError("Run splayed --help to see the commands.");
}

/** Makes a command answer the usual slips with what was meant, and all wrong usage with the order of its arguments. */
export function explainMisuse(command: Command): Command {
  const outputError = withAdvice(/^error: unknown option '([^'=]+).*/, (typed) => {
    const meant = command.options.find(({ long }) => long === KNOWN_AS[typed]);
    return meant && `(Did you mean ${meant.long}?)`;
  });
  return command
    .configureOutput({ outputError })
    .showHelpAfterError(`Usage: splayed ${command.name()} ${command.usage()}\nAdd --help to see the options.`)
    .allowExcessArguments()
    .hook("preAction", refuseStrayWords)
    .hook("preAction", refuseTableFirst);
}

/** Writes commander's errors. Where there is advice for the word that `unknown` captures, it replaces commander's guess. */
function withAdvice(unknown: RegExp, adviceFor: (typed: string) => string | undefined) {
  return (message: string, write: (text: string) => void): void => {
    const [line, typed] = unknown.exec(message) ?? [];
    const advice = line && adviceFor(typed);
    write((advice ? `${line}\n${advice}\n` : message).split("\n").map(printable).join("\n"));
  };
}

function refuseStrayWords(command: Command): void {
  const expected = command.registeredArguments;
  const stray = expected.at(-1)?.variadic ? [] : command.args.slice(expected.length);
  if (stray.length === 0) return;
  const advice = "Put a value that has spaces in quotes, and join a list with commas.";
  misuse(command, `too many arguments: ${stray.map(quote).join(", ")}. ${advice}`);
}

/** Otherwise `import Trades db` would make a database called `Trades`. */
async function refuseTableFirst(command: Command): Promise<void> {
  const [db, table] = command.args;
  if (!command.registeredArguments[1]?.name().startsWith("table") || !table) return;
  if (existsSync(db) || !existsSync(table)) return;
  const { isDatabase } = await import("../database/open-path.js");
  if (isDatabase(table)) misuse(command, `${quote(table)} is a database, and goes before the table's name.`);
}
