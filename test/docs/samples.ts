import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";

/** Three trades on a day of March 2024. */
export function tradesOn(day) {
  return [
    { Timestamp: `2024-03-${day}T14:30:01Z`, Sym: "AAPL", Price: 171.25, Size: 500 },
    { Timestamp: `2024-03-${day}T14:30:20Z`, Sym: "MSFT", Price: 410.5, Size: 50 },
    { Timestamp: `2024-03-${day}T14:31:05Z`, Sym: "AAPL", Price: 171.5, Size: 200 },
  ];
}

const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells}\n`).join("");

/** Writes the files that the pages take their reader to have. */
export function writeSamples(folder) {
  const files = {
    "trades.csv": csvOf(tradesOn("04")),
    "2024-03-05.csv.gz": gzipSync(csvOf(tradesOn("05"))),
    "2024-03-06.csv.gz": gzipSync(csvOf(tradesOn("06"))),
    "spool/a.csv": csvOf(tradesOn("07")),
    "trades.jsonl": tradesOn("08")
      .map((trade) => `${JSON.stringify(trade)}\n`)
      .join(""),
  };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}
