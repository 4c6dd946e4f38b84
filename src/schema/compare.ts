/** Orders text by code point. JavaScript's `<` goes by UTF-16 unit, which puts U+10000 before U+E000. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    if (a.charCodeAt(at) !== b.charCodeAt(at)) return (a.codePointAt(at) as number) - (b.codePointAt(at) as number);
  }
  return a.length - b.length;
}

/** Orders two numbers, or two texts, with null first and NaN last. */
export function compareValues(a: number | bigint | string | null, b: number | bigint | string | null): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (typeof a === "string") return compareText(a, b as string);
  return a < (b as number) ? -1 : a > (b as number) ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}
