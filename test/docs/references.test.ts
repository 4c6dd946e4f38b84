// Holds the pages to docs/interface.md, which CI holds to the build.
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { COLUMN_TYPES } from "../../src/engine.js";
import { ROOT } from "../helpers.js";
import { PAGES, proseOf, reported, textOf } from "./pages.js";

const DECLARATIONS = reported("Declarations");

const codeIn = (text) => (text.match(/`[^`]+`/g) ?? []).join(" ");
const wordsOf = (text) => text.match(/[A-Za-z]\w*/g) ?? [];
const without = (names, known) => names.filter((name) => !known.includes(name));
const firstCells = (text) => wordsOf(codeIn(text.match(/^\|[^|]*/gm).join()));
const sectionOf = (page, heading) => proseOf(page).split(`\n## ${heading}\n`)[1].split("\n## ")[0];

/** The lines of an entry point's exports, and the name that each one gives. */
const exportLines = (entry) => reported(`Exports of \`${entry}\``).split("\n");
const nameIn = (line) => line.split(" ").at(-1);

/** The members of a class or an interface, with those that it inherits. */
function membersOf(name) {
  const [, head = "", body = ""] =
    new RegExp(`^(?:class|interface) ${name}\\b(.*) \\{\\n([^]*?)^\\}`, "m").exec(DECLARATIONS) ?? [];
  const own = [...body.matchAll(/^ {4}(?:readonly |get )?(?!constructor|readonly )(\w+)/gm)].map(
    ([, member]) => member,
  );
  const [, parent] = / extends (\w+)/.exec(head.replace(/<.*>/, "")) ?? [];
  return parent ? [...own, ...membersOf(parent)] : own;
}

test("api.md names every export of splayed, and every value of splayed/engine", () => {
  const values = exportLines("splayed/engine").filter((line) => !line.startsWith("type "));
  const names = [...exportLines("splayed"), ...values].map(nameIn);
  expect(without(names, wordsOf(codeIn(proseOf("docs/api.md"))))).toEqual([]);
});

test.each(["Database", "Writer", "Table"])("api.md has a row for each member of %s, and no other", (name) => {
  const section = sectionOf("docs/api.md", `\`${name}\``).split("\n### ")[0];
  const rows = firstCells(section.replace(/\(.*?\)`/g, "`"));
  expect(rows.sort()).toEqual(membersOf(name).sort());
});

test("api.md names every member of every export, or leaves it to the page on that topic", () => {
  const elsewhere = {
    Codec: ["docs/types.md"],
    ImportOptions: ["docs/importing.md", "docs/streaming.md"],
    SplayedError: ["docs/errors.md"],
    StringCache: ["docs/types.md"],
  };
  const lines = proseOf("docs/api.md").split("\n");
  const missing = exportLines("splayed")
    .map(nameIn)
    .flatMap((name) => {
      const row = lines.find((line) => line.startsWith(`| \`${name}\` `) && !line.includes("| Default"));
      const text = [row ?? proseOf("docs/api.md"), ...(elsewhere[name] ?? []).map(textOf)].join("\n");
      return without(membersOf(name), wordsOf(elsewhere[name] ? text : codeIn(text))).map((key) => `${name}.${key}`);
    });
  expect(missing).toEqual([]);
});

test("api.md names no class, type or function that does not exist", () => {
  const named = codeIn(proseOf("docs/api.md")).match(/\b[A-Za-z][a-z]+[A-Z]\w*|\b[A-Z]+_[A-Z_]+/g);
  expect(without(named, wordsOf(DECLARATIONS))).toEqual([]);
});

test("errors.md lists exactly the codes and the fields that an error has", () => {
  expect(firstCells(sectionOf("docs/errors.md", "Codes"))).toEqual(reported("Error codes").split("\n"));
  expect(firstCells(sectionOf("docs/errors.md", "Fields")).sort()).toEqual(membersOf("ErrorDetails").sort());
});

test("every error code is raised somewhere", () => {
  const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((name) => /(?<!^errors)\.ts$/.test(name));
  const raised = files.flatMap(
    (name) =>
      textOf(`src/${name}`)
        .replace(/hasCode\(.*?\)/gs, "")
        .match(/"[A-Z_]+"/g) ?? [],
  );
  expect(without(reported("Error codes").split("\n"), wordsOf(raised.join()))).toEqual([]);
});

test("time.md names every function and constant", () => {
  const values = exportLines("splayed/time").filter((line) => !line.startsWith("type "));
  expect(without(values.map(nameIn), wordsOf(codeIn(proseOf("docs/time.md"))))).toEqual([]);
});

test("types.md lists exactly the column types", () => {
  const cells = proseOf("docs/types.md")
    .split("\n## ")[0]
    .match(/^\|[^|]*/gm);
  expect(
    codeIn(cells.join())
      .match(/[^` ]+/g)
      .sort(),
  ).toEqual(Object.keys(COLUMN_TYPES).sort());
});

const FLAGS = /(?<![\w-])--[a-z][a-z-]*/g;
const COMMANDS = reported("Commands")
  .split(/^splayed /m)
  .slice(2);

test("cli.md has every flag", () => {
  expect(without(COMMANDS.join().match(FLAGS), textOf("docs/cli.md").match(FLAGS))).toEqual([]);
});

test.each(PAGES)("the commands in %s have only flags that exist", (page) => {
  const text = textOf(page).replaceAll("\\\n", " ");
  const wrong = COMMANDS.flatMap((command) => {
    const uses = text.match(new RegExp(`\\bsplayed ${wordsOf(command)[0]} [^\`\\n]*`, "g")) ?? [];
    return without(uses.join(" ").match(FLAGS) ?? [], ["--help", ...(command.match(FLAGS) ?? [])]);
  });
  expect(wrong).toEqual([]);
});

test.each(PAGES)("the links in %s lead to files and headings that exist", (page) => {
  const anchorOf = (heading) =>
    heading
      .replace(/^#+ |[^\w -]/g, "")
      .replaceAll(" ", "-")
      .toLowerCase();
  const broken = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return (
      anchor &&
      !proseOf(target)
        .match(/^#+ .*/gm)
        .map(anchorOf)
        .includes(anchor)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
