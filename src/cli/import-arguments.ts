import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { quote, SplayedError } from "../errors.js";
import { isNatsAddress } from "../ingest/refusal.js";
import { attempt } from "../io/io-error.js";
import { compareText } from "../schema/compare.js";

const DATA_FILE = /\.(?:[ct]sv|txt|jsonl?|ndjson|arrows?|feather|parquet|gz|zip|log)$/i;

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();
const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** Refuses a file in the place of the database or the table, where `import db *.csv` would lose its rows unnoticed. */
export function checkOrder(db: string, table: string, sources: readonly string[]): void {
  const misplaced = isFile(db) ? db : DATA_FILE.test(table) && isFile(table) && !sources.includes(table) && table;
  if (!misplaced) return;
  const advice = "Name the database's folder, then the table, then the files.";
  throw new SplayedError("BAD_ARGUMENT", `${quote(misplaced)} is a file. ${advice}`);
}

/** Puts the files that match in place of a name with `*` or `?` in it, as a shell would have but for quotes or Windows. */
export function expandPatterns(sources: readonly string[], isFollowed: boolean): string[] {
  return sources.flatMap((source) => {
    if (!/[*?]/.test(basename(source)) || isNatsAddress(source) || existsSync(source)) return source;
    const folder = dirname(source);
    if (isFollowed) {
      const advice = `To take in new files as they come, name their folder: ${quote(folder)}.`;
      throw new SplayedError("BAD_ARGUMENT", `--follow takes no pattern. ${advice}`);
    }
    const names = isFolder(folder) ? attempt("list", folder, () => readdirSync(folder)) : [];
    const matching = names.filter(matcher(basename(source))).sort(compareText);
    if (matching.length > 0) return matching.map((name) => join(folder, name));
    throw new SplayedError("NOT_FOUND", `No file matches ${quote(source)}. Nothing was imported.`, { file: source });
  });
}

/** As in a shell, a hidden name is matched only by a pattern that starts with its dot. */
function matcher(pattern: string): (name: string) => boolean {
  const escaped = pattern.replace(/[\\^$.+()[\]{}|]/g, "\\$&");
  const expression = new RegExp(`^${escaped.replace(/\*+/g, ".*").replaceAll("?", ".")}$`, "su");
  return (name) => expression.test(name) && (!name.startsWith(".") || pattern.startsWith("."));
}
