import type { ParquetFile } from "../../parquet/file.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { Translation } from "./arrow-types.js";

/**
 * By field, how to print those that are durations. Parquet has no such type, so they are bare counts, and only the
 * Arrow schema tells their unit.
 */
export async function durationsOf({ arrowSchema, fields }: ParquetFile): Promise<(Translation | undefined)[]> {
  if (arrowSchema === undefined || !fields.some(({ type }) => type === COLUMN_TYPES.int64)) return [];
  const [{ tableFromIPC, Type }, { translate }] = await Promise.all([
    import("@uwdata/flechette"),
    import("./arrow-types.js"),
  ]);
  try {
    const { schema } = tableFromIPC(new Uint8Array(Buffer.from(arrowSchema, "base64")));
    const types = new Map(schema.fields.map(({ name, type }) => [name, type]));
    return fields.map(({ name, type }) => {
      const arrow = types.get(name);
      return type === COLUMN_TYPES.int64 && arrow?.typeId === Type.Duration ? translate(arrow) : undefined;
    });
  } catch {
    // The library refuses some types that writers have added, and the file is sound without its Arrow schema.
    return [];
  }
}
