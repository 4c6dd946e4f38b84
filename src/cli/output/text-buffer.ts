const ZERO = 0x30;
const LAST_ASCII = 0x7f;
/** Up to this length, copying the characters one by one is quicker than a call into Node. */
const SHORT_TEXT = 48;
const MOST_BYTES_A_UNIT = 3;
const BILLION = 1e9;

/** Gathers text as UTF-8. Joining millions of short strings and then encoding them takes several times as long. */
export class TextBuffer {
  #bytes = Buffer.allocUnsafe(2 ** 16);
  #length = 0;

  /** Adds one ASCII character, by its code. */
  char(code: number): void {
    this.#reserve(1)[this.#length++] = code;
  }

  /** Adds any text. */
  text(text: string): void {
    const { length } = text;
    const bytes = this.#reserve(MOST_BYTES_A_UNIT * length);
    const at = this.#length;
    let copied = 0;
    if (length <= SHORT_TEXT) {
      for (; copied < length && text.charCodeAt(copied) <= LAST_ASCII; copied++) {
        bytes[at + copied] = text.charCodeAt(copied);
      }
    }
    this.#length += copied === length ? length : bytes.write(text, at);
  }

  /** Adds text that has been encoded already. */
  encoded(text: Uint8Array): void {
    const bytes = this.#reserve(text.length);
    const at = this.#length;
    for (let index = 0; index < text.length; index++) bytes[at + index] = text[index];
    this.#length += text.length;
  }

  /** Adds a safe integer that is not negative. */
  whole(value: number): void {
    if (value >= BILLION) {
      const low = value % BILLION;
      this.whole((value - low) / BILLION);
      this.padded(low, 9);
      return;
    }
    let width = 1;
    for (let limit = 10; limit <= value; limit *= 10) width++;
    this.padded(value, width);
  }

  /** Adds a whole number below a billion, with zeros in front to make this many digits. */
  padded(value: number, width: number): void {
    const bytes = this.#reserve(width);
    const start = this.#length;
    this.#length += width;
    for (let at = start + width - 1, rest = value | 0; at >= start; at--) {
      const higher = (rest / 10) | 0;
      bytes[at] = ZERO + rest - 10 * higher;
      rest = higher;
    }
  }

  /** What has been added since the last call. */
  take(): Uint8Array {
    const taken = Buffer.from(this.#bytes.subarray(0, this.#length));
    this.#length = 0;
    return taken;
  }

  #reserve(count: number): Buffer {
    const needed = this.#length + count;
    if (needed > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes.subarray(0, this.#length)], 2 * needed);
    return this.#bytes;
  }
}
