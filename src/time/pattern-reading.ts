import { civilDateOf, epochDaysOf, firstDayOf, firstWeekOf, SECONDS_PER_DAY, weekdayOf } from "./civil.js";
import { joinInstant } from "./instant.js";
import { dateSlotsAt, Slot } from "./pattern-fields.js";
import type { Zone } from "./zone.js";

const UNSET = -1;
const SLOT_COUNT = Object.keys(Slot).length;

/** What has been read from one text so far. A pattern keeps one and clears it for each text. */
export class Reading {
  /** The offset in seconds, or the zone, that the text gave. */
  writtenZone: number | Zone | null = null;
  private readonly slots = new Int32Array(SLOT_COUNT);

  /** Forgets the last text. */
  clear(): void {
    this.writtenZone = null;
    for (let slot = 0; slot < SLOT_COUNT; slot++) this.slots[slot] = UNSET;
  }

  /** Records a value. False if the text has already given a different one. */
  set(slot: number, value: number): boolean {
    if (!this.allows(slot, value)) return false;
    this.slots[slot] = value;
    return true;
  }

  /** The instant that was read, or null if its parts disagree. Parts left out come from 1970-01-01T00:00. */
  toInstant(fallback: Zone): bigint | null {
    const epochDays = this.countsWeeks() ? this.firstDayThatFits() : this.epochDays();
    const hour = this.get(Slot.hour, this.get(Slot.half, 0) * 12 + this.get(Slot.hourOfHalf, 0));
    if (epochDays === null || !this.allows(Slot.weekday, weekdayOf(epochDays))) return null;
    if (!this.allows(Slot.hourOfHalf, hour % 12) || !this.allows(Slot.half, hour < 12 ? 0 : 1)) return null;
    const local = epochDays * SECONDS_PER_DAY + hour * 3600 + this.get(Slot.minute, 0) * 60 + this.get(Slot.second, 0);
    const zone = this.writtenZone ?? fallback;
    return joinInstant(typeof zone === "number" ? local - zone : zone.toEpochSeconds(local), this.get(Slot.nanos, 0));
  }

  private epochDays(): number | null {
    const year = this.get(Slot.year, 1970);
    const dayOfYear = this.slots[Slot.dayOfYear];
    if (dayOfYear === UNSET) return epochDaysOf(year, this.get(Slot.month, 1), this.get(Slot.day, 1));
    const epochDays = firstDayOf(year, 1) + dayOfYear - 1;
    const date = civilDateOf(epochDays);
    return date.year === year && this.allows(Slot.month, date.month) && this.allows(Slot.day, date.day)
      ? epochDays
      : null;
  }

  private countsWeeks(): boolean {
    const { slots } = this;
    return slots[Slot.week] !== UNSET || slots[Slot.weekOfMonth] !== UNSET || slots[Slot.weekdayInMonth] !== UNSET;
  }

  /** The date if the text has one, else the first day of its week or its month that agrees with all that it says. */
  private firstDayThatFits(): number | null {
    const fits = (day: number): boolean => dateSlotsAt(day).every((value, slot) => this.allows(slot, value));
    const { slots } = this;
    let [first, days] = [firstDayOf(this.get(Slot.year, 1970), this.get(Slot.month, 1)), 31];
    if (slots[Slot.week] !== UNSET && (slots[Slot.weekYear] !== UNSET || slots[Slot.year] === UNSET)) {
      [first, days] = [firstWeekOf(this.get(Slot.weekYear, 1970), 1) + 7 * (slots[Slot.week] - 1), 7];
    } else if (slots[Slot.day] !== UNSET || slots[Slot.dayOfYear] !== UNSET) {
      const date = this.epochDays();
      return date !== null && fits(date) ? date : null;
    }
    for (let day = first; day < first + days; day++) if (fits(day)) return day;
    return null;
  }

  private get(slot: number, otherwise: number): number {
    return this.slots[slot] === UNSET ? otherwise : this.slots[slot];
  }

  private allows(slot: number, value: number): boolean {
    return this.get(slot, value) === value;
  }
}
