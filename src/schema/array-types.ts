import { bytesOf, type Scalar } from "../kernels/lanes.js";
import { type AnyType, type FixedType, MAX_VALUE_BYTES, type VariableType } from "./column-type.js";
import { FIXED_TYPES } from "./fixed-types.js";
import { parseJson } from "./json-text.js";
import { VARIABLE_TYPES } from "./variable-types.js";

/** An array as chunks hold it: its elements in their stored form, or null. */
type Elements = unknown[];
type Encoding = Pick<VariableType<Elements>, "encode" | "decode"> & { sizeOf(elements: Elements): number };

const NULL_LENGTH = -1;

/** Elements as a bare array of their lane. */
function numberEncoding({ lane }: FixedType): Encoding {
  return {
    sizeOf: (elements) => elements.length * lane.width,
    encode(elements) {
      const values = new lane.Array(elements.length);
      for (let i = 0; i < elements.length; i++) values[i] = (elements[i] ?? lane.null) as Scalar;
      return bytesOf(values);
    },
    decode(bytes, start, end) {
      const values = new lane.Array(Math.floor((end - start) / lane.width));
      bytes.copy(bytesOf(values), 0, start, end);
      return Array.from<Scalar, Scalar | null>(values, (value) => (value === lane.null ? null : value));
    },
  };
}

/** Each element as its length in 32 bits, then its UTF-8. */
const TEXT_ENCODING: Encoding = {
  sizeOf: (elements) => elements.reduce<number>((size, text) => size + 4 + Buffer.byteLength(`${text ?? ""}`), 0),
  encode(elements) {
    const bytes = Buffer.allocUnsafe(TEXT_ENCODING.sizeOf(elements));
    let at = 0;
    for (const text of elements as (string | null)[]) {
      const length = text ? bytes.write(text, at + 4) : 0;
      at = bytes.writeInt32LE(text === null ? NULL_LENGTH : length, at) + length;
    }
    return bytes;
  },
  decode(bytes, start, end) {
    const elements: Elements = [];
    for (let at = start; at < end; ) {
      const length = bytes.readInt32LE(at);
      at += 4;
      elements.push(length < 0 ? null : bytes.toString("utf8", at, at + length));
      at += Math.max(length, 0);
    }
    return elements;
  },
};

/** Each element converted, or undefined if one of them does not fit. */
function convertAll<T>(values: ArrayLike<T>, convert: (value: T) => unknown): Elements | undefined {
  const elements = Array.from(values, (value) => (value === null || value === undefined ? null : convert(value)));
  return elements.includes(undefined) ? undefined : elements;
}

/** The elements of a JSON array of numbers or booleans, as text, since `JSON.parse` would round long integers. */
function splitNumbers(source: string): (string | null)[] {
  const inner = source.trim().slice(1, -1).trim();
  const items = inner === "" ? [] : inner.split(",").map((item) => item.trim());
  return items.map((item) => (item === "null" ? null : item.replace(/^"(.*)"$/, "$1")));
}

function arrayOf(element: AnyType, encoding: Encoding, holdsText: boolean): VariableType<Elements> {
  const name = `${element.name}[]`;
  const fit = (elements: Elements | undefined): Elements | undefined =>
    elements && encoding.sizeOf(elements) <= MAX_VALUE_BYTES ? elements : undefined;
  const store = (value: unknown): Elements | undefined => {
    const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
    return isList ? fit(convertAll(value as ArrayLike<unknown>, element.store)) : undefined;
  };
  const json: VariableType<Elements>["json"] = (elements, zone) =>
    `[${elements.map((stored) => (stored === null ? "null" : element.json(stored, zone))).join(",")}]`;
  return {
    name,
    spec: name,
    kind: "variable",
    layout: "offsets",
    accepts: `an array in which each element is null or ${element.accepts}`,
    store,
    load: (elements) => elements.map((stored) => (stored === null ? null : element.load(stored))),
    parse(source, zone) {
      const parsed = parseJson(source);
      if (holdsText || !Array.isArray(parsed)) return store(parsed);
      const items = splitNumbers(source);
      return items.length === parsed.length
        ? fit(convertAll(items, (item) => element.parse(`${item}`, zone)))
        : undefined;
    },
    print: json,
    json,
    encode: encoding.encode,
    decode: encoding.decode,
  };
}

const numbers = (element: FixedType): VariableType<Elements> =>
  arrayOf(element, numberEncoding(element), element === FIXED_TYPES.char);

const STRINGS = arrayOf(VARIABLE_TYPES.string, TEXT_ENCODING, true);

/** A set keeps each member once, in the order in which they were first given. */
function distinct(elements: Elements | undefined): Elements | undefined {
  return elements && !elements.includes(null) ? [...new Set(elements)] : undefined;
}

/** The column types whose values are lists. */
export const ARRAY_TYPES = {
  "boolean[]": numbers(FIXED_TYPES.boolean),
  "int8[]": numbers(FIXED_TYPES.int8),
  "int16[]": numbers(FIXED_TYPES.int16),
  "int32[]": numbers(FIXED_TYPES.int32),
  "int64[]": numbers(FIXED_TYPES.int64),
  "float32[]": numbers(FIXED_TYPES.float32),
  "float64[]": numbers(FIXED_TYPES.float64),
  "char[]": numbers(FIXED_TYPES.char),
  "string[]": STRINGS,
  symbolSet: {
    ...STRINGS,
    name: "symbolSet",
    spec: "symbolSet",
    layout: "symbolSets",
    accepts: "an array or a Set of text, with no null and no lone surrogate",
    store: (value) => distinct(STRINGS.store(value instanceof Set ? [...value] : value)),
    parse: (source, zone) => distinct(STRINGS.parse(source, zone)),
  } satisfies VariableType<Elements> as VariableType<Elements>,
} as const;
