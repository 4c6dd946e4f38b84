import type { CsvKernel } from "../../kernels/csv.js";
import { TableDefinition } from "../../schema/definition.js";
import type { HourRule } from "../cells/repeated-hours.js";
import type { Reader } from "../formats/reader.js";
import type { Input } from "../input/input.js";
import { NO_HISTORY } from "../ledger/ledger.js";
import type { BadRow } from "../loading/bad-rows.js";
import { FileLoad, type PlacedBatch } from "../loading/load-file.js";
import { settingsAfter } from "../loading/remember.js";
import { makePlan, type Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { describeColumns } from "../report/columns.js";
import { creationOf, noticesOf } from "../report/notices.js";
import { warningsOf } from "../report/warnings.js";
import { FileSurvey } from "../survey/file-survey.js";
import type { Piece } from "./piece.js";

/** Plans some records of text as the import of a file that holds just them. */
export async function planText(
  kernel: CsvKernel,
  target: Target,
  input: Input,
  reader: Reader,
  hoursOf: (column: string) => HourRule,
): Promise<Piece> {
  const survey = new FileSurvey(input, reader, target);
  await survey.read(kernel, "whole");
  const plan = survey.names.length === 0 && !target.definition ? planOfNothing(survey) : makePlan(target, [survey]);
  const rejected: BadRow[] = [];
  const reject = (_file: string, rows: readonly BadRow[]): void => {
    for (const row of rows) rejected.push(row);
  };
  const load = new FileLoad({ kernel, target, plan, reject }, plan.files[0], NO_HISTORY);
  return {
    definition: plan.definition,
    settings: () => settingsAfter(target, plan, [load]),
    batches: () => watchingVariety(load.batches(input.chunks(), hoursOf), target, plan),
    refusedAt: () => load.refusedAt,
    findings: () => ({
      rejected,
      columns: describeColumns(target, plan, [load]),
      notices: [...creationOf(target, plan.definition), ...noticesOf(target, plan, [load], true)],
      warnings: warningsOf(target, plan, [load]),
    }),
  };
}

/** The plan for JSON that has no key to make a table from. It has only bad lines, which may yet be set aside. */
function planOfNothing(survey: FileSurvey): Plan {
  const definition = new TableDefinition({ name: "Nothing", columns: [], zone: "UTC" });
  const file = { survey, feeds: new Map(), combinations: new Map(), voids: [], warnings: [] };
  return { definition, files: [file], open: new Set(), notices: [] };
}

/** Passes batches on, and has the target count the symbols of each inferred column. */
async function* watchingVariety(
  batches: AsyncIterable<PlacedBatch>,
  target: Target,
  { definition }: Plan,
): AsyncIterable<PlacedBatch> {
  const inferred = definition.storedColumns.filter(({ name }) => target.isInferred(name));
  for await (const placed of batches) {
    for (const { name } of inferred) {
      const data = placed.batch.columns.get(name);
      if (data && "ids" in data) target.varied.count(name, data.dictionary, inferred.length);
    }
    yield placed;
  }
}
