import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../helpers.js";

/** The page that tools/interface.mjs writes from the build. */
const REPORT = "docs/interface.md";

/** Every page that people write. */
export const PAGES = [".", "docs", "examples", "fixtures"]
  .filter((folder) => folder === "." || readdirSync(ROOT).includes(folder))
  .flatMap((folder) => readdirSync(join(ROOT, folder)).map((name) => (folder === "." ? name : `${folder}/${name}`)))
  .filter((page) => page.endsWith(".md") && page !== REPORT);

const FENCED = /^( *)```(\w*)\n(.*?)^\1```/gms;

export const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

/** A page without its fenced blocks. */
export const proseOf = (page) => textOf(page).replace(FENCED, "");

/** A page's fenced blocks, in order. */
export function blocksOf(page) {
  return [...textOf(page).matchAll(FENCED)].map(([, indent, language, source]) => ({
    language: language || "text",
    source: source.replace(new RegExp(`^${indent}`, "gm"), ""),
  }));
}

/** The block under a heading of the report. */
export function reported(heading) {
  const text = textOf(REPORT);
  const [[, , , source]] = text.slice(text.indexOf(`\n## ${heading}\n`)).matchAll(FENCED);
  return source.trimEnd();
}
