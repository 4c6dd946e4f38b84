import type { StreamInfo } from "@nats-io/jetstream";
import { SplayedError } from "../../errors.js";
import type { StreamCursor } from "../ledger/ledger.js";
import { formatCount } from "../refusal.js";
import type { Message } from "./session.js";

/** Says that a stream ends before our position. A new leader's may do so for a moment. */
export class StreamBehind extends SplayedError {}

const range = (first: number, last: number): string =>
  first === last ? `message ${formatCount(first)}` : `messages ${formatCount(first)} to ${formatCount(last)}`;

/** Whether a stream is not the one that a cursor was made for. */
export function isRecreated(cursor: StreamCursor, { created, state }: StreamInfo): boolean {
  // Servers have changed `created` at a restart or an update. A message as old as ours shows the stream to be the same.
  const hasOldMessage = state.messages > 0 && Date.parse(state.first_ts) <= (cursor.lastMillis ?? -Infinity);
  return created !== cursor.created && !hasOldMessage;
}

/**
 * Throws unless a stream, as it was after these messages were fetched, has passed over nothing since the cursor. The
 * server gives no sign of that: a consumer just goes on with whatever is left.
 */
export function checkContinuity(
  name: string,
  cursor: StreamCursor,
  info: StreamInfo,
  messages: readonly Message[],
): void {
  const { first_seq: first, last_seq: last } = info.state;
  const had = `${name} had been imported up to message ${formatCount(cursor.next - 1)}`;
  const again = "Run once with --again to import what it holds now, and go on from there.";
  if (isRecreated(cursor, info)) {
    const problem = `but it was deleted and recreated at ${info.created}. Whatever the old stream had after that is missing`;
    throw new SplayedError("BAD_STATE", `${had}, ${problem}.\n${again}`, { file: name });
  }
  if (last < cursor.next - 1) {
    const problem = `but it now ends at ${formatCount(last)}: it was restored or recreated without ${range(last + 1, cursor.next - 1)}`;
    throw new StreamBehind("BAD_STATE", `${had}, ${problem}.\nImport it into a new table.`, { file: name });
  }

  let unseen = cursor.next;
  for (const { sequence } of messages) if (sequence === unseen) unseen++;
  const isAccountedFor = messages.length > 0 && unseen > messages[messages.length - 1].sequence;
  if (unseen >= first || isAccountedFor) return;
  const whose = cursor.subject === undefined ? "" : ", of whatever subjects,";
  const problem = `but it was purged or has expired past that. Missing${whose}: ${range(cursor.next, first - 1)}`;
  throw new SplayedError("BAD_STATE", `${had}, ${problem}.\n${again}`, { file: name });
}

/** A warning, if some messages of a stream that is read whole were deleted from among these. */
export function deletionsAmong(name: string, cursor: StreamCursor, messages: readonly Message[]): string | undefined {
  const last = messages[messages.length - 1].sequence;
  const missing = last + 1 - cursor.next - messages.length;
  if (cursor.subject !== undefined || missing === 0) return undefined;
  return `${name}: ${formatCount(missing)} of ${range(cursor.next, last)} had been deleted from the stream.`;
}
