/** A sign such as `€` or `HK$`. Not the cent's, whose amounts are in another unit than those beside them. */
const SIGN = String.raw`[A-Z]{1,2}\$|(?!¢)\p{Sc}`;
const BEFORE = new RegExp(String.raw`^([-+−(]?)\s?(${SIGN})\s*([-+−(]?[\d.,].*)$`, "u");
const AFTER = new RegExp(String.raw`^(.*\d[-)]?)\s?(${SIGN})([-)]?)$`, "u");

/** Parts trimmed text such as `-$1.25` or `12,50 €` into its currency sign, if it has one, and the rest. */
export function splitCurrency(text: string): { currency?: string; amount: string } {
  const match = /\p{Sc}/u.test(text) && (BEFORE.exec(text) ?? AFTER.exec(text));
  return match ? { currency: match[2], amount: match[1] + match[3] } : { amount: text };
}
