import { StreamAppender } from "../append/stream-appender.js";
import { streamRecords } from "../append/stream-records.js";
import { TableStream } from "../append/table-stream.js";
import { hasCode, quote, SplayedError } from "../errors.js";
import { CsvKernel } from "../kernels/csv.js";
import { RepeatedHours, type Verdicts } from "./cells/repeated-hours.js";
import { openReader } from "./formats/open-reader.js";
import type { Input } from "./input/input.js";
import { type Fingerprint, Fingerprinter } from "./ledger/fingerprint.js";
import {
  asJson,
  forgetPartitions,
  furthest,
  type History,
  importsOf,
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
import { redefine } from "./planning/redefine.js";
import type { Target } from "./planning/target.js";
import { shown } from "./refusal.js";
import { describeColumns } from "./report/columns.js";
import { ALREADY_IMPORTED, creationOf, noticesOf } from "./report/notices.js";
import { warningsOf } from "./report/warnings.js";
import { Restart } from "./restart.js";
import { type ImportResult, MOST_NEW_PARTITIONS } from "./result.js";
import { FileSurvey } from "./survey/file-survey.js";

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
    this.#ledger = importsOf(stream).files;
  }

  /** Imports all of the files or none. */
  async import(inputs: readonly Input[]): Promise<ImportResult> {
    const surveys = await this.#sample(inputs);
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
  async #sample(inputs: readonly Input[]): Promise<FileSurvey[]> {
    const { target } = this;
    const { again, replace } = target.request;
    for (const input of inputs) {
      const history = again || replace ? NO_HISTORY : await recognise(input, this.#ledger);
      if (history.isComplete) {
        this.#skipped.push(`${shown(input.file.name)}: ${ALREADY_IMPORTED}`);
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
    const others: TableStream[] = [];
    try {
      // All streams share the one location of a table that is not partitioned, so their files go with it.
      for (const name of replace && !plan.definition.partitionBy
        ? streamRecords(target.store, plan.definition).keys()
        : []) {
        if (name !== this.stream.name) others.push(new TableStream(target.store, plan.definition, name));
      }
      const attempt: Attempt = { kernel: this.#kernel, target, plan, reject: (file, bad) => rejects.add(file, bad) };
      const { loads, ledger } = await this.#load(attempt, appender);
      const rows = loads.reduce((count, load) => count + load.rows, 0);
      const partitions = appender.partitions.length;
      const isChange = rows > 0 || !target.exists || (rejects.count > 0 && !replace);
      rejects.keep();
      if (isChange) {
        const imports = asJson({ ...importsOf(this.stream), files: ledger });
        const planned = { definition: plan.definition, importSettings: asJson(settingsAfter(target, plan, loads)) };
        await appender.commit(imports, () =>
          redefine(target, this.stream.name, planned, () => changedMeanwhile(target)),
        );
        for (const other of others) forgetPartitions(other, [null]);
      }
      return {
        table: target.name,
        rows,
        partitions: plan.definition.partitionBy ? partitions : 0,
        rejectedRows: rejects.count,
        ...(rejects.count > 0 && { rejectsFile: rejects.path }),
        columns: isChange ? describeColumns(target, plan, loads) : [],
        notices: [
          ...creationOf(target, plan.definition),
          ...this.#skipped,
          ...noticesOf(target, plan, loads, isChange),
        ],
        warnings: warningsOf(target, plan, loads),
      };
    } catch (error) {
      // Past its record of intent a commit is completed by the next writer, and these rows then count as dealt with.
      if (!appender.mayHaveCommitted) rejects.discard();
      throw error;
    } finally {
      appender.release();
      for (const other of others) other.release();
    }
  }

  /** Appends every file, and returns the ledger that goes with the rows. */
  async #load(
    attempt: Attempt,
    appender: StreamAppender,
  ): Promise<{ loads: FileLoad[]; ledger: readonly LedgerEntry[] }> {
    const { again, replace } = this.target.request;
    const loads: FileLoad[] = [];
    const hours: RepeatedHours[] = [];
    // The entries of the partitions being replaced are void, and which those are is known only at the end.
    let ledger = replace ? [] : this.#ledger;
    for (const [index, plan] of attempt.plan.files.entries()) {
      const { survey } = plan;
      // A file may also repeat or continue an earlier one of this import.
      const history =
        again || index === 0 ? (this.#histories.get(survey) ?? NO_HISTORY) : await recognise(survey.input, ledger);
      const load = new FileLoad(attempt, plan, history);
      const appended = await this.#append(load, appender, (column) => {
        hours.push(new RepeatedHours(this.#verdictsOf(`${index} ${column}`)));
        return hours[hours.length - 1];
      });
      ledger = withImported(ledger, history, { ...appended, file: survey.file, records: load.records });
      loads.push(load);
    }
    for (const rule of hours) rule.endRun();
    // The order of the rows has shown that some were given the wrong one of two instants.
    if (hours.some((rule) => rule.hasNewVerdicts)) throw new Restart();
    return {
      loads,
      ledger: replace ? [...withoutPartitions(this.#ledger, appender.partitions), ...ledger] : ledger,
    };
  }

  /** Appends one file, and returns its fingerprint and the partitions of its rows. */
  async #append(
    load: FileLoad,
    appender: StreamAppender,
    hoursOf: (column: string) => RepeatedHours,
  ): Promise<Fingerprint & Pick<LedgerEntry, "partitions">> {
    const { input, file } = load.plan.survey;
    const { onProgress, signal } = this.target.request;
    const fingerprinter = await Fingerprinter.create(input.format);
    const partitions = new Set<string | null>();
    // A follower that was killed may have left more rows than the ledger knows of.
    const source = furthest(load.history.prefixes)?.entry.followed?.source;
    const { repeatedRows } = appender;
    for await (const { batch, offsetOf } of load.batches(fingerprinter.through(input.chunks()), hoursOf)) {
      const origin = source === undefined ? undefined : { source, positionOf: offsetOf };
      for (const partition of appender.append(batch, origin)) partitions.add(partition);
      onProgress?.({ file, stage: "importing", bytesRead: input.file.position, totalBytes: input.file.size });
      if (signal?.aborted) throw new SplayedError("CLOSED", "The import was told to stop. Nothing was imported.");
    }
    load.rows -= appender.repeatedRows - repeatedRows;
    return { ...fingerprinter.print, partitions: [...partitions] };
  }

  #verdictsOf(key: string): Verdicts {
    const verdicts = this.#verdicts.get(key) ?? new Map();
    this.#verdicts.set(key, verdicts);
    return verdicts;
  }
}

function changedMeanwhile({ name }: Target): SplayedError {
  const message = `Another process changed ${quote(name)} meanwhile. Nothing was imported. Try again.`;
  return new SplayedError("DEFINITION_MISMATCH", message, { table: name });
}
