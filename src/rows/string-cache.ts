/** Turns stored UTF-8 into strings. It may hand out the same string for the same bytes, and must stay bounded. */
export interface StringCache {
  decode(bytes: Buffer, start: number, end: number): string;
}

const ENTRIES = 4096;
/** Longer text seldom repeats, and costs more to compare than to decode. */
const LONGEST_CACHED = 24;

/** Remembers one short ASCII string per hash bucket, which spares both the decoding and the memory of repeats. */
export class BoundedStringCache implements StringCache {
  readonly #texts = new Array<string>(ENTRIES).fill("");

  decode(bytes: Buffer, start: number, end: number): string {
    if (end - start > LONGEST_CACHED) return bytes.toString("utf8", start, end);
    let hash = 0;
    let allBits = 0;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash + bytes[at], 0x9e3779b1);
      allBits |= bytes[at];
    }
    if (allBits > 0x7f) return bytes.toString("utf8", start, end);

    const bucket = hash >>> 20;
    const known = this.#texts[bucket];
    let same = 0;
    if (known.length === end - start)
      while (same < known.length && known.charCodeAt(same) === bytes[start + same]) same++;
    if (same === end - start && same === known.length) return known;
    this.#texts[bucket] = bytes.toString("latin1", start, end);
    return this.#texts[bucket];
  }
}
