import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { builtFile } from "../../io/built-file.js";
import type { Reply } from "./routes.js";

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
};

/** The page's files by their routes. They are all read here and now, so nothing in a request ever becomes a path. */
export function pageFiles(): Map<string, Reply> {
  const folder = builtFile("watcher/page");
  const { resolve } = createRequire(import.meta.url);
  const own = readdirSync(folder).filter((name) => extname(name) in TYPES);
  const files = [
    ...own.map((name) => [name === "index.html" ? "/" : `/page/${name}`, join(folder, name)]),
    ["/page/uplot.js", resolve("uplot/dist/uPlot.iife.min.js")],
    ["/page/uplot.css", resolve("uplot/dist/uPlot.min.css")],
  ];
  return new Map(files.map(([route, file]) => [route, { type: TYPES[extname(file)], body: readFileSync(file) }]));
}
