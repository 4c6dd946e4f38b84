// What fixtures/format-1 was written from. Like the fixture, it never changes.

const point = {
  codec: "point",
  width: 2,
  encode: ({ x, y }) => Uint8Array.of(x, y),
  decode: ([x, y]) => ({ x, y }),
};
const words = {
  codec: "words",
  encode: (list) => Buffer.from(list.join(" ")),
  decode: (bytes) => Buffer.from(bytes).toString().split(" "),
};

const INT64_MAX = 9223372036854775807n;
const FLOAT32_MAX = 3.4028234663852886e38;

/** Each column's type and its six values. */
const COLUMNS = {
  Boolean: ["boolean", [true, false, null, true, true, false]],
  Int8: ["int8", [127, -127, null, 0, 1, -1]],
  Int16: ["int16", [32767, -32767, null, 0, 256, -1]],
  Int32: ["int32", [2147483647, -2147483647, null, 0, 65536, -1]],
  Int64: ["int64", [INT64_MAX, -INT64_MAX, null, 0n, 9007199254740993n, -1n]],
  Float32: ["float32", [FLOAT32_MAX, -Infinity, null, -0, Number.NaN, 1.401298464324817e-45]],
  Float64: ["float64", [Infinity, -1.7976931348623155e308, null, -0, Number.NaN, 5e-324]],
  Char: ["char", ["a", "\0", null, "é", "\ufffe", "\n"]],
  Instant: ["instant", [INT64_MAX, -INT64_MAX, null, 0n, 1709562600123456789n, -1n]],
  Day: ["date", ["+999999-12-31", "-999999-01-01", null, "1970-01-01", "2024-02-29", "1969-12-31"]],
  Time: ["time", ["23:59:59.999999999", "00:00:00", null, "09:30:00.25", "00:00:00.000000001", "12:00:00"]],
  Decimal: ["decimal", ["12.340", "-0.001", null, "0", "123456789012345678901234567890123456789012.5", "100"]],
  Symbol: ["symbol", ["AAPL", "", null, "😀", "AAPL", "aapl"]],
  Bounded: [{ type: "symbol", maxSymbols: 2 }, ["one", "two", null, "spilt", "one", ""]],
  String: ["string", ["plain", "", null, "\ufeff😀\0", 'a,"b"\r\n', "null"]],
  Compressed: ["compressedString", ["again ".repeat(100), "", null, "short", "é".repeat(100), "x"]],
  SymbolSet: ["symbolSet", [["b", "a"], [], null, [""], ["a"], ["😀", "b"]]],
  Bytes: ["bytes", [[255, 0, 128], [], null, [0], [1, 2, 3, 4], [10]].map((bytes) => bytes && Uint8Array.from(bytes))],
  Json: ["json", [{ a: [1, { b: null }], "c d": "😀\n" }, "", null, [], 1e300, false]],
  Booleans: ["boolean[]", [[true, null, false], [], null, [null], [true], [false]]],
  Int8s: ["int8[]", [[127, null, -127], [], null, [null], [0], [1, 2]]],
  Int16s: ["int16[]", [[32767, null, -32767], [], null, [null], [0], [1, 2]]],
  Int32s: ["int32[]", [[2147483647, null, -2147483647], [], null, [null], [0], [1, 2]]],
  Int64s: ["int64[]", [[INT64_MAX, null, -INT64_MAX], [], null, [null], [0n], [1n, 2n]]],
  Float32s: ["float32[]", [[FLOAT32_MAX, null, Number.NaN], [], null, [null], [-0], [1.5, -Infinity]]],
  Float64s: ["float64[]", [[Number.MAX_VALUE, null, Number.NaN], [], null, [null], [-0], [0.1, Infinity]]],
  Chars: ["char[]", [["a", null, "\0"], [], null, [null], ["é"], ["x", "y"]]],
  Strings: ["string[]", [["a", null, ""], [], null, [null], [""], ["😀", "y"]]],
  Point: [point, [{ x: 1, y: 255 }, { x: 0, y: 0 }, null, { x: 3, y: 4 }, { x: 5, y: 6 }, { x: 7, y: 8 }]],
  Words: [words, [["to", "be"], [""], null, ["😀"], ["or"], ["not", "to", "be"]]],
  "../A name: CON": ["int8", [1, 2, null, 4, 5, 6]],
};

const mapColumns = (pick) => Object.fromEntries(Object.entries(COLUMNS).map(([name, column]) => [name, pick(column)]));

/** The columns of the tables `Types` and `Merged`, and of the row log. */
export const TYPE_COLUMNS = mapColumns(([type]) => type);
export const TYPE_ROWS = [0, 1, 2, 3, 4, 5].map((row) => mapColumns(([, values]) => values[row]));

/** The partitions of the table `Names`, in order. */
export const PARTITIONS = [null, "", "../x", "BCPC", "BCpC", "CON", "é"];

/** Enough rows to seal a block. */
export const FULL_DAY = 16_390;

/** A row of `Market.Trades`, on a day counted from 2024-03-04, in the types that the table has now. */
export function trade(day, row) {
  return {
    Timestamp: 1709562600000000000n + BigInt(day) * 86_400_000_000_000n + BigInt(row),
    Sym: row % 4096 === 5 ? "RARE" : ["AAA", "BBB", "CCC"][row % 3],
    Size: BigInt(row % 100),
    Flag: row % 2000 === 0 ? `flag ${row}` : null,
    Note: row % 1820 === 10 ? `note ${row}` : null,
    Venue: null,
    Date: `2024-03-0${4 + day}`,
  };
}
