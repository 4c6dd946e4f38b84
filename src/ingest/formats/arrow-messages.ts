import type { ByteCursor } from "../input/byte-cursor.js";

/** A record batch with the messages that it needs before it, or at the start just the schema. */
export interface ArrowPiece {
  readonly messages: Uint8Array[];
  /** Where the record batch starts in the content. */
  readonly offset: number;
}

const SCHEMA = 1;
const DICTIONARY = 2;
const CONTINUATION = -1;
const MAGIC = "ARRO";
const LARGEST_MESSAGE = 2 ** 31 - 1;

/** The address of a field of the FlatBuffers table at `table`, or 0 if it has its default. */
function fieldOf(bytes: Buffer, table: number, index: number): number {
  const layout = table - bytes.readInt32LE(table);
  const entry = 4 + 2 * index;
  const offset = entry < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + entry) : 0;
  return offset && table + offset;
}

async function readExactly(cursor: ByteCursor, length: number): Promise<Buffer> {
  const bytes = await cursor.read(checked(length));
  if (bytes.length < length) throw new Error("it ends in the middle of a message");
  return bytes;
}

/**
 * Divides Arrow IPC into pieces that can be decoded one at a time, since the library would take only the whole. The
 * file format is the stream format between a signature and an index, which is not needed.
 */
export async function* arrowPieces(cursor: ByteCursor): AsyncGenerator<ArrowPiece, void> {
  let schema: Buffer[] = [];
  const dictionaries = new Map<bigint, Buffer[]>();
  let isFile = false;
  while ((await cursor.peek()) !== undefined) {
    const { offset } = cursor;
    const word = await readExactly(cursor, 4);
    if (offset === 0 && word.toString("latin1") === MAGIC) {
      isFile = true;
      await readExactly(cursor, 4);
      while ((await cursor.peek()) === 0) await readExactly(cursor, 1);
      continue;
    }
    if (word.readInt32LE() !== CONTINUATION) {
      if (isFile && schema.length > 0) return;
      throw new Error("a message does not start as it should");
    }
    const length = await readExactly(cursor, 4);
    if (length.readInt32LE() === 0) {
      if (isFile || (await cursor.peek()) === undefined) return;
      throw new Error("there is more after the end of its stream");
    }
    const head = await readExactly(cursor, length.readInt32LE());
    const root = head.readUInt32LE();
    const [kind, header, bodyLength] = [1, 2, 3].map((index) => fieldOf(head, root, index));
    const message = Buffer.allocUnsafeSlow(
      8 + head.length + checked(bodyLength && Number(head.readBigInt64LE(bodyLength))),
    );
    const bodyAt = Buffer.concat([word, length, head]).copy(message);
    const taken = await cursor.take(message.length - bodyAt, (piece, at) => message.set(piece, bodyAt + at));
    if (bodyAt + taken < message.length) throw new Error("it ends in the middle of a message");

    if (head[kind] === DICTIONARY) {
      const table = header + head.readUInt32LE(header);
      const [id, isDelta] = [0, 2].map((index) => fieldOf(head, table, index));
      const key = id === 0 ? 0n : head.readBigInt64LE(id);
      dictionaries.set(key, [...((isDelta && head[isDelta] && dictionaries.get(key)) || []), message]);
    } else if (head[kind] === SCHEMA) {
      schema = [message];
      yield { messages: schema, offset };
    } else {
      yield { messages: [...schema, ...[...dictionaries.values()].flat(), message], offset };
    }
  }
  if (isFile) throw new Error("it ends before its index");
}

function checked(length: number): number {
  if (!(length >= 0 && length <= LARGEST_MESSAGE)) throw new Error("a message has an impossible length");
  return length;
}
