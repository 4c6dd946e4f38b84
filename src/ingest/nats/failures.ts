import { JetStreamApiError } from "@nats-io/jetstream";
import { AuthorizationError, PermissionViolationError } from "@nats-io/transport-node";
import { quote, SplayedError } from "../../errors.js";
import { StreamBehind } from "./continuity.js";

/** Failures in a row after which an import gives up, unless it follows and the server is merely out of reach. */
const MOST_FAILURES = 10;
const TOO_MANY_CONSUMERS = 10026;

/** How an import stands when something fails. */
export interface Standing {
  /** How many failures in a row came before. */
  readonly failures: number;
  /** Whether the stream has ever answered. */
  readonly hasStarted: boolean;
  readonly isFollowing: boolean;
}

/** Throws if trying to read the stream `name` again will not help, and otherwise says what went wrong. */
export function checkMayPass(error: unknown, name: string, standing: Standing): string {
  if (error instanceof StreamBehind && standing.failures < MOST_FAILURES / 2) return "it ends before our position";
  if (error instanceof SplayedError) throw error;
  const { message, code } = error as NodeJS.ErrnoException;
  const reason = quote(message || code);
  const advice = finalAdvice(error as Error, standing);
  if (advice === undefined) return reason;
  const isMissing = error instanceof JetStreamApiError && error.status === 404;
  // The cause is left out, since a client's errors may carry its options.
  throw new SplayedError(isMissing ? "NOT_FOUND" : "IO", `Cannot read ${name}: ${reason}. ${advice}`, { file: name });
}

/** What the user should do, once there is no use in waiting. */
function finalAdvice(error: Error, { failures, hasStarted, isFollowing }: Standing): string | undefined {
  const causes = [error, error.cause];
  if (causes.some((each) => each instanceof AuthorizationError)) {
    return "Check the credentials, in the address or in NATS_USER and NATS_PASSWORD, NATS_TOKEN, NATS_CREDS or NATS_NKEY.";
  }
  if (causes.some((each) => each instanceof PermissionViolationError)) {
    return "Allow this user _INBOX.>, and the stream's $JS.API.STREAM.INFO, STREAM.MSG.GET and CONSUMER subjects.";
  }
  if (/\btls\b|certificate|\bssl\b/i.test(error.message))
    return "Check the scheme, and NATS_CA, NATS_CERT and NATS_KEY.";
  if (error instanceof JetStreamApiError && error.code === TOO_MANY_CONSUMERS) {
    const advice = "Raise that limit, or wait a minute for the consumer of an import that was killed to expire.";
    return isFollowing || failures < MOST_FAILURES / 2 ? undefined : advice;
  }
  const isRefused = error instanceof JetStreamApiError && error.status >= 400 && error.status < 500;
  // A server that has just started may not know its streams yet.
  if (isRefused && (!hasStarted || failures >= MOST_FAILURES / 2))
    return "Check the name of the stream, and any --subject.";
  const isTired = !isFollowing && (!hasStarted || failures >= MOST_FAILURES);
  return isTired ? "Check that the server is up, and has JetStream enabled." : undefined;
}
