import { join } from "node:path";
import { SplayedError } from "../errors.js";
import { NULL_PARTITION } from "../format/names.js";
import type { Files } from "../io/files.js";
import { compareText } from "../schema/compare.js";

/** A Parquet file in a folder tree, with the values that the `key=value` folders above it give. */
export interface HiveFile {
  readonly path: string;
  readonly keys: ReadonlyMap<string, string | null>;
}

/** No table is partitioned this deep, so it must be a link that leads back up. */
const DEEPEST = 32;

/** The Parquet files at or under a path, in order. As in other engines, names that start with . or _ are hidden. */
export function findParquetFiles(
  files: Files,
  path: string,
  keys: HiveFile["keys"] = new Map(),
  depth = 0,
): HiveFile[] {
  const kind = files.kindOf(path);
  if (kind !== "folder") return kind === "file" && isParquet(files, path) ? [{ path, keys }] : [];
  if (depth === DEEPEST)
    throw new SplayedError("LIMIT", `${path} is more than ${DEEPEST} folders deep.`, { file: path });
  const names = files.list(path).sort(compareText);
  if (names.includes("_delta_log") || names.includes(".hoodie")) {
    const message = `${path} is a Delta Lake or Hudi table, in which only the log says which files count.`;
    throw new SplayedError("BAD_INPUT", `${message} Export it as plain Parquet.`, { file: path });
  }
  return names
    .filter((name) => !/^[._]/.test(name))
    .flatMap((name) => {
      const child = join(path, name);
      const [, key, value] = (files.kindOf(child) === "folder" && /^([^=]+)=(.*)$/s.exec(name)) || [];
      const within = key ? new Map(keys).set(unescaped(key), value === NULL_PARTITION ? null : unescaped(value)) : keys;
      return findParquetFiles(files, child, within, depth + 1);
    });
}

/** Hive and Trino give their files no suffix. */
function isParquet(files: Files, path: string): boolean {
  if (/\.(?:parquet|parq|pq)$/i.test(path)) return true;
  return files.reading(path, (file) => {
    const head = Buffer.alloc(Math.min(4, file.size()));
    if (head.length > 0) file.read(head, 0);
    return head.toString() === "PAR1";
  });
}

function unescaped(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
