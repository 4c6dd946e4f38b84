import { parseJson } from "../../schema/json-text.js";
import { refusal } from "../refusal.js";
import { type Grid, Kind } from "./grid.js";

const code = (char: string): number => char.charCodeAt(0);
const [LF, CR, TAB, SPACE, QUOTE, BACKSLASH, MINUS, PLUS, DOT, ZERO] = [...'\n\r\t "\\-+.0'].map(code);

/** The bytes that give JSON its structure. */
export const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY, COMMA, COLON] = [..."{}[],:"].map(code);

/** Python writes the last three, though JSON has no such words. */
const WORDS = ["null", "true", "false", "NaN", "Infinity", "-Infinity"].map((word) => Buffer.from(word));

/**
 * A cursor over the JSON text in a grid's window. A method that returns false has found a fault or, if `at` has
 * reached the end of the window, needs more text.
 */
export class JsonScanner {
  at = 0;
  line = 1;
  /** The last value or key: where its text is, unescaped, and its {@link Kind}. Null is empty. */
  start = 0;
  end = 0;
  kind: number = Kind.bare;
  /** Whether the last value is a string with half of a surrogate pair. It is left as it was written, like a nested one. */
  isUnpaired = false;
  /** Where the next unescaped text goes. */
  spare = 0;
  #bytes: Buffer;

  constructor(private readonly grid: Grid) {
    this.#bytes = grid.kernel.bytes;
  }

  /** Catches up with the grid, whose memory may have moved. A zero byte after the text then ends every loop. */
  resume(): void {
    this.#bytes = this.grid.kernel.bytes;
    this.#bytes.fill(0, this.grid.end, this.grid.end + 16);
    this.spare = this.grid.spare;
  }

  /** Passes white space, and returns the byte after it. */
  peek(): number {
    const bytes = this.#bytes;
    for (let byte = bytes[this.at]; ; byte = bytes[++this.at]) {
      if (byte === LF || (byte === CR && bytes[this.at + 1] !== LF && this.at + 1 < this.grid.end)) this.line++;
      else if (byte !== SPACE && byte !== TAB && byte !== CR) return byte;
    }
  }

  /** Passes white space and then this byte, if it is next. */
  take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  /** Passes these bytes, if they are next. */
  takeAll(expected: Uint8Array): boolean {
    const { at } = this;
    for (let index = 0; index < expected.length; index++) if (this.#bytes[at + index] !== expected[index]) return false;
    this.at += expected.length;
    return true;
  }

  /** Goes to the end of the line. */
  skipLine(): void {
    while (this.at < this.grid.end && this.#bytes[this.at] !== LF && this.#bytes[this.at] !== CR) this.at++;
  }

  /** Reads a value. Within a line of JSON Lines, `isLine`, a brace that starts a line starts another record. */
  value(isLine: boolean, mostDepth: number): boolean {
    const first = this.peek();
    this.isUnpaired = false;
    if (first === QUOTE) return this.string();
    const isNested = first === OPEN_OBJECT || first === OPEN_ARRAY;
    this.start = this.at;
    this.kind = isNested ? Kind.nested : Kind.bare;
    const isSound = isNested ? this.#nested(isLine, mostDepth) : this.#number() || this.#word();
    this.end = first === code("n") ? this.start : this.at;
    return isSound;
  }

  /** Reads a string, at whose opening quote the cursor must be. */
  string(): boolean {
    const bytes = this.#bytes;
    const opening = this.at;
    if (bytes[opening] !== QUOTE) return false;
    const hasEscapes = this.#passString();
    if (bytes[this.at] !== QUOTE) return false;
    this.start = opening + 1;
    this.end = this.at++;
    this.kind = Kind.quoted;
    if (!hasEscapes) return true;
    const text = parseJson(bytes.toString("utf8", opening, this.at));
    if (typeof text !== "string") return false;
    this.isUnpaired = !text.isWellFormed();
    if (this.isUnpaired) {
      [this.start, this.end, this.kind] = [opening, this.at, Kind.nested];
      return true;
    }
    const room = this.end - this.start;
    this.start = this.spare;
    this.spare += bytes.write(text, this.spare, room);
    this.end = this.spare;
    return true;
  }

  /** Goes from an opening quote to the closing one, or to what cannot be in a string. Says if it met an escape. */
  #passString(): boolean {
    const bytes = this.#bytes;
    let at = this.at + 1;
    let hasEscapes = false;
    for (let byte = bytes[at]; byte !== QUOTE && (byte >= SPACE || byte === TAB); byte = bytes[++at]) {
      if (byte === BACKSLASH && bytes[at + 1] >= SPACE) {
        hasEscapes = true;
        at++;
      }
    }
    this.at = at;
    return hasEscapes;
  }

  /** Only finds the end. What lies within is checked when it is stored. */
  #nested(isLine: boolean, mostDepth: number): boolean {
    const bytes = this.#bytes;
    let depth = 0;
    do {
      const byte = this.peek();
      if (byte === QUOTE) {
        this.#passString();
        if (bytes[this.at] !== QUOTE) return false;
      } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
        if (isLine && depth > 0 && byte === OPEN_OBJECT && bytes[this.at - 1] === LF) return false;
        if (++depth > mostDepth) {
          const place = { file: this.grid.file, line: this.line };
          throw refusal(place, "a value is nested more than 100 deep, which is the limit", "Flatten it.", "LIMIT");
        }
      } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        depth--;
      } else if (byte === 0) {
        return false;
      }
      this.at++;
    } while (depth > 0);
    return true;
  }

  #number(): boolean {
    const bytes = this.#bytes;
    if (bytes[this.at] === MINUS) this.at++;
    if (bytes[this.at] === ZERO) this.at++;
    else if (!this.#digits()) return false;
    if (bytes[this.at] === DOT) {
      this.at++;
      if (!this.#digits()) return false;
    }
    if ((bytes[this.at] | 0x20) !== code("e")) return true;
    this.at += bytes[this.at + 1] === MINUS || bytes[this.at + 1] === PLUS ? 2 : 1;
    return this.#digits();
  }

  #digits(): boolean {
    const bytes = this.#bytes;
    const from = this.at;
    let at = from;
    while (bytes[at] >= ZERO && bytes[at] <= ZERO + 9) at++;
    this.at = at;
    return at > from;
  }

  #word(): boolean {
    const stop = this.at;
    this.at = this.start;
    for (const word of WORDS) if (this.takeAll(word)) return true;
    // The window may end within a word.
    this.at = this.grid.end - stop < 9 && !this.grid.isLast ? this.grid.end : stop;
    return false;
  }
}
