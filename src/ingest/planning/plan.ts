import { quote } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { MAX_COLUMNS } from "../../schema/define-table.js";
import type { TableDefinition } from "../../schema/definition.js";
import type { Style } from "../cells/reading.js";
import { tooManyFields } from "../formats/reader.js";
import { refusal } from "../refusal.js";
import type { FileSurvey, Source } from "../survey/file-survey.js";
import { chooseType, type Need } from "./column-types.js";
import { evolve, newDefinition, strayName } from "./definition.js";
import { matchColumns } from "./matching.js";
import { findName, foldName } from "./names.js";
import { FileStyles } from "./styles.js";
import type { Target } from "./target.js";

/** A field, and how it is read. */
export interface Feed extends Source {
  readonly style: Style;
}

/** How one file becomes rows of the table. */
export interface FilePlan {
  readonly survey: FileSurvey;
  /** By column. A column with neither a feed nor a combination is null in this file. */
  readonly feeds: ReadonlyMap<string, Feed>;
  readonly combinations: ReadonlyMap<string, { readonly date: Feed | number; readonly time: Feed }>;
  /** Fields that are left out for having neither a name nor a value. */
  readonly voids: readonly Source[];
  readonly warnings: readonly string[];
}

/** What an import will do, as far as its surveys can tell. */
export interface Plan {
  readonly definition: TableDefinition;
  readonly files: readonly FilePlan[];
  /** The columns that have held no value yet. */
  readonly open: ReadonlySet<string>;
  readonly notices: readonly string[];
}

/** The names of the columns that a file fills, in the file's order. */
function columnsOf({ survey, feeds, combinations }: FilePlan): string[] {
  const placed = [...feeds.values()].map(({ name, field }) => ({ name, field }));
  for (const [name, { date, time }] of combinations) {
    if (findName(name, feeds.keys()) !== undefined) {
      const problem = `--combine would make a column ${quote(name)}, and the file has one already`;
      throw refusal({ file: survey.file }, problem, "Give the combined column another name.");
    }
    placed.push({ name, field: typeof date === "number" ? time.field : Math.min(date.field, time.field) });
  }
  return placed.sort((a, b) => a.field - b.field).map(({ name }) => name);
}

/** Works out the table's definition and how each file is read. Throws if the files cannot be imported. */
export function makePlan(target: Target, surveys: readonly FileSurvey[]): Plan {
  const files = surveys.map((survey) => planFile(target, survey, surveys));
  const filled = files.map((plan) => {
    const { file, input } = plan.survey;
    return { file, columns: columnsOf(plan), isSparse: target.isStream && input.format === "json" };
  });
  const notices = matchColumns(target, filled);
  const names = new Set([
    ...(target.definition?.inputColumns.map(({ name }) => name) ?? []),
    ...filled.flatMap(({ columns }) => columns),
  ]);
  if (names.size > MAX_COLUMNS) throw tooManyFields(surveys[0].file);
  if (names.size === 0) {
    const [{ file, firstBad }] = surveys;
    throw refusal(
      { file, line: firstBad?.line },
      firstBad?.problem ?? "it has no columns",
      "Check the export that made it.",
    );
  }
  const mentioned = [...names, ...surveys.flatMap((survey) => survey.names)];
  const known = new Set(mentioned.map(foldName));
  for (const name of target.request.types.keys()) {
    if (known.has(foldName(name))) continue;
    if (!filled[0].isSparse) throw strayName("--type", name, mentioned, surveys[0].file);
    notices.push(`--type names ${quote(name)}, which no row has had yet.`);
  }

  const choices = new Map([...names].map((name) => [name, chooseType(target, name, needsOf(name, files))]));
  const open = new Set([...names].filter((name) => choices.get(name)?.isOpen));
  const columns = [...choices].map(([name, { type }]) => ({ name, type }));
  const definition = target.definition
    ? evolve(target.definition, choices)
    : newDefinition(target, columns, surveys[0].file);
  return { definition, files, open, notices };
}

function planFile(target: Target, survey: FileSurvey, surveys: readonly FileSurvey[]): FilePlan {
  const styles = new FileStyles(survey, surveys, target);
  const feedOf = (source: Source): Feed => ({ ...source, style: styles.of(source) });
  const isVoid = ({ name, field, survey: facts }: Source): boolean => {
    const { name: header, type } = survey.reader.fields[field];
    // The cells of a field that has a type are not surveyed, so nothing shows it to be empty.
    return header.trim() === "" && !type && !facts.first && !target.column(name) && !target.declared(name);
  };
  const sources = [...survey.sources.values()].filter(({ name }) => !target.isDerived(name));
  const feeds = new Map(sources.filter((source) => !isVoid(source)).map((source) => [source.name, feedOf(source)]));
  const combinations = new Map(
    [...survey.combinations].map(([name, { date, time }]) => {
      if (typeof date === "number" && target.request.combine.length === 0) {
        const advice = `Use --combine ${quote(`${name}=YYYY-MM-DD+${time.name}`)} with this file's date.`;
        throw refusal({ file: survey.file }, "its times have no date, and the last file's will not do", advice);
      }
      return [name, { date: typeof date === "number" ? date : feedOf(date), time: feedOf(time) }] as const;
    }),
  );
  return { survey, feeds, combinations, voids: sources.filter(isVoid), warnings: styles.warnings };
}

function needsOf(name: string, files: readonly FilePlan[]): Need[] {
  return files.map(({ survey, feeds, combinations }) => {
    const feed = feeds.get(name);
    const type = feed && (survey.reader.fields[feed.field].type ?? feed.survey.guess(feed.style.mark));
    const isTooLongForDouble = feed?.survey.numbers?.isTooLongForDouble ?? false;
    return { type: combinations.has(name) ? COLUMN_TYPES.instant : type, isTooLongForDouble };
  });
}
