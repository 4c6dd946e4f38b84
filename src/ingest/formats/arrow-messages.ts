import { type ByteCursor, type Chunks, withCursor } from "../input/byte-cursor.js";

/** Messages that decode as a table: the schema alone, or a record batch with the schema and its dictionaries. */
export interface ArrowPiece {
  readonly messages: Uint8Array[];
  /** Where the record batch starts in the content. */
  readonly offset: number;
}

const SCHEMA = 1;
const DICTIONARY = 2;
const CONTINUATION = -1;
const SIGNATURE = "ARROW1";
const BLOCK_BYTES = 24;
const LARGEST_MESSAGE = 2 ** 31 - 1;

/** The address of a field of the FlatBuffers table at `table`, or 0 if it has its default. */
function fieldOf(bytes: Buffer, table: number, index: number): number {
  const layout = table - bytes.readInt32LE(table);
  const entry = 4 + 2 * index;
  const offset = entry < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + entry) : 0;
  return offset && table + offset;
}

/** What the pointer at an address points to. */
const follow = (bytes: Buffer, at: number): number => at + bytes.readUInt32LE(at);

/** `prefix` and then the next `length` bytes. */
async function readAfter(prefix: Buffer, cursor: ByteCursor, length: number): Promise<Buffer> {
  if (!(length >= 0 && length <= LARGEST_MESSAGE)) throw new Error("a message has an impossible length");
  const bytes = Buffer.allocUnsafeSlow(prefix.length + length);
  prefix.copy(bytes);
  const taken = await cursor.take(length, (piece, at) => bytes.set(piece, prefix.length + at));
  if (taken < length) throw new Error("it ends in the middle of a message");
  return bytes;
}

/** The next message, whole, or undefined at the mark that ends a stream. */
async function readMessage(cursor: ByteCursor): Promise<Buffer | undefined> {
  const prefix = await readAfter(Buffer.alloc(0), cursor, 8);
  if (prefix.readInt32LE(0) !== CONTINUATION) throw new Error("a message does not start as it should");
  if (prefix.readInt32LE(4) === 0) return undefined;
  const head = await readAfter(prefix, cursor, prefix.readInt32LE(4));
  const bodyLength = fieldOf(head, follow(head, 8), 3);
  return readAfter(head, cursor, bodyLength && Number(head.readBigInt64LE(bodyLength)));
}

async function readMessageAt(cursor: ByteCursor, offset: number): Promise<Buffer> {
  await cursor.skip(offset - cursor.offset);
  const message = cursor.offset === offset ? await readMessage(cursor) : undefined;
  if (!message) throw new Error("its index is out of order, or points to no message");
  return message;
}

/** Divides Arrow IPC into pieces that can be decoded one at a time, since the library would take only the whole. */
export async function* arrowPieces(cursor: ByteCursor, open: () => Chunks): AsyncGenerator<ArrowPiece, void> {
  yield* (await cursor.peek()) === SIGNATURE.charCodeAt(0) ? filePieces(cursor, open) : streamPieces(cursor);
}

async function* streamPieces(cursor: ByteCursor): AsyncGenerator<ArrowPiece, void> {
  let schema: Buffer[] = [];
  const dictionaries = new Map<bigint, Buffer[]>();
  while ((await cursor.peek()) !== undefined) {
    const { offset } = cursor;
    const message = await readMessage(cursor);
    if (!message) break;
    const [kind, header] = [1, 2].map((index) => fieldOf(message, follow(message, 8), index));
    if (message[kind] === DICTIONARY) {
      const [id, isDelta] = [0, 2].map((index) => fieldOf(message, follow(message, header), index));
      const key = id === 0 ? 0n : message.readBigInt64LE(id);
      dictionaries.set(key, [...((isDelta && message[isDelta] && dictionaries.get(key)) || []), message]);
    } else if (message[kind] === SCHEMA) {
      schema = [message];
      yield { messages: schema, offset };
    } else {
      yield { messages: [...schema, ...[...dictionaries.values()].flat(), message], offset };
    }
  }
  if (schema.length === 0) throw new Error("it has no schema");
  if ((await cursor.peek()) !== undefined) throw new Error("there is more after the end of its stream");
}

/** Goes by the index at the end, since writers differ in what they put before and between the batches. */
async function* filePieces(cursor: ByteCursor, open: () => Chunks): AsyncGenerator<ArrowPiece, void> {
  const readAt = (offset: number, length: number): Promise<Buffer> =>
    withCursor(open(), async (other) => {
      await other.skip(offset);
      return readAfter(Buffer.alloc(0), other, length);
    });
  const trailerAt = (await withCursor(open(), (other) => other.skip(Infinity))) - 4 - SIGNATURE.length;
  const trailer = await readAt(trailerAt, 4 + SIGNATURE.length);
  if (trailer.toString("latin1", 4) !== SIGNATURE) throw new Error("it ends before its index");
  const footer = await readAt(trailerAt - trailer.readInt32LE(), trailer.readInt32LE());
  const offsetsOf = (index: number): number[] => {
    const field = fieldOf(footer, follow(footer, 0), index);
    const list = follow(footer, field);
    const length = field && Math.min(footer.readUInt32LE(list), footer.length);
    return Array.from({ length }, (_, block) => Number(footer.readBigInt64LE(list + 4 + BLOCK_BYTES * block)));
  };

  const common = [schemaMessage(footer)];
  yield { messages: common, offset: 0 };
  await withCursor(open(), async (other) => {
    for (const offset of offsetsOf(2)) common.push(await readMessageAt(other, offset));
  });
  for (const offset of offsetsOf(3)) yield { messages: [...common, await readMessageAt(cursor, offset)], offset };
}

/** A message whose header is the schema in a file's footer: a table of three fields, followed by that footer. */
function schemaMessage(footer: Buffer): Buffer {
  const [version, schema] = [0, 1].map((index) => fieldOf(footer, follow(footer, 0), index));
  const prefix = Int32Array.of(CONTINUATION, 32 + footer.length, 16);
  const layout = Uint16Array.of(10, 12, 4, 6, 8, 0);
  const table = Int32Array.of(
    12,
    (version && footer.readUInt16LE(version)) | (SCHEMA << 16),
    8 + follow(footer, schema),
    0,
  );
  return Buffer.concat([...[prefix, layout, table].map(({ buffer }) => Buffer.from(buffer)), footer]);
}
