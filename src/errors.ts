/** Why an operation failed. Codes are stable; messages are for people and may change. */
export type ErrorCode =
  | "BAD_ARGUMENT"
  | "BAD_DEFINITION"
  | "BAD_EXPRESSION"
  | "BAD_INPUT"
  | "BAD_STATE"
  | "BAD_TIME"
  | "BAD_VALUE"
  | "CLOSED"
  | "DAMAGED"
  | "DEFINITION_MISMATCH"
  | "DISK_FULL"
  | "IO"
  | "LIMIT"
  | "LOCATION_REMOVED"
  | "LOCK_LOST"
  | "LOCKED"
  | "NEWER_FORMAT"
  | "NOT_FOUND"
  | "READ_ONLY"
  | "UNKNOWN_COLUMN"
  | "UNKNOWN_TABLE";

/** Where an error lies: the same facts as its message, for programs. */
export interface ErrorDetails {
  readonly table?: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: string;
  readonly value?: unknown;
  /** How a definition differs from the stored one. */
  readonly differences?: readonly string[];
  /** The process that holds a lock. */
  readonly pid?: number;
  readonly host?: string;
  readonly cause?: unknown;
}

/** Every error that the library raises. Its message says what went wrong, where, and what to do. */
export class SplayedError extends Error implements ErrorDetails {
  override readonly name = "SplayedError";
  readonly code: ErrorCode;
  declare readonly table?: string;
  declare readonly file?: string;
  declare readonly line?: number;
  declare readonly column?: string;
  declare readonly value?: unknown;
  declare readonly differences?: readonly string[];
  declare readonly pid?: number;
  declare readonly host?: string;

  constructor(code: ErrorCode, message: string, { cause, ...where }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, where);
  }
}

/** Whether `error` is one of ours with one of these codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SplayedError {
  return error instanceof SplayedError && codes.includes(error.code);
}

const LONGEST_QUOTE = 80;
const CONTROLS_THAT_JSON_KEEPS = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** JSON text with the same meaning, and nothing in it that a terminal would obey. */
export function escapeControls(json: string): string {
  return json.replace(CONTROLS_THAT_JSON_KEEPS, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A user's value as it appears in a message: short, and with nothing in it that a terminal would obey. */
export function quote(value: unknown): string {
  if (typeof value === "string") {
    return escapeControls(JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value));
  }
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid Date" : value.toISOString();
  if (Array.isArray(value)) return "an array";
  if (value instanceof Promise) return "a promise";
  if (value instanceof Map || value instanceof Set) return value instanceof Map ? "a Map" : "a Set";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
