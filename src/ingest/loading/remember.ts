import type { Plan } from "../planning/plan.js";
import type { ColumnSettings, ImportSettings } from "../planning/settings.js";
import { provenMark, provenOrder } from "../planning/styles.js";
import type { Target } from "../planning/target.js";
import type { FileLoad } from "./load-file.js";

/** What the table is to remember once these files are in. What this import does not say stays as it was. */
export function settingsAfter(target: Target, plan: Plan, loads: readonly FileLoad[]): ImportSettings {
  const { request, settings } = target;
  const columns = plan.definition.inputColumns.map(({ id, name }): ColumnSettings => {
    const before = target.remembered(name);
    // A late value may have settled a column that the sample left open.
    const isOpen = plan.open.has(name) && loads.every((load) => !load.plan.feeds.get(name)?.survey.first);
    const nullWords = loads.reduce((count, load) => count + (load.nullWords.get(name) ?? 0), before?.nullWords ?? 0);
    const isInferred = !target.declared(name) && (target.column(name) ? (before?.isInferred ?? false) : true);
    const currency = plan.files.map(({ feeds }) => feeds.get(name)?.style.currency).find(Boolean) ?? before?.currency;
    const source = target.names.sources.get(name);
    return { id, name, isInferred, source, nullWords: isOpen ? nullWords : undefined, currency };
  });

  const fields = new Set([
    ...(settings.formats ?? []).map(([name]) => name),
    ...plan.files.flatMap(({ survey }) => survey.names),
  ]);
  const formats = [...fields].flatMap((name) => {
    const format = target.formatOf(name);
    return format === undefined ? [] : [[name, format] as const];
  });
  const clockFormats = new Map(settings.clockFormats);
  for (const { feeds, combinations } of plan.files) {
    for (const { name, survey, style } of [...feeds.values(), ...[...combinations.values()].map(({ time }) => time)]) {
      if (survey.clocks?.digits && style.format !== undefined) clockFormats.set(name, style.format);
    }
  }
  const { survey } = plan.files[plan.files.length - 1];
  const { delimiter } = survey.reader;
  return {
    isInferred: settings.isInferred,
    columns,
    formats,
    clockFormats: clockFormats.size > 0 ? [...clockFormats] : undefined,
    combine: target.combine,
    header: request.columns ?? settings.header,
    encoding: request.encoding?.startsWith("utf-") ? settings.encoding : (request.encoding ?? settings.encoding),
    delimiter,
    decimal: request.decimal ?? provenMark(survey) ?? (delimiter === settings.delimiter ? settings.decimal : undefined),
    dateOrder: request.dateOrder ?? provenOrder(survey) ?? settings.dateOrder,
    zone: request.zone?.id,
  };
}
