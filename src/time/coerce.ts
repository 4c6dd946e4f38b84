import { isDate } from "node:util/types";
import { fitsInt64, joinInstant } from "./instant.js";
import { readInstant } from "./instant-text.js";
import { hasOffset, isJodaInstant } from "./joda.js";

/**
 * Epoch nanoseconds from a bigint, a `Date`, a js-joda `Instant`, `ZonedDateTime` or `OffsetDateTime`, or text
 * with a zone. Null for anything else, and outside 64 bits.
 */
export function instantFrom(value: unknown): bigint | null {
  if (typeof value === "bigint") return fitsInt64(value) ? value : null;
  if (typeof value === "string") return readInstant(value);
  if (isDate(value)) {
    const epochMillis = value.getTime();
    const epochSeconds = Math.floor(epochMillis / 1000);
    return Number.isNaN(epochMillis) ? null : joinInstant(epochSeconds, (epochMillis - epochSeconds * 1000) * 1e6);
  }
  if (isJodaInstant(value)) return joinInstant(value.epochSecond(), value.nano());
  return hasOffset(value) ? joinInstant(value.toEpochSecond(), value.nano()) : null;
}
