// Our side of a contest, through the public API.
import { openDatabase } from "../../../dist/index.js";

export async function load(path, tables) {
  const db = await openDatabase(path);
  for (const { name, csv, time } of tables) await db.import(name, csv, { partitionBy: time });
  await db.close();
}

export async function open(path, tables) {
  const db = await openDatabase(path, { readOnly: true });
  const opened = await Promise.all(tables.map(({ name }) => db.table(name)));
  return {
    answer({ splayed, as }) {
      const table = splayed(...opened);
      return as === "count" ? table.count() : as === "floats" ? table.toColumns() : table.toRows();
    },
    comparable: (answer, { as }) =>
      as === "count" ? [[answer]] : as === "floats" ? Object.values(answer)[0] : answer.map(Object.values),
    async bytesRead({ splayed, as }) {
      const table = splayed(...opened);
      const plan = await (as === "count" ? table.aggregate({ columns: { n: "count()" } }) : table).explain();
      return Number(/^Read: ([\d,]+)/m.exec(plan)[1].replaceAll(",", ""));
    },
    close: () => db.close(),
  };
}
