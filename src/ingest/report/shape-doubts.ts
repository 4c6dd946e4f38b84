import { quote } from "../../errors.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../../schema/column-types.js";
import { readCount } from "../cells/epoch.js";
import type { FileLoad } from "../loading/load-file.js";
import { foldName } from "../planning/names.js";
import type { Feed, Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import type { Example } from "../survey/example.js";
import type { Doubt } from "./doubt.js";

const TOTAL = /^\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt)\s*:?\s*$/i;

/** A sign that a file's rows and columns are not where they were looked for, which leaves its types beside the point. */
export function aboutShape(target: Target, { definition }: Plan, load: FileLoad): Doubt | undefined {
  const { feeds, survey } = load.plan;
  const fresh = [...feeds.values()].filter(({ name, style }) => style.isInferred && !target.column(name));
  const typeOf = ({ name }: Feed): ColumnType => definition.column(name).type;
  if (survey.input.format === "json") {
    const isOneObject = load.records === 1 && !target.isStream && !/\.(?:jsonl|ndjson)(?:\.\w+)?$/i.test(survey.file);
    return isOneObject ? aboutOneObject(fresh.filter((feed) => typeOf(feed) === COLUMN_TYPES.json)) : undefined;
  }
  if (survey.input.format !== "csv") return undefined;
  const only = feeds.size === 1 ? fresh.find((feed) => isText(typeOf(feed))) : undefined;
  return aboutRepeatedHeader(fresh) ?? aboutOneColumn(only?.survey.first);
}

/** A last row that sums up the others. */
export function aboutTotals({ last }: FileLoad): Doubt[] {
  if (!last || !TOTAL.test(last.text)) return [];
  return [{ line: last.line, text: "this looks like a row of totals, and was imported as a row." }];
}

/** Spark and its kin leave a partition column out of the files, and name their folders by it. */
export function aboutFolders({ definition }: Plan, { plan: { survey } }: FileLoad): Doubt[] {
  const columns = new Set(definition.columns.map(({ name }) => foldName(name)));
  const folders = [...survey.file.matchAll(/(?<![^/\\])(\w+)=[^/\\]*(?=[/\\])/g)];
  const remedy =
    survey.input.format === "parquet"
      ? "import what splayed query FOLDER --output all.parquet writes"
      : "export it within the files";
  return folders
    .filter(([, name]) => !columns.has(foldName(name)))
    .map(([, column]) => ({
      column,
      text: `only a folder's name holds this column, so it was left out. To keep it, ${remedy}.`,
    }));
}

function aboutRepeatedHeader(feeds: readonly Feed[]): Doubt | undefined {
  const repeat = feeds.find(
    ({ name, survey: { spoiler, first } }) => spoiler?.text === name && spoiler.line !== first?.line,
  );
  const advice = "For a new table, import the files that were joined as separate sources.";
  const text = `this repeats the header, and made text of numbers and times. ${advice}`;
  return repeat && { line: repeat.survey.spoiler?.line, text };
}

function aboutOneObject(nested: readonly Feed[]): Doubt | undefined {
  const list = nested.find(({ survey }) => /^\[\s*\{/.test(survey.first?.text ?? ""));
  if (list) {
    const advice = `If these are the rows, pipe the file through jq -c '.[${quote(list.name)}][]' into a new table.`;
    return { column: list.name, text: `the file is one object, so this list is one value of one row. ${advice}` };
  }
  if (nested.length < 2) return undefined;
  const advice = 'If it holds many, export one object for each, as pandas does with orient="records".';
  return { text: `the file is one object, so it made one row. ${advice}` };
}

function aboutOneColumn(first: Example | undefined): Doubt | undefined {
  if (!first || first.text.split(" ").filter(readCount).length < 2) return undefined;
  const advice = `If spaces divide its columns, pipe it through tr -s " " into a new table, with --delimiter " ".`;
  return { line: first.line, text: `the file was read as one column. ${advice}` };
}
