// Logs the tape row by row, and imports that log in turns with the same rows as CSV. Answers are compared first.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openDatabase, RowLogWriter } from "../../dist/index.js";
import { inProcess, inScratchFolder, median, peakMegabytes, RUNS, round, timed } from "./measure.mjs";

const TABLE = "Market.Trades";

/** Logs a table's rows, and returns the time that the writer took, which leaves out reading them. */
export async function logTable(path, logPath) {
  const db = await openDatabase(path);
  const writer = await db.writer(TABLE);
  const log = new RowLogWriter(writer.definition, logPath);
  await writer.close();
  const table = (await db.table(TABLE)).select(...writer.definition.inputColumns.map(({ name }) => name));
  let millis = 0;
  for await (const { Timestamp, Sym, Venue, Price, Size, IsBuy, TradeId } of table.batches()) {
    const start = performance.now();
    for (let row = 0; row < Timestamp.length; row++) {
      log.append({
        Timestamp: Timestamp[row],
        Sym: Sym[row],
        Venue: Venue[row],
        Price: Price[row],
        Size: Size[row],
        IsBuy: IsBuy[row] === 1,
        TradeId: TradeId[row],
      });
    }
    millis += performance.now() - start;
  }
  millis += (await timed(() => log.close())).millis;
  await db.close();
  return millis;
}

export async function importFile(path, file, options) {
  const db = await openDatabase(path);
  const { profile } = await db.import(TABLE, file, { partitionBy: "Timestamp", ...options });
  await db.close();
  return { profile, megabytes: peakMegabytes() };
}

async function totalsOf(path) {
  const db = await openDatabase(path);
  const columns = { ids: "sum(TradeId)", size: "sum(Size)", high: "max(Price)", last: "max(Timestamp)" };
  const totals = await (await db.table(TABLE)).aggregate({ by: ["Sym", "Venue", "IsBuy"], columns }).toRows();
  await db.close();
  return totals;
}

export function run(rows = 10_000_000) {
  return inScratchFolder(async (folder) => {
    const [csv, log, fromCsv, fromLog] = ["tape.csv", "tape.rowlog", "a", "b"].map((name) => join(folder, name));
    execFileSync(process.execPath, [fileURLToPath(new URL("../ticks.mjs", import.meta.url)), String(rows), csv]);
    const call = (...args) => inProcess(import.meta.url, ...args).result;
    const [csvRuns, logMillis, logRuns] = [[], [], []];
    for (let turn = 0; turn < RUNS; turn++) {
      for (const path of [log, fromCsv, fromLog]) rmSync(path, { recursive: true, force: true });
      csvRuns.push(await timed(() => call("importFile", fromCsv, csv, {})));
      logMillis.push(await call("logTable", fromCsv, log));
      logRuns.push(await timed(() => call("importFile", fromLog, log, { profile: true })));
    }
    assert.deepEqual(await totalsOf(fromLog), await totalsOf(fromCsv));

    const rate = (millis) => ({ ms: round(median(millis)), "million rows/s": round(rows / median(millis) / 1000) });
    const imported = (runs) => ({ ...rate(runs.map(({ millis }) => millis)), MB: runs[0].result.megabytes });
    console.log(`The tape, ${rows.toLocaleString("en-US")} rows, ${round(statSync(log).size / 1e6)} MB as a row log.`);
    console.table({
      "RowLogWriter: append each row, then close": rate(logMillis),
      "row log to a durable table, whole process": imported(logRuns),
      "CSV to a durable table, whole process": imported(csvRuns),
    });
    const stages = Object.keys(logRuns[0].result.profile).map((stage) => {
      return `${stage} ${Math.round(median(logRuns.map(({ result }) => result.profile[stage])))}`;
    });
    console.log(`Medians of ${RUNS}. The row log's import by stage, in ms: ${stages.join(", ")}.\n`);
  });
}
