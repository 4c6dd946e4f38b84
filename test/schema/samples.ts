import fc from "fast-check";
import { COLUMN_TYPES } from "../../src/schema/column-types.js";

export const SEED = 20240304;
const FLOAT32_MAX = 3.4028234663852886e38;
const INT64_MAX = 2n ** 63n - 1n;

/** Two 32-bit integers in 8 bytes. */
export const pointCodec = {
  codec: "point",
  width: 8,
  encode: ({ x, y }) => new Uint8Array(Int32Array.of(x, y).buffer),
  decode(bytes) {
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    return { x: view.getInt32(0, true), y: view.getInt32(4, true) };
  },
};

/** Text in a box, as UTF-8. */
export const noteCodec = {
  codec: "note",
  encode: ({ note }) => Buffer.from(note),
  decode: (bytes) => ({ note: Buffer.from(bytes).toString() }),
};

function integer(bits) {
  const most = 2 ** (bits - 1) - 1;
  return {
    edges: [0, 1, -1, most, -most],
    any: fc.integer({ min: -most, max: most }),
    misfits: [1.5, most + 1, -most - 1, Number.NaN, Infinity, "1", 1n, true],
  };
}

const anyText = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(...'ab", \n\r\\\t') }));
const text = {
  edges: [
    ...["", "a", "A", " ", " padded ", "null", "NULL", "NaN", "1", "\\N", "=1+1", '"', '""', "a,b", "a\r\nb\n", "\0"],
    ...["\ufeffbom", "é", "\uffff", "\ufffd", "😀", "\u{10ffff}", "\u2028", "long ".repeat(40)],
  ],
  any: anyText,
  misfits: ["\ud83d", "a\udc00b", 1, {}, ["a"]],
};

const anyInt64 = fc.bigInt({ min: -INT64_MAX, max: INT64_MAX });
const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
const twoDigits = (most) => fc.nat(most).map((value) => String(value).padStart(2, "0"));

const SCALARS = {
  boolean: { edges: [true, false], any: fc.boolean(), misfits: [0, 1, "true"] },
  int8: integer(8),
  int16: integer(16),
  int32: integer(32),
  int64: {
    edges: [0n, -1n, 2n ** 32n, 2n ** 53n + 1n, 0x7ff0000000000001n, INT64_MAX, -INT64_MAX],
    any: anyInt64,
    misfits: [INT64_MAX + 1n, -INT64_MAX - 1n, 2 ** 53, 1.5, "1"],
  },
  float32: {
    edges: [
      0,
      -0,
      1.5,
      Math.fround(0.1),
      Number.NaN,
      Infinity,
      -Infinity,
      FLOAT32_MAX,
      -3.4028232635611926e38,
      2 ** -149,
    ],
    any: fc.float().filter((value) => value !== -FLOAT32_MAX),
    misfits: [-FLOAT32_MAX, 1e39, "1", 1n],
  },
  float64: {
    edges: [0, -0, 0.1, 1e21, Number.NaN, Infinity, -Infinity, Number.MAX_VALUE, -1.7976931348623155e308, 5e-324],
    any: fc.double().filter((value) => value !== -Number.MAX_VALUE),
    misfits: [-Number.MAX_VALUE, "1", 1n],
  },
  char: {
    edges: ["a", "A", "\0", " ", '"', ",", "\n", "é", "\ufeff", "\ufffe"],
    any: fc.nat(0xfffe).map((code) => String.fromCharCode(code).toWellFormed()),
    misfits: ["", "ab", "😀", "\uffff", "\ud800", 65],
  },
  string: text,
};

function arrayOf({ edges, any, misfits }) {
  return {
    edges: [[], [null], edges, [null, ...edges, null], ...edges.slice(0, 2).map((edge) => [edge])],
    any: fc.array(fc.option(any), { maxLength: 6 }),
    misfits: [...misfits.map((misfit) => [edges[0], misfit]), "[]", 1, {}],
  };
}

const BY_NAME = {
  ...SCALARS,
  ...Object.fromEntries(Object.entries(SCALARS).map(([name, element]) => [`${name}[]`, arrayOf(element)])),
  instant: {
    edges: [0n, -1n, 1n, 1709562600123456789n, INT64_MAX, -INT64_MAX],
    any: anyInt64,
    misfits: [new Date(Number.NaN), new Date("2263-01-01"), -INT64_MAX - 1n, 1709562600000, "2024-03-04T09:30", "soon"],
  },
  date: {
    edges: ["1970-01-01", "1969-12-31", "2024-02-29", "0000-01-01", "9999-12-31", "+999999-12-31", "-999999-01-01"],
    any: fc.integer({ min: -719_000, max: 2_900_000 }).map((days) => new Date(days * 864e5).toISOString().slice(0, 10)),
    misfits: ["2023-02-29", "2024-03-04T00:00Z", "", 19786, new Date(0)],
  },
  time: {
    edges: ["00:00:00", "00:00:00.000000001", "09:30:00.25", "23:59:59.999999999"],
    any: fc
      .tuple(twoDigits(23), twoDigits(59), twoDigits(59), digits(9))
      .map(([hour, minute, second, fraction]) => `${hour}:${minute}:${second}${`.${fraction}`.replace(/\.?0*$/, "")}`),
    misfits: ["24:00:00", "09:60", "09:30:00.0000000001", "", 0],
  },
  decimal: {
    edges: ["0", "12.340", "-0.001", "100", "1", `${"9".repeat(1000)}.${"9".repeat(1000)}`],
    any: fc.tuple(fc.bigInt(), digits(30)).map(([whole, fraction]) => `${whole}.${fraction}`),
    misfits: ["", ".", "1e5", "1,5", "NaN", 12.34, "1".repeat(1001)],
  },
  symbol: text,
  compressedString: text,
  symbolSet: {
    edges: [[], [""], ["b", "a"], ["a"], text.edges],
    any: fc.uniqueArray(anyText, { maxLength: 4 }),
    misfits: [[null], ["\ud83d"], [1], "a"],
  },
  bytes: {
    edges: [
      Uint8Array.of(),
      Uint8Array.of(0),
      Uint8Array.of(255, 0, 128),
      Uint8Array.from({ length: 256 }, (_, i) => i),
    ],
    any: fc.uint8Array(),
    misfits: ["AA==", [1], Int8Array.of(1)],
  },
  json: {
    edges: [
      ...["", "null", 0, -0, 1e300, false, [], {}, [null], "\ud83d", { a: { "b c": [1, "😀\n"] } }],
      JSON.parse('{"__proto__": 1}'),
    ],
    any: fc.json({ maxDepth: 3 }).map((json) => JSON.parse(json)),
    misfits: [Number.NaN, 1n, new Date(0), new Map(), [undefined], { a: () => 1 }, Uint8Array.of(1)],
  },
};

/**
 * For every column type: its `spec`, its `edges` (values that read back as written), `any` value, and `misfits` that it
 * must refuse. A type that is missing above fails whatever imports this.
 */
export const SAMPLES = [
  ...Object.keys(COLUMN_TYPES).map((name) => ({ name, spec: name, ...BY_NAME[name], edges: BY_NAME[name].edges })),
  { name: "bounded symbol", spec: { type: "symbol", maxSymbols: 3 }, ...text },
  {
    name: "fixed-width codec",
    spec: pointCodec,
    edges: [
      { x: 0, y: 0 },
      { x: -1, y: 2 ** 31 - 1 },
    ],
    any: fc.record({ x: fc.integer(), y: fc.integer() }).map((point) => ({ ...point })),
    misfits: [{ x: 1n, y: 0 }],
  },
  {
    name: "variable-width codec",
    spec: noteCodec,
    edges: [{ note: "" }, { note: "😀" }],
    any: anyText.map((note) => ({ note })),
    misfits: [{ note: 1 }],
  },
];

/** The sample with this name. */
export function sampleOf(name) {
  return SAMPLES.find((sample) => sample.name === name);
}
