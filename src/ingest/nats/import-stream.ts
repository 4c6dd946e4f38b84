import { randomUUID } from "node:crypto";
import { RetentionPolicy, type StreamInfo } from "@nats-io/jetstream";
import { quote, SplayedError } from "../../errors.js";
import type { StreamCursor } from "../ledger/ledger.js";
import { listed } from "../refusal.js";
import type { Pipeline } from "../streams/pipeline.js";
import { type Address, parseAddress } from "./address.js";
import { checkContinuity, deletionsAmong, isRecreated } from "./continuity.js";
import { checkMayPass } from "./failures.js";
import { MessageFeed } from "./messages.js";
import { type Fetched, Session } from "./session.js";

const FIRST_DELAY_MILLIS = 100;
const LONGEST_DELAY_MILLIS = 5000;
/** Rows that come within this long of each other share a flush. */
const PACE_MILLIS = 20;
const FEW_MESSAGES = 1000;

/** Imports a JetStream stream from its cursor on: to where it ends now or, when following, until told to stop. */
export function importStream(pipeline: Pipeline, source: string): Promise<void> {
  return new StreamImport(pipeline, parseAddress(source, process.env)).run();
}

class StreamImport {
  /** The servers that were named, and any that they told of. */
  readonly #servers: Set<string>;
  #session: Session | undefined;
  #cursor: StreamCursor | undefined;
  #feed: MessageFeed | undefined;
  /** The sequence number at which to stop. */
  #end = Infinity;
  #failures = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly address: Address,
  ) {
    this.#servers = new Set([address.connection.servers ?? []].flat());
  }

  async run(): Promise<void> {
    const { pipeline } = this;
    const { signal } = pipeline.request;
    const hangUp = (): unknown => this.#session?.close();
    signal?.addEventListener("abort", hangUp);
    try {
      while (pipeline.isRunning && (this.#cursor?.next ?? 0) < this.#end) {
        const info = this.#cursor ? undefined : await this.#asking((session) => session.info());
        if (info) await this.#start(info);
        if (info || !this.#cursor) continue;
        const fetched = await this.#asking((session) => this.#fetch(session));
        if (fetched) await this.#import(fetched);
      }
    } finally {
      signal?.removeEventListener("abort", hangUp);
      await hangUp();
    }
  }

  /** Finds the cursor, or makes one, for good, before any location can have a row that only it explains. */
  async #start(info: StreamInfo): Promise<void> {
    const { cursors, request } = this.pipeline;
    const { name, stream } = this.address;
    const { subject, again, follow } = request;
    if (info.config.retention !== RetentionPolicy.Limits) {
      const problem = "it removes messages once they are read, so those in flight at a crash would be lost";
      throw new SplayedError(
        "BAD_INPUT",
        `Cannot import ${name}: ${problem}. Use a stream with the retention "limits".`,
      );
    }
    const others = cursors.imports.streams.filter((cursor) => cursor.stream === stream);
    const old = others.find((cursor) => cursor.subject === subject);
    const known = again ? undefined : old;
    if (!known && !again && others.length > 0) {
      const earlier = others.map((cursor) => quote(cursor.subject ?? ">")).join(" and ");
      this.pipeline.tally.warn(`${name} was imported before as ${earlier}. What also matches that comes in again.`);
    }
    const next = Math.max(1, info.state.first_seq);
    if (!known) await this.#checkSubject(info);
    // Past a purge, what locations have had beyond the old cursor is still not wanted twice.
    const source = old && old.next < next && !isRecreated(old, info) ? old.source : randomUUID();
    const cursor = known ?? { source, stream, subject, created: info.created, next };
    this.#cursor = cursor;
    this.#feed = new MessageFeed(this.pipeline, name, cursor);
    if (!follow) this.#end = info.state.last_seq + 1;
    if (known && known.next >= this.#end) checkContinuity(name, known, info, []);
    if (known || (next >= this.#end && !again)) return;
    cursors.setStream(cursor);
    await this.pipeline.destination.checkpoint();
  }

  /** Warns of a subject that may be mistyped. Servers from 2.10 on take any, and then deliver nothing. */
  async #checkSubject({ config, state }: StreamInfo): Promise<void> {
    const { request, tally } = this.pipeline;
    if (request.subject === undefined || state.messages === 0) return;
    if ((await this.#asking(async (session) => (await session.firstFrom(state.first_seq)) === undefined)) !== true)
      return;
    const hint = config.subjects?.length ? ` The stream takes ${listed(config.subjects)}.` : "";
    tally.warn(`${this.address.name} holds no message with the subject ${quote(request.subject)}.${hint}`);
  }

  /** The next messages, having checked that none before them is missing. With none, `next` may still move on. */
  async #fetch(session: Session): Promise<Fetched & { readonly next?: number }> {
    const cursor = this.#cursor as StreamCursor;
    const fetched = await session.fetch(cursor.next);
    const info = await session.info();
    checkContinuity(this.address.name, cursor, info, fetched.messages);
    this.#cursor = { ...cursor, created: info.created };
    if (fetched.messages.length > 0) return fetched;

    // Only the leader can say that the rest is of other subjects. A consumer may be behind, or gone.
    const first = await session.firstFrom(cursor.next);
    if (first !== undefined && first <= info.state.last_seq) void session.forgetConsumer();
    return { messages: [], next: Math.min(first ?? Infinity, info.state.last_seq + 1) };
  }

  async #import({ messages, lastMillis, next }: Fetched & { readonly next?: number }): Promise<void> {
    const { pipeline } = this;
    pipeline.profiler.spent(messages.length > 0 ? "read" : "wait");
    if (next !== undefined) return this.#advance(next);
    const warning = deletionsAmong(this.address.name, this.#cursor as StreamCursor, messages);
    if (warning) pipeline.tally.warn(warning);
    const wanted = messages.filter(({ sequence }) => sequence < this.#end);
    await this.#feed?.take(wanted, (reached) => this.#advance(reached, lastMillis));
    if (wanted.length < messages.length) this.#advance(this.#end);
    if (pipeline.request.follow && messages.length < FEW_MESSAGES) await pipeline.pause(PACE_MILLIS);
  }

  #advance(next: number, lastMillis = this.#cursor?.lastMillis): void {
    if (!this.#cursor || next <= this.#cursor.next) return;
    this.#cursor = { ...this.#cursor, next, lastMillis, memory: this.#feed?.memory };
    this.pipeline.cursors.setStream(this.#cursor);
  }

  /** Asks the server, connecting if need be. After a failure that may pass, it backs off and gives undefined. */
  async #asking<T>(ask: (session: Session) => Promise<T>): Promise<T | undefined> {
    const { pipeline, address } = this;
    try {
      this.#session ??= await Session.open(address, [...this.#servers], pipeline.request.subject);
      for (const peer of this.#session.peers) this.#servers.add(peer);
      const answer = await ask(this.#session);
      if (this.#failures > 0) pipeline.tally.notice(`${address.name} can be read again.`);
      this.#failures = 0;
      return answer;
    } catch (error) {
      await this.#session?.close();
      this.#session = undefined;
      if (!pipeline.isRunning) return undefined;
      const reason = checkMayPass(error, address.name, {
        failures: this.#failures,
        hasStarted: this.#cursor !== undefined,
        isFollowing: pipeline.request.follow ?? false,
      });
      if (this.#failures === 0) pipeline.tally.warn(`Cannot read ${address.name}: ${reason}. Trying again.`);
      const delay = Math.min(LONGEST_DELAY_MILLIS, FIRST_DELAY_MILLIS * 2 ** this.#failures++);
      // At random, so that many hosts do not all come back at once.
      await pipeline.pause(delay * (0.5 + Math.random() / 2));
      return undefined;
    }
  }
}
