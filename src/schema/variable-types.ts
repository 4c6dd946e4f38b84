import { deflateRawSync, inflateRawSync } from "node:zlib";
import { quote, SplayedError } from "../errors.js";
import { type Codec, MAX_VALUE_BYTES, type SymbolType, type VariableType } from "./column-type.js";
import { compactJsonText, toJsonText } from "./json-text.js";

const same = <T>(value: T): T => value;

/** Text that UTF-8 can hold: a lone surrogate would come back as another character. */
function storeText(value: unknown): string | undefined {
  if (typeof value !== "string" || !value.isWellFormed()) return undefined;
  return 3 * value.length <= MAX_VALUE_BYTES || Buffer.byteLength(value) <= MAX_VALUE_BYTES ? value : undefined;
}

const TEXT = {
  accepts: "text of at most 256 MiB with no lone surrogate",
  store: storeText,
  load: same,
  parse: storeText,
  print: same,
  json: (text: string): string => JSON.stringify(text),
};

function text(name: string, differences: Partial<VariableType<string>> = {}): VariableType<string> {
  const decode = (bytes: Buffer, start: number, end: number): string => bytes.toString("utf8", start, end);
  return { name, spec: name, kind: "variable", layout: "offsets", ...TEXT, encode: same, decode, ...differences };
}

const PLAIN = 0;
const DEFLATED = 1;
/** Deflate has too little to work with in less than this. */
const SHORTEST_DEFLATED = 64;

function compress(value: string): Uint8Array {
  const plain = Buffer.from(value);
  const deflated = plain.length < SHORTEST_DEFLATED ? plain : deflateRawSync(plain);
  const isSmaller = deflated.length < plain.length;
  return Buffer.concat([Uint8Array.of(isSmaller ? DEFLATED : PLAIN), isSmaller ? deflated : plain]);
}

function decompress(bytes: Buffer, start: number, end: number): string {
  const body = bytes.subarray(start + 1, end);
  return (bytes[start] === PLAIN ? body : inflateRawSync(body, { maxOutputLength: MAX_VALUE_BYTES })).toString();
}

const DECIMAL_TEXT = /^([+-]?)(\d{0,1000})(?:\.(\d{0,1000}))?$/;

/** One spelling per value and scale: no plus sign, no leading zeros and no negative zero. Trailing zeros stay. */
function storeDecimal(value: unknown): string | undefined {
  const [, sign, whole = "", fraction = ""] = (typeof value === "string" && DECIMAL_TEXT.exec(value)) || [];
  if (whole === "" && fraction === "") return undefined;
  const digits = (whole.replace(/^0+/, "") || "0") + (fraction && `.${fraction}`);
  return sign === "-" && /[1-9]/.test(digits) ? `-${digits}` : digits;
}

const base64 = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");

const BYTES: VariableType<Uint8Array> = {
  name: "bytes",
  spec: "bytes",
  kind: "variable",
  layout: "offsets",
  accepts: "a Uint8Array of at most 256 MiB",
  store: (value) => (value instanceof Uint8Array && value.length <= MAX_VALUE_BYTES ? value : undefined),
  load: same,
  parse(text) {
    const bytes = Buffer.from(text, "base64");
    return base64(bytes) === text ? BYTES.store(bytes) : undefined;
  },
  print: base64,
  json: (bytes) => `"${base64(bytes)}"`,
  encode: same,
  decode: (bytes, start, end) => new Uint8Array(bytes.subarray(start, end)),
};

/** The column types whose values are runs of bytes, arrays apart. */
export const VARIABLE_TYPES = {
  string: text("string"),
  compressedString: text("compressedString", { encode: compress, decode: decompress }),
  decimal: text("decimal", {
    accepts: "text like 12.340, with at most 1,000 digits on each side of the point",
    store: storeDecimal,
    parse: storeDecimal,
  }),
  // Chunks hold the JSON text, so that output keeps every digit of a long number.
  json: text("json", {
    accepts: "plain objects, arrays, text, finite numbers, booleans and null, nested at most 100 deep",
    store: (value) => storeText(toJsonText(value)),
    load: (stored) => JSON.parse(stored),
    parse: (source) => storeText(compactJsonText(source)),
    json: same,
  }),
  bytes: BYTES,
} as const;

/** The `symbol` type, with or without a bound on its dictionary. */
export function symbolType(maxSymbols?: number): SymbolType {
  const spec = maxSymbols === undefined ? "symbol" : ({ type: "symbol", maxSymbols } as const);
  return { name: "symbol", spec, kind: "symbol", layout: "symbols", maxSymbols, ...TEXT };
}

/** The type for a user's codec. Given only its name and width, it takes and gives the encoded bytes. */
export function codecType(codec: Pick<Codec, "codec" | "width"> & Partial<Codec>): VariableType<Uint8Array> {
  const { width } = codec;
  const fit = (bytes: Uint8Array | undefined): Uint8Array | undefined =>
    width === undefined || bytes?.length === width ? bytes : undefined;
  const bytes = width === undefined ? "a Uint8Array" : `a Uint8Array of ${width} bytes`;
  const run = (step: "encode" | "decode", input: unknown): unknown => {
    try {
      return codec[step] ? codec[step](input as Uint8Array) : input;
    } catch (cause) {
      const message = `Codec ${quote(codec.codec)} could not ${step} a value: ${quote(Object(cause).message ?? cause)}.`;
      throw new SplayedError("BAD_VALUE", message, { value: input, cause });
    }
  };
  return {
    ...BYTES,
    name: `codec:${codec.codec}`,
    spec: width === undefined ? { codec: codec.codec } : { codec: codec.codec, width },
    layout: width === undefined ? "offsets" : "records",
    width,
    accepts: codec.encode ? `a value that its codec encodes as ${bytes}` : bytes,
    // Copied, since a codec may well hand out the same buffer every time.
    store: (value) => fit(copy(BYTES.store(run("encode", value)))),
    load: (stored) => run("decode", stored),
    parse: (source, zone) => fit(BYTES.parse(source, zone)),
  };
}

function copy(bytes: Uint8Array | undefined): Uint8Array | undefined {
  return bytes && new Uint8Array(bytes);
}
