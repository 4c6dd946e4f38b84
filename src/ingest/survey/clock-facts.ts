import { readClock } from "../cells/time-text.js";
import type { Example } from "./example.js";

/** The formats in which digits alone give a time of day, and the cells that suit each. */
const DIGIT_FORMATS = new Map<string, (text: string) => boolean>([
  ["s", (text) => /^(?:0|[1-9]\d{0,4})(?:\.\d+)?$/.test(text) && Number(text) < 86_400],
  ["HHmmss", (text) => /^(?:[01]?\d|2[0-3])[0-5]\d[0-5]\d$/.test(text)],
  ["HHmm", (text) => /^(?:[01]?\d|2[0-3])[0-5]\d$/.test(text)],
  ["HHmmssSSS", (text) => /^(?:[01]\d|2[0-3])[0-5]\d[0-5]\d\d{3}$/.test(text)],
]);

/** What a column's cells show about it as a column of times of day. */
export class ClockFacts {
  /** The first cell that is digits alone, and the formats that suit all such cells. */
  digits: Example | undefined;
  formats: readonly string[] = [...DIGIT_FORMATS.keys()];

  /**
   * @param namesTime Whether `12:30` counts, which might also be a score or minutes and seconds.
   * @param isExpected Whether the column is known to hold times of day, so that digits alone count.
   */
  constructor(
    private readonly namesTime: boolean,
    private readonly isExpected: boolean,
  ) {}

  /** Takes in a cell, and says whether it is a time of day. */
  add(text: string, line: number): boolean {
    const nanos = readClock(text);
    if (nanos !== undefined) return nanos < 86_400e9 && (this.namesTime || !/^\d+:\d+$/.test(text));
    const formats = this.isExpected ? this.formats.filter((format) => DIGIT_FORMATS.get(format)?.(text)) : [];
    if (formats.length === 0) return false;
    this.formats = formats;
    this.digits ??= { text, line };
    return true;
  }
}
