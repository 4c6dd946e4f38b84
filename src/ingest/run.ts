import { StreamAppender } from "../append/stream-appender.js";
import type { TableStream } from "../append/table-stream.js";
import { hasCode } from "../errors.js";
import { CsvKernel } from "../kernels/csv.js";
import { describePartitioning } from "../schema/definition.js";
import type { JsonValue } from "../schema/row-types.js";
import type { Verdicts } from "./cells/repeated-hours.js";
import { openReader } from "./formats/open-reader.js";
import { identify } from "./input/input.js";
import type { SourceFile } from "./input/source-file.js";
import {
  type History,
  type LedgerEntry,
  NO_HISTORY,
  recognise,
  withImported,
  withoutPartitions,
} from "./ledger/ledger.js";
import { type Attempt, FileLoad } from "./loading/load-file.js";
import { Rejects } from "./loading/rejects.js";
import { settingsAfter } from "./loading/remember.js";
import { makePlan, type Plan } from "./planning/plan.js";
import type { Target } from "./planning/target.js";
import { shown } from "./refusal.js";
import { ALREADY_IMPORTED, describeColumns, type ImportedColumn, noticesOf, warningsOf } from "./report.js";
import { Restart } from "./restart.js";
import { FileSurvey } from "./survey/file-survey.js";

/** What an import did. */
export interface ImportResult {
  /** `Namespace.Table`. */
  readonly table: string;
  /** How many rows were added, and to how many partitions. A table with no partitioning has none. */
  readonly rows: number;
  readonly partitions: number;
  /** How many rows were set aside, and the file that holds them if any were. */
  readonly rejectedRows: number;
  readonly rejectsFile?: string;
  /** Empty if every file had been imported before. */
  readonly columns: readonly ImportedColumn[];
  /** Sentences on what was assumed and what changed. */
  readonly notices: readonly string[];
  /** Sentences on what may be wrong. */
  readonly warnings: readonly string[];
}

const MOST_NEW_PARTITIONS = 10_000;

/** Our records are plain data, though their types are read-only and have optional keys. */
const asJson = (record: object): JsonValue => record as JsonValue;

/**
 * One import. It plans from a sample of each file and loads on that plan, which for a clean file is the only reading.
 * Anything that the plan did not allow for discards the attempt, and the next is planned on what the whole file shows.
 */
export class ImportRun {
  readonly #kernel = new CsvKernel();
  readonly #ledger: readonly LedgerEntry[];
  readonly #histories = new Map<FileSurvey, History>();
  readonly #verdicts = new Map<string, Verdicts>();
  readonly #skipped: string[] = [];

  constructor(
    private readonly stream: TableStream,
    private readonly target: Target,
  ) {
    this.#ledger = (stream.imports ?? []) as unknown as LedgerEntry[];
  }

  /** Imports all of the files or none. */
  async import(files: readonly SourceFile[]): Promise<ImportResult> {
    const surveys = await this.#sample(files);
    if (surveys.length === 0) {
      const nothing = { rows: 0, partitions: 0, rejectedRows: 0, columns: [], warnings: [] };
      return { table: this.target.name, ...nothing, notices: this.#skipped };
    }
    for (;;) {
      try {
        return await this.#attempt(this.#plan(surveys));
      } catch (error) {
        if (!(error instanceof Restart)) throw error;
        for (const survey of error.unsurveyed) await survey.read(this.#kernel, "whole");
      }
    }
  }

  /** Samples the files that have anything new. */
  async #sample(files: readonly SourceFile[]): Promise<FileSurvey[]> {
    const { target } = this;
    const { encoding, again, replace } = target.request;
    for (const file of files) {
      const input = await identify(file, encoding, target.settings.encoding);
      const history = again || replace ? NO_HISTORY : await recognise(input, this.#ledger);
      if (history.isComplete) {
        this.#skipped.push(`${shown(file.name)}: ${ALREADY_IMPORTED}`);
        continue;
      }
      const survey = new FileSurvey(input, await openReader(input, target.hints), target);
      await survey.read(this.#kernel, "sample");
      this.#histories.set(survey, history);
    }
    return [...this.#histories.keys()];
  }

  #plan(surveys: readonly FileSurvey[]): Plan {
    try {
      return makePlan(this.target, surveys);
    } catch (error) {
      // The rest of a file may answer what its sample left in doubt. In JSON it may also bring more columns.
      const mayHelp = ({ isWhole, input }: FileSurvey): boolean =>
        !isWhole && (hasCode(error, "BAD_INPUT") || (input.format === "json" && !hasCode(error, "LIMIT")));
      throw surveys.some(mayHelp) ? new Restart(...surveys.filter(mayHelp)) : error;
    }
  }

  async #attempt(plan: Plan): Promise<ImportResult> {
    const { target } = this;
    const { replace } = target.request;
    const maxNewPartitions = MOST_NEW_PARTITIONS * plan.files.length;
    const appender = new StreamAppender(this.stream, plan.definition, {
      writeThrough: false,
      replace,
      maxNewPartitions,
    });
    const rejects = new Rejects(target);
    try {
      const { loads, ledger } = await this.#load({ kernel: this.#kernel, target, plan, appender, rejects });
      const rows = loads.reduce((count, load) => count + load.rows, 0);
      const partitions = new Set(loads.flatMap((load) => [...load.partitions]));
      const isChange = rows > 0 || !target.exists || (rejects.count > 0 && !replace);
      rejects.keep();
      if (isChange) {
        await appender.commit({ imports: asJson(ledger), importSettings: asJson(settingsAfter(target, plan, loads)) });
      }
      const created = `Created ${shown(target.name)}, partitioned ${describePartitioning(plan.definition)}.`;
      const isNews = !target.exists && plan.definition.partitionBy;
      return {
        table: target.name,
        rows,
        partitions: plan.definition.partitionBy ? partitions.size : 0,
        rejectedRows: rejects.count,
        ...(rejects.count > 0 && { rejectsFile: rejects.path }),
        columns: isChange ? describeColumns(target, plan, loads) : [],
        notices: [...(isNews ? [created] : []), ...this.#skipped, ...noticesOf(target, plan, loads, isChange)],
        warnings: warningsOf(target, plan, loads),
      };
    } catch (error) {
      // Past its record of intent a commit is completed by the next writer, and these rows then count as dealt with.
      if (!appender.mayHaveCommitted) rejects.discard();
      throw error;
    } finally {
      appender.release();
    }
  }

  /** Appends every file, and returns the ledger that goes with the rows. */
  async #load(attempt: Attempt): Promise<{ loads: FileLoad[]; ledger: readonly LedgerEntry[] }> {
    const { again, replace } = this.target.request;
    const loads: FileLoad[] = [];
    // The entries of the partitions being replaced are void, and which those are is known only at the end.
    let ledger = replace ? [] : this.#ledger;
    for (const [index, plan] of attempt.plan.files.entries()) {
      const { survey } = plan;
      // A file may also repeat or continue an earlier one of this import.
      const history =
        again || index === 0 ? (this.#histories.get(survey) ?? NO_HISTORY) : await recognise(survey.input, ledger);
      const load = new FileLoad(attempt, plan, history);
      const fingerprint = await load.run((column) => this.#verdictsOf(`${index} ${column}`));
      const { records, partitions } = load;
      ledger = withImported(ledger, history, {
        ...fingerprint,
        file: survey.file,
        records,
        partitions: [...partitions],
      });
      loads.push(load);
    }
    if (loads.some((load) => load.needsRereading)) throw new Restart();
    return {
      loads,
      ledger: replace ? [...withoutPartitions(this.#ledger, attempt.appender.partitions), ...ledger] : ledger,
    };
  }

  #verdictsOf(key: string): Verdicts {
    const verdicts = this.#verdicts.get(key) ?? new Map();
    this.#verdicts.set(key, verdicts);
    return verdicts;
  }
}
