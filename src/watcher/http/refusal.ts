import { type ErrorCode, SplayedError } from "../../errors.js";

/** A request that is turned down, with the status that says why. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: number, message: string, headers: Readonly<Record<string, string>> = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

const STATUSES: Partial<Record<ErrorCode, number>> = {
  BAD_ARGUMENT: 400,
  BAD_EXPRESSION: 400,
  BAD_TIME: 400,
  BAD_VALUE: 400,
  LIMIT: 400,
  UNKNOWN_COLUMN: 400,
  UNKNOWN_TABLE: 404,
};

/** What to tell a client whose request failed. A fault of our own is logged, and ends only that request. */
export function refusalOf(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof SplayedError) return new Refusal(STATUSES[error.code] ?? 500, error.message);
  console.error(error);
  return new Refusal(500, "The watcher failed to answer. Its standard error says why.");
}
