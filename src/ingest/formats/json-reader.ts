import { quote } from "../../errors.js";
import { MAX_COLUMNS } from "../../schema/define-table.js";
import { MAX_JSON_DEPTH } from "../../schema/json-text.js";
import type { ByteCursor } from "../input/byte-cursor.js";
import { refusal } from "../refusal.js";
import { type Grid, Kind } from "./grid.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, JsonScanner, OPEN_ARRAY, OPEN_OBJECT } from "./json-scanner.js";
import { type Field, type Reader, tooManyFields } from "./reader.js";

/** What a JSON reader is told. */
export interface JsonHints {
  /** Whether a key's column is known to be of the type `json`. */
  holdsJson(key: string): boolean;
}

/** What a JSON reader is told of a piece of a stream, in which whatever is wrong is wrong with one line alone. */
export interface JsonPiece {
  /** What to call the record at this offset and on this line of the piece. */
  lineOf(offset: number, line: number): number;
  /** Whether there is no table yet. */
  readonly isFirst: boolean;
  /** Whether the table has, or may gain, a column for a key. */
  admits(key: string): boolean;
}

/** A key that has been met. */
interface Key extends Field {
  readonly index: number;
  /** As it is written if it needs no escape, quotes included. */
  readonly bytes: Uint8Array;
  /** The key that came after it last time, and probably will again. */
  next?: Key;
  /** The number of the last object that had it. */
  lastObject: number;
}

const LEAST_WIDTH = 8;
const TOO_NARROW = "the grid is too narrow";
const NOT_JSON = "this is not valid JSON";
const NOT_OBJECT = "this is not a JSON object, as each row must be";

/** Reads objects: one to a line, one after another, or as the elements of an array. */
export class JsonReader implements Reader {
  readonly fields: Key[] = [];
  readonly notices = [];
  readonly #keys = new Map<string, Key>();
  readonly #opening: Pick<Key, "next"> = {};
  #objects = 0;
  #isInArray = false;
  /** Whether an object has stood by itself, after which an array is a bad line. */
  #hasLines = false;

  constructor(
    private readonly hints: JsonHints,
    private readonly piece?: JsonPiece,
  ) {}

  async *batches(grid: Grid, cursor: ByteCursor): AsyncGenerator<void, void> {
    const scanner = new JsonScanner(grid);
    this.#isInArray = false;
    this.#hasLines = this.piece !== undefined;
    grid.width = Math.max(LEAST_WIDTH, this.fields.length);
    await grid.refill(cursor, grid.start, 1);
    scanner.at = grid.start;
    for (;;) {
      const need = this.#fill(grid, scanner);
      yield;
      if (need === "width") grid.width *= 2;
      if (need !== "text") continue;
      if (grid.isLast) break;
      await grid.refill(cursor, scanner.at, scanner.line);
      scanner.at = grid.start;
    }
    if (this.#isInArray) {
      throw refusal(
        { file: grid.file, line: scanner.line },
        "the JSON array never ends",
        "Check that the file is whole.",
      );
    }
  }

  /** Reads one batch, and says what the next needs. */
  #fill(grid: Grid, scanner: JsonScanner): "room" | "width" | "text" {
    grid.empty();
    scanner.resume();
    const { rowLimit } = grid;
    while (grid.rows + grid.badRecords.length < rowLimit) {
      const byte = scanner.peek();
      const { at: start, line } = scanner;
      if (start >= grid.end) return "text";
      if (byte === COMMA || (this.#isInArray ? byte === CLOSE_ARRAY : byte === OPEN_ARRAY && !this.#hasLines)) {
        if (byte !== COMMA) this.#isInArray = !this.#isInArray;
        scanner.at++;
        continue;
      }
      const known = this.fields.length;
      const problem = this.#readObject(grid, scanner);
      if (problem === undefined) {
        grid.mark(grid.rows++, start, this.#lineOf(grid, start, line), scanner.at);
        this.#hasLines ||= !this.#isInArray;
        continue;
      }
      const isCut = scanner.at >= grid.end && !grid.isLast;
      // Only a whole and sound object may add columns.
      for (const key of this.fields.splice(known)) this.#forget(key);
      scanner.at = start;
      scanner.line = line;
      if (problem === TOO_NARROW) return "width";
      if (isCut || !this.#setAside(grid, scanner, problem)) return "text";
    }
    return "room";
  }

  /** Reads an object into the next row, or says what is wrong with it. */
  #readObject(grid: Grid, scanner: JsonScanner): string | undefined {
    if (!scanner.take(OPEN_OBJECT)) return NOT_OBJECT;
    const object = ++this.#objects;
    grid.clear(0, grid.rows);
    if (scanner.take(CLOSE_OBJECT))
      return this.piece?.isFirst ? "this object has no key to make a table from" : undefined;
    // A value that is too deep is also refused when it is stored, and then as one bad cell.
    const mostDepth = this.piece ? Infinity : MAX_JSON_DEPTH;
    let previous = this.#opening;
    do {
      if (scanner.peek() === CLOSE_OBJECT) return "this is not valid JSON, for the comma before its closing brace";
      const key: Key | undefined =
        previous.next && scanner.takeAll(previous.next.bytes) ? previous.next : this.#readKey(grid, scanner);
      if (!key || !scanner.take(COLON) || !scanner.value(!this.#isInArray, mostDepth)) return NOT_JSON;
      if (key.lastObject === 0 && this.piece?.admits(key.name) === false) {
        return `this object has the key ${quote(key.name)}, which the table's definition lacks`;
      }
      if (key.index >= grid.width) return TOO_NARROW;
      if (key.lastObject === object) return `this object has the key ${quote(key.name)} twice`;
      if (scanner.isUnpaired && !this.hints.holdsJson(key.name)) {
        return `${quote(key.name)} has half of a surrogate pair, which only a column of the type json can hold`;
      }
      grid.put(key.index, grid.rows, scanner.start, scanner.end, scanner.kind);
      key.lastObject = object;
      previous.next = key;
      previous = key;
    } while (scanner.take(COMMA));
    return scanner.take(CLOSE_OBJECT) ? undefined : NOT_JSON;
  }

  #readKey(grid: Grid, scanner: JsonScanner): Key | undefined {
    if (!scanner.string() || scanner.kind !== Kind.quoted) return undefined;
    const name = grid.kernel.bytes.toString("utf8", scanner.start, scanner.end);
    let key = this.#keys.get(name);
    if (!key) {
      // One more than a table may have could be its derived partition column.
      if (this.fields.length > MAX_COLUMNS) throw tooManyFields(grid.file, scanner.line);
      key = { name, index: this.fields.length, bytes: Buffer.from(JSON.stringify(name)), lastObject: 0 };
      this.#keys.set(name, key);
      this.fields.push(key);
    }
    return key;
  }

  #forget(key: Key): void {
    this.#keys.delete(key.name);
    for (const other of [this.#opening, ...this.fields]) if (other.next === key) other.next = undefined;
  }

  /** Passes a bad record: the rest of a line or, in an array, one element. False if its end is not in the window. */
  #setAside(grid: Grid, scanner: JsonScanner, problem: string): boolean {
    const { at: start, line } = scanner;
    if (!this.#isInArray) scanner.skipLine();
    const isPassed = !this.#isInArray || scanner.value(false, MAX_JSON_DEPTH + 1);
    if (scanner.at >= grid.end && !grid.isLast) {
      scanner.at = start;
      scanner.line = line;
      return false;
    }
    const text = grid.kernel.bytes.toString("utf8", start, scanner.at);
    if (!isPassed)
      throw refusal({ file: grid.file, line }, NOT_JSON, "Check that the file is whole, and mend it there.");
    const place = { offset: grid.offsetOf(start), line: this.#lineOf(grid, start, line) };
    grid.badRecords.push({ ...place, text, problem, advice: "Mend the record" });
    return true;
  }

  #lineOf(grid: Grid, address: number, line: number): number {
    return this.piece ? this.piece.lineOf(grid.offsetOf(address), line) : line;
  }
}
