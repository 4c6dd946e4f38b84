// Compiled, never run. Everything is exported, so that the compiler must be able to write each type down.
import { type ColumnsOf, defineTable, openDatabase, type Row } from "splayed";

export * as engine from "splayed/engine";
export * as time from "splayed/time";

export const Trades = defineTable({ name: "Trades", columns: { At: "instant", Sym: "symbol", Size: "int32" } });
export const Quotes = defineTable({ name: "Quotes", columns: { At: "instant", Sym: "symbol", Bid: "float64" } });

export const db = await openDatabase("db");
export const trades = await db.table(Trades);
export const joined = trades.asOf(await db.table(Quotes), { by: ["Sym"] }).derive({ Copy: "Bid" });
export const bars = trades.aggregate({ by: ["Sym"], columns: { Volume: "sum(Size)", Count: "count()" } });

export const [trade]: Row<ColumnsOf<typeof Trades>>[] = await trades.toRows();
export const rows: { Sym: string | null; Volume: bigint | null; Count: number }[] = await bars.toRows();
export const sizes: Int32Array = (await joined.toColumns()).Size;
// @ts-expect-error: a sum of integers is a bigint
export const wrong: { Volume: number | null }[] = await bars.toRows();

export const writer = await db.writer(Trades);
export const result: number = writer.transaction(() => 1);
writer.transaction(() => writer.append({ Size: 1 }));
// @ts-expect-error: text is not an int32
writer.append({ Size: "1" });
// @ts-expect-error: a transaction is synchronous
writer.transaction(async () => {});
