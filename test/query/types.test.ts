import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, expectTypeOf, test } from "vitest";
import { type Database, defineTable } from "../../src/index.js";

const partitionBy = { column: "Date", from: "Timestamp" } as const;
const Trades = defineTable({
  name: "Trades",
  columns: { Timestamp: "instant", Sym: "symbol", Price: "float64", Size: "int32" },
  partitionBy,
});
const Quotes = defineTable({ name: "Quotes", columns: { Timestamp: "instant", Sym: "symbol", Bid: "float32" } });

type Rows<Values> = { [Name in keyof Values]: Values[Name] | null }[];

/** Never called: the test below has the compiler check it. */
export async function promises(db: Database): Promise<void> {
  const [trades, quotes] = [await db.table(Trades), await db.table(Quotes)];
  expectTypeOf(await trades.where("Size > 1").sort("-Price").lastBy("Sym").head(1).toRows()).toEqualTypeOf<
    Rows<{ Timestamp: bigint; Sym: string; Price: number; Size: number; Date: string }>
  >();
  expectTypeOf(await trades.select("Sym", "Size").toColumns()).toEqualTypeOf<{
    Sym: (string | null)[];
    Size: Int32Array;
  }>();
  const bars = trades.aggregate({
    bin: { Timestamp: "PT1M" },
    by: ["Sym"],
    columns: { Vwap: "wavg(Price, Size)", Volume: "sum(Size)", Count: "count()", Last: "last(Timestamp)" },
  });
  expectTypeOf(await bars.toRows()).toEqualTypeOf<
    Rows<{ Timestamp: bigint; Sym: string; Vwap: number; Volume: bigint; Count: number; Last: bigint }>
  >();
  for await (const { modified } of bars.select("Volume").follow()) {
    expectTypeOf(await modified.toRows()).toEqualTypeOf<Rows<{ Volume: bigint }>>();
  }
  const derived = trades.derive({ Copy: "Sym", Value: "Price * Size" }).select("Copy", "Value");
  expectTypeOf(await derived.toRows()).toEqualTypeOf<Rows<{ Copy: string; Value: unknown }>>();

  const joined = trades.asOf(quotes, { by: ["Sym"] });
  const [row] = await joined.toRows();
  expectTypeOf([row.Bid, row.Size]).toEqualTypeOf<(number | null)[]>();
  expectTypeOf(row.Quotes_Timestamp).toEqualTypeOf<bigint | null>();
  const [picked] = await joined.derive({ Gap: "Price - Bid" }).select("Bid", "Quotes_Timestamp").toRows();
  expectTypeOf(picked).toEqualTypeOf<{ Bid: number | null; Quotes_Timestamp: bigint | null }>();
  expectTypeOf(await joined.aggregate({ by: ["Sym"], columns: { Best: "max(Bid)" } }).toRows()).toEqualTypeOf<
    Rows<{ Sym: string; Best: number }>
  >();

  const [one, other] = [await db.table("Trades"), await db.table("Quotes")];
  expectTypeOf(
    (
      await one
        .asOf(other, { by: ["Any"] })
        .select("Name")
        .toRows()
    )[0].Name,
  ).toBeUnknown();

  // @ts-expect-error: no such column
  trades.select("Prise");
  // @ts-expect-error: it has been aggregated away
  bars.sort("-Price");
  // @ts-expect-error: only one side has it
  trades.asOf(quotes, { by: ["Size"] });
}

test("row types are inferred through select, derive, aggregate, asOf and follow", () => {
  const [compiler, project] = ["../../node_modules/typescript/bin/tsc", "tsconfig.json"].map((path) =>
    fileURLToPath(new URL(path, import.meta.url)),
  );
  const { status, stdout } = spawnSync(process.execPath, [compiler, "-p", project], { encoding: "utf8" });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});
