import { ParquetWriter } from "../../parquet/writer.js";
import { WIDE_INTEGER } from "../../query/families.js";
import { narrowed } from "../../query/results.js";
import { memoryView } from "../../query/views.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { Encoder, Layout } from "./format.js";

/** A Parquet file like those of history. It can be read only once it has ended, since its footer comes last. */
export function parquetEncoder(layout: Layout): Encoder {
  const wide = layout.columns.filter(({ type }) => type === WIDE_INTEGER);
  const columns = layout.columns.map((column) =>
    wide.includes(column) ? { ...column, type: COLUMN_TYPES.int64 } : column,
  );
  const written: Uint8Array[] = [];
  const writer = new ParquetWriter(columns, [], (bytes) => written.push(bytes));
  const take = (): Uint8Array => Buffer.concat(written.splice(0));
  return {
    start: take,
    rows({ chunks, size }) {
      if (size === 0) return "";
      const values = new Map(chunks);
      for (const { name } of wide) values.set(name, narrowed(chunks.get(name) ?? [], name));
      const view = memoryView({ chunks: values, size });
      const readers = columns.map(({ name }) => view.reader(name));
      for (const rows of view.slices()) writer.add({ readers, rows });
      return take();
    },
    end() {
      writer.finish();
      return take();
    },
  };
}
