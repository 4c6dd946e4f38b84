import { type CellLoop, type CsvExports, ORDER_CODES } from "../../kernels/csv.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { EPOCH_RANGES, type EpochUnit, readEpoch } from "../cells/epoch.js";
import type { HeaderMeaning } from "../cells/header-words.js";
import { type DateOrder, readWrittenTime, type WrittenTime } from "../cells/time-text.js";
import type { Example } from "./example.js";
import type { NumberFacts } from "./number-facts.js";

const ORDERS: readonly DateOrder[] = ["dmy", "mdy", "ymd"];
/** The days, each way from 1970, that an instant reaches in any zone. */
export const INSTANT_DAYS = 106_750;
const HOUR_STAMP = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[01]\d|2[0-3])$/;

/** What a column's cells show about it as a column of dates or instants. */
export class TimeFacts {
  /** The first cell whose day depends on the order of day and month. */
  ambiguous: Example | undefined;
  /** The unit of the latest cell that counts from 1970. */
  unit: EpochUnit | undefined;
  readonly #header: HeaderMeaning;
  readonly #isOrderGiven: boolean;
  /** Those that suit every cell. */
  #orders: readonly DateOrder[];
  #usesOrder = false;
  #hasDate = false;
  #hasClock = false;
  #isTooFarForInstant = false;
  /** Whether every cell could be `yyyyMMddHH`, which is the size of a count of seconds. */
  #areHourStamps = true;

  constructor(header: HeaderMeaning, order: DateOrder | undefined) {
    this.#header = header;
    this.#isOrderGiven = order !== undefined;
    this.#orders = order ? [order] : ORDERS;
  }

  /** The orders that suit every cell. */
  get orders(): readonly DateOrder[] {
    return this.#orders;
  }

  /** The order of day and month, if the cells have one and only one suits them. */
  get order(): DateOrder | undefined {
    return this.#usesOrder && this.#orders.length === 1 ? this.#orders[0] : undefined;
  }

  /** `date` or `instant`, unless no cell is clearly either. */
  get type(): ColumnType | undefined {
    if (this.#areHourStamps) return undefined;
    return this.#hasClock || this.unit ? COLUMN_TYPES.instant : COLUMN_TYPES.date;
  }

  /** Takes in a cell, and says whether it and the others are times that one type holds. */
  add(text: string, line: number): boolean {
    const time = this.#read(text, line);
    if (time) {
      this.#hasDate = true;
      this.#hasClock ||= time.nanosOfDay !== undefined;
      this.#isTooFarForInstant ||= Math.abs(time.epochDays) > INSTANT_DAYS;
    } else {
      const unit = readEpoch(text)?.unit;
      if (unit === undefined || !this.#header.epochUnits.includes(unit)) return false;
      this.unit = unit;
    }
    this.#areHourStamps &&= HOUR_STAMP.test(text);
    return !(this.#isTooFarForInstant && this.type === COLUMN_TYPES.instant);
  }

  /** A loop that takes only cells that would teach nothing new, here or to `numbers`. */
  shortcut(kernel: CsvExports, numbers: NumberFacts | undefined): CellLoop | undefined {
    if (this.#areHourStamps) return undefined;
    if (numbers || !this.#hasDate) {
      const epoch = this.unit && EPOCH_RANGES[this.unit];
      const known = numbers ? numbers.known : epoch && { highest: epoch.highest, mayHaveFraction: true };
      if (!epoch || !known) return undefined;
      const highest = known.highest < epoch.highest ? known.highest : epoch.highest;
      return (...run) => kernel.readCounts(...run, epoch.lowest, highest, known.mayHaveFraction ? epoch.power : 0);
    }
    const order = ORDER_CODES[this.order ?? "ymd"];
    if (!this.#hasClock) return (...run) => kernel.readDates(...run, order);
    return (...run) => kernel.readInstants(...run, order, -Infinity, Infinity, 0);
  }

  /** A cell that suits only an order that others rule out is still a date, to be refused when it is loaded. */
  #read(text: string, line: number): WrittenTime | undefined {
    const counts = (time: WrittenTime | undefined): time is WrittenTime =>
      time !== undefined && (!time.isDoubtful || this.#header.namesTime);
    const first = readWrittenTime(text, this.#orders[0]);
    if (first && (!first.usesOrder || this.order)) return counts(first) ? first : undefined;

    // A short year is put first only with dashes, unless the user says otherwise.
    const possible = this.#isOrderGiven || /^\d\d-/.test(text) ? ORDERS : ORDERS.slice(0, 2);
    const readings = possible.flatMap((order) => {
      const time = readWrittenTime(text, order);
      return counts(time) ? [{ order, time }] : [];
    });
    const suiting = readings.filter(({ order }) => this.#orders.includes(order));
    if (suiting.length === 0) return readings[0]?.time;
    this.#usesOrder = true;
    this.#orders = suiting.map(({ order }) => order);
    if (suiting.some(({ time }) => time.epochDays !== suiting[0].time.epochDays)) this.ambiguous ??= { text, line };
    return suiting[0].time;
  }
}
