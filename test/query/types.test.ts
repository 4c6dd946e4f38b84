import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, expectTypeOf, test } from "vitest";
import { type ColumnsOf, type Database, defineTable, type Writer } from "../../src/index.js";

const partitionBy = { column: "Date", from: "Timestamp" } as const;
const Trades = defineTable({
  name: "Trades",
  columns: { Timestamp: "instant", Sym: "symbol", Price: "float64", Size: "int32" },
  partitionBy,
});
const Quotes = defineTable({ name: "Quotes", columns: { Timestamp: "instant", Sym: "symbol", Bid: "float32" } });
const Orders = defineTable({ name: "Orders", columns: { Order: "json", Notes: "string[]" } });

interface Order {
  readonly id: number;
  readonly legs: readonly Order[];
}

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
    {
      Timestamp: bigint | null;
      Sym: string | null;
      Vwap: number | null;
      Volume: bigint | null;
      Count: number;
      Last: bigint | null;
    }[]
  >();
  expectTypeOf(await bars.select("Count").toColumns()).toEqualTypeOf<{ Count: Float64Array }>();
  // A count is null where it is missing: among no rows, or with no match.
  expectTypeOf(await bars.aggregate({ columns: { Most: "max(Count)", All: "sum(Count)" } }).toRows()).toEqualTypeOf<
    Rows<{ Most: number; All: number }>
  >();
  expectTypeOf(await quotes.asOf(bars).select("Count").toRows()).toEqualTypeOf<Rows<{ Count: number }>>();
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

  const orders: Writer<ColumnsOf<typeof Orders>> = await db.writer(Orders);
  const order: Order = { id: 1, legs: [] };
  orders.append({ Order: order, Notes: ["a", null] as const });
  // @ts-expect-error: JSON has no bigint
  orders.append({ Order: 1n });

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
