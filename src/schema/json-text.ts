/** The deepest nesting of arrays and objects in a `json` value. */
export const MAX_JSON_DEPTH = 100;

/**
 * The JSON for a value, or undefined if it would not read back the same. `JSON.stringify` would quietly turn NaN into
 * null, -0 into 0 and a Map into `{}`.
 */
export function toJsonText(value: unknown, depth = 0): string | undefined {
  if (value === null || typeof value === "boolean" || typeof value === "string") return JSON.stringify(value);
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : Number.isFinite(value) ? `${value}` : undefined;
  if (typeof value !== "object" || depth === MAX_JSON_DEPTH) return undefined;

  const isArray = Array.isArray(value);
  const prototype = Object.getPrototypeOf(value);
  if (!isArray && prototype !== null && Object.getPrototypeOf(prototype) !== null) return undefined;
  const parts: string[] = [];
  for (const [key, member] of isArray ? value.entries() : Object.entries(value)) {
    if (member === undefined && !isArray) continue;
    const text = toJsonText(member, depth + 1);
    if (text === undefined) return undefined;
    parts.push(isArray ? text : `${JSON.stringify(key)}:${text}`);
  }
  return isArray ? `[${parts.join(",")}]` : `{${parts.join(",")}}`;
}

/** `JSON.parse`, with undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Valid JSON text on one line, with its numbers spelled as they were, or undefined if it is invalid or too deep. */
export function compactJsonText(text: string): string | undefined {
  let compact = "";
  let kept = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
    } else if (char === "[" || char === "{") {
      if (++depth > MAX_JSON_DEPTH) return undefined;
    } else if (char === "]" || char === "}") {
      depth--;
    } else if (char <= " ") {
      compact += text.slice(kept, at);
      kept = at + 1;
    }
  }
  return parseJson(text) === undefined ? undefined : compact + text.slice(kept);
}
