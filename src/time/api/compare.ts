import { instantOf } from "../arguments.js";
import type { DateTime } from "../types.js";

/** Whether `time` is earlier than `other`. False if either is null. */
export function isBefore(time: DateTime | null, other: DateTime | null): boolean {
  return time !== null && other !== null && instantOf(time) < instantOf(other);
}

/** Whether `time` is no later than `other`. False if either is null. */
export function isBeforeOrEqual(time: DateTime | null, other: DateTime | null): boolean {
  return time !== null && other !== null && instantOf(time) <= instantOf(other);
}

/** Whether `time` is later than `other`. False if either is null. */
export function isAfter(time: DateTime | null, other: DateTime | null): boolean {
  return isBefore(other, time);
}

/** Whether `time` is no earlier than `other`. False if either is null. */
export function isAfterOrEqual(time: DateTime | null, other: DateTime | null): boolean {
  return isBeforeOrEqual(other, time);
}

/** Whether `time` lies from `low` to `high`, both included. False if any is null. */
export function inRange(time: DateTime | null, low: DateTime | null, high: DateTime | null): boolean {
  return isBeforeOrEqual(low, time) && isBeforeOrEqual(time, high);
}
