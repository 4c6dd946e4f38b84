import type { Change, Feed, View } from "../step.js";
import { Pacer } from "../work.js";

/** One change of a followed query. */
export interface Tick {
  readonly change: Change;
  /** Every row as of this change. Ask before the next one. */
  current(): Promise<View>;
}

/**
 * A feed's changes, the first of which is the start. The feed is closed as soon as the consumer leaves, a signal aborts
 * or something fails, even if the consumer never asked for a change or is waiting for one.
 */
export function follower<Item>(
  feed: Omit<Feed, "keepsKeys">,
  signals: readonly (AbortSignal | undefined)[],
  present: (tick: Tick, isFirst: boolean) => Item | undefined,
): AsyncIterableIterator<Item> & AsyncDisposable {
  const ended = new AbortController();
  const close = (): void => {
    for (const signal of signals) signal?.removeEventListener("abort", close);
    ended.abort();
    feed.close();
  };
  for (const signal of signals) signal?.addEventListener("abort", close);
  if (signals.some((signal) => signal?.aborted)) close();

  async function* items(): AsyncGenerator<Item, undefined> {
    const current = (): Promise<View> => new Pacer(ended.signal).finish(feed.current());
    try {
      for (let isFirst = true; isFirst || (await feed.wait()); isFirst = false) {
        const item = present({ change: await new Pacer(ended.signal).finish(feed.pull()), current }, isFirst);
        if (item !== undefined) yield item;
      }
    } catch (error) {
      // Work that was cut short by the end has nobody left to tell.
      if (!ended.signal.aborted) throw error;
    } finally {
      close();
    }
  }

  const generator = items();
  const finish = (): Promise<IteratorResult<Item>> => {
    close();
    return generator.return(undefined);
  };
  const iterator = {
    next: () => generator.next(),
    return: finish,
    [Symbol.asyncIterator]: () => iterator,
    [Symbol.asyncDispose]: async (): Promise<void> => {
      await finish();
    },
  };
  return iterator;
}
