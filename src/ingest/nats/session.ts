import { setTimeout as sleep } from "node:timers/promises";
import {
  AckPolicy,
  type Consumer,
  DeliverPolicy,
  type JetStreamManager,
  type JsMsg,
  jetstreamManager,
  type StreamInfo,
} from "@nats-io/jetstream";
import { connect, type NatsConnection, PermissionViolationError } from "@nats-io/transport-node";
import type { Address } from "./address.js";

/** A message of a stream. */
export interface Message {
  readonly sequence: number;
  readonly data: Buffer;
}

/** Messages in their order, and when the server took the last. */
export interface Fetched {
  readonly messages: readonly Message[];
  readonly lastMillis?: number;
}

const TIMEOUT_MILLIS = 5000;
/** The shortest that the client allows. */
const FETCH_MILLIS = 1000;
const FIRST_MESSAGES = 256;
const MOST_MESSAGES = 8192;
const FETCH_BYTES = 2 ** 22;
/** The server forgets a consumer that has been left alone for this long, unless the stream sets less. */
const ABANDONED_NANOS = 60e9;

/**
 * One connection to a stream. The position is ours to keep, so its consumer is a throwaway that acknowledges nothing,
 * and after any failure there is simply a new session.
 */
export class Session {
  #consumer: Consumer | undefined;
  /** How many messages the consumer has delivered, and how many to ask it for next. */
  #delivered = 0;
  #wanted = 1;
  #mostMessages = MOST_MESSAGES;
  /** Why the server would not take a fetch. The client reports that only as missed heartbeats. */
  #denial: Error | undefined;
  #closing: Promise<void> | undefined;

  private constructor(
    private readonly connection: NatsConnection,
    private readonly manager: JetStreamManager,
    private readonly stream: string,
    private readonly subject: string | undefined,
  ) {
    void this.#watchForDenial();
  }

  /** Connects to any of `servers`. */
  static async open(address: Address, servers: readonly string[], subject: string | undefined): Promise<Session> {
    const options = { servers: [...servers], name: "splayed import", reconnect: false, timeout: TIMEOUT_MILLIS };
    const connection = await connect({ ...address.connection, ...options });
    const manager = await jetstreamManager(connection, { checkAPI: false, timeout: TIMEOUT_MILLIS });
    return new Session(connection, manager, address.stream, subject);
  }

  /** The servers that this one says are in its cluster. */
  get peers(): readonly string[] {
    return this.connection.info?.connect_urls ?? [];
  }

  /** The stream as its leader has it now. */
  async info(): Promise<StreamInfo> {
    const info = await this.manager.streams.info(this.stream);
    // During an election a replica answers, and it may be behind.
    if (info.cluster?.replicas?.length && !info.cluster.leader) throw new Error("the stream has no leader");
    return info;
  }

  /** Whether the leader has a message for us at this sequence number or later, and if so the number of the first. */
  async firstFrom(sequence: number): Promise<number | undefined> {
    const query = { seq: sequence, next_by_subj: this.subject ?? ">" };
    return (await this.manager.streams.getMessage(this.stream, query))?.seq;
  }

  /** Messages from `next` on, which must be where the last fetch ended. It waits a second for the first. */
  async fetch(next: number): Promise<Fetched> {
    this.#consumer ??= await this.#create(next);
    const messages: Message[] = [];
    let last: JsMsg | undefined;
    let bytes = 0;
    const incoming = await this.#consumer.fetch({ max_messages: this.#wanted, expires: FETCH_MILLIS });
    // The client waits for the server to end a fetch, which a server that has died does not do.
    const watchdog = setTimeout(() => incoming.stop(), 3 * FETCH_MILLIS);
    try {
      for await (const message of incoming) {
        const { streamSequence: sequence, deliverySequence } = message.info;
        if (deliverySequence !== ++this.#delivered) throw new Error("a message was lost on its way");
        const { buffer, byteOffset, length } = message.data;
        // A consumer on a replica that is behind starts at that replica's end, whatever it was asked for.
        if (sequence >= next) messages.push({ sequence, data: Buffer.from(buffer, byteOffset, length) });
        last = message;
        bytes += length;
        if (bytes > 8 * FETCH_BYTES) {
          void this.forgetConsumer();
          break;
        }
      }
    } catch (error) {
      throw this.#denial ?? error;
    } finally {
      clearTimeout(watchdog);
    }
    // Asking for no more than there is keeps a fetch from waiting out its time.
    const fitting = Math.floor((FETCH_BYTES * messages.length) / (bytes + 1));
    this.#wanted = Math.max(1, Math.min(last?.info.pending ?? 0, fitting, this.#mostMessages));
    return { messages, lastMillis: last?.time.getTime() };
  }

  /** Has the next fetch start afresh, from wherever it is told. */
  async forgetConsumer(): Promise<void> {
    const consumer = this.#consumer;
    this.#consumer = undefined;
    await consumer?.delete().catch(() => {});
  }

  /** Ends the connection, and with it whatever is waiting on it. */
  close(): Promise<void> {
    // Closing drops what has not been sent, and a consumer that is left counts against the stream's limit.
    this.#closing ??= Promise.race([this.forgetConsumer(), sleep(FETCH_MILLIS, undefined, { ref: false })]).then(() =>
      this.connection.close(),
    );
    return this.#closing;
  }

  async #watchForDenial(): Promise<void> {
    for await (const status of this.connection.status()) {
      const error = status.type === "error" && status.error;
      if (error instanceof PermissionViolationError && error.subject.includes(".MSG.NEXT.")) this.#denial = error;
    }
  }

  async #create(next: number): Promise<Consumer> {
    const { consumer_limits: limits } = (await this.info()).config;
    const info = await this.manager.consumers.add(this.stream, {
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: next,
      filter_subject: this.subject,
      ack_policy: AckPolicy.None,
      mem_storage: true,
      num_replicas: 1,
      inactive_threshold: Math.min(ABANDONED_NANOS, limits?.inactive_threshold || Infinity),
    });
    this.#delivered = 0;
    // A server that limits the size of a fetch says so here.
    this.#mostMessages = Math.min(MOST_MESSAGES, info.config.max_batch || Infinity);
    this.#wanted = Math.max(1, Math.min(info.num_pending, FIRST_MESSAGES, this.#mostMessages));
    return this.manager.jetstream().consumers.getConsumerFromInfo(info);
  }
}
