// The table that all the examples share. A writer and its readers import the same definition.
import { defineTable } from "splayed";

export const Trades = defineTable({
  name: "Market.Trades",
  columns: { Timestamp: "instant", Sym: "symbol", Price: "float64", Size: "int32" },
  partitionBy: { column: "Date", from: "Timestamp" },
  zone: "America/New_York",
});
