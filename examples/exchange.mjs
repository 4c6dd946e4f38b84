// Stands in for a real feed: a made-up trade every tenth of a second, numbered, and the same when it is replayed.
import { setTimeout as sleep } from "node:timers/promises";

const MILLIS_APART = 100;
const CENTS = Object.entries({ ACME: 17_120, BOLT: 4385, CRUX: 41_290 });

/** The number of the last message so far. */
export const latestNumber = () => Math.floor(Date.now() / MILLIS_APART);

/** The messages after this number, until the signal aborts. */
export async function* subscribe(after, signal) {
  for (let number = Number(after) + 1; !signal.aborted; number++) {
    const millis = number * MILLIS_APART;
    if (millis > Date.now()) await sleep(millis - Date.now());
    const [symbol, cents] = CENTS[number % CENTS.length];
    const price = (cents + Math.round(40 * Math.sin(number / 50))) / 100;
    yield { number, millis, symbol, price, size: 100 * (1 + (number % 7)) };
  }
}
