/** One made-up trade. */
export type Trade = { Timestamp: bigint; Sym: string; Price: number; Size: number };

/** The table that the demo imports into and feeds. */
export const DEMO_TABLE = "Market.Trades";

const OPENING_CENTS = { ACME: 17_120, BOLT: 4_385, CRUX: 41_290, DYNA: 9_804, EMBR: 25_550 };

/** A source of trades whose prices wander. Call it with each trade's time. */
export function tradeSource(): (epochNanos: bigint) => Trade {
  const cents = Object.entries(OPENING_CENTS);
  return (Timestamp) => {
    const quote = cents[Math.floor(Math.random() ** 2 * cents.length)];
    quote[1] = Math.max(100, quote[1] + Math.floor(Math.random() * 3) - 1);
    return { Timestamp, Sym: quote[0], Price: quote[1] / 100, Size: 100 * Math.ceil(0.01 + Math.random() ** 3 * 9) };
  };
}
