import { thriftPackage } from "./packages.js";

/** A Thrift type. A list is its element's type in brackets. */
type ThriftType = keyof Scalars | Struct | readonly [ThriftType];

/** A struct's fields by name, each with its id and type. Those marked `"required"` are checked for when it is read. */
export interface Struct {
  readonly [name: string]: readonly [id: number, type: ThriftType, presence?: "required"];
}

interface Scalars {
  bool: boolean;
  i8: number;
  i32: number;
  i64: number;
  text: string;
  bytes: Uint8Array;
}

/** The values of a Thrift type. */
export type ValueOf<T> = T extends keyof Scalars
  ? Scalars[T]
  : T extends readonly [infer Element]
    ? readonly ValueOf<Element>[]
    : T extends Struct
      ? { readonly [Name in keyof T as T[Name][2] extends "required" ? Name : never]: ValueOf<T[Name][1]> } & {
          readonly [Name in keyof T as T[Name][2] extends "required" ? never : Name]?: ValueOf<T[Name][1]>;
        }
      : never;

const CODES = { true: 1, bool: 2, i8: 3, i32: 5, i64: 6, text: 8, bytes: 8, list: 9, struct: 12 };

const isList = (type: ThriftType): type is readonly [ThriftType] => Array.isArray(type);
const codeOf = (type: ThriftType): number => CODES[typeof type === "string" ? type : isList(type) ? "list" : "struct"];

/** Reads a struct in the compact protocol from the start of `bytes`, and says how many of them it took. */
export function readStruct<S extends Struct>(struct: S, bytes: Uint8Array): { value: ValueOf<S>; length: number } {
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  return {
    value: named(struct, thriftPackage().deserializeTCompactProtocol(reader)) as ValueOf<S>,
    length: reader.offset,
  };
}

/** The library gives fields by their ids, and as whatever type the bytes say. */
function named(type: ThriftType, raw: unknown): unknown {
  if (type === "bool" && typeof raw === "boolean") return raw;
  if (typeof type === "string") {
    if (type[0] === "i" && (typeof raw === "number" || typeof raw === "bigint")) return Number(raw);
    if (type === "bytes" && raw instanceof Uint8Array) return raw.slice();
    if (type === "text" && raw instanceof Uint8Array) return Buffer.from(raw).toString();
  } else if (isList(type)) {
    if (Array.isArray(raw)) return raw.map((element) => named(type[0], element));
  } else if (typeof raw === "object") {
    const value: Record<string, unknown> = {};
    for (const name in type) {
      const [id, fieldType, presence] = type[name];
      const field = (raw as Record<string, unknown>)[`field_${id}`];
      if (field !== undefined) value[name] = named(fieldType, field);
      else if (presence) throw new Error(`its metadata lacks a field, ${name}`);
    }
    return value;
  }
  throw new Error("its metadata has a field of the wrong type");
}

/** A struct in the compact protocol. */
export function writeStruct<S extends Struct>(struct: S, value: ValueOf<S>): Buffer {
  const bytes: number[] = [];
  write(struct, value, bytes);
  return Buffer.from(bytes);
}

function write(type: ThriftType, value: unknown, out: number[]): void {
  if (type === "i8") {
    out.push(value as number);
  } else if (type === "i32" || type === "i64") {
    writeVarint((value as number) < 0 ? -2 * (value as number) - 1 : 2 * (value as number), out);
  } else if (typeof type === "string") {
    const bytes = type === "text" ? Buffer.from(value as string) : (value as Uint8Array);
    writeVarint(bytes.length, out);
    for (const byte of bytes) out.push(byte);
  } else if (isList(type)) {
    const elements = value as unknown[];
    out.push((Math.min(15, elements.length) << 4) | codeOf(type[0]));
    if (elements.length >= 15) writeVarint(elements.length, out);
    for (const element of elements) write(type[0], element, out);
  } else {
    writeFields(type, value as Record<string, unknown>, out);
  }
}

/** Our structs list their fields in order, and none is more than 15 past the one before. A boolean is in its header. */
function writeFields(struct: Struct, value: Record<string, unknown>, out: number[]): void {
  let lastId = 0;
  for (const [name, [id, type]] of Object.entries(struct)) {
    if (value[name] === undefined) continue;
    out.push(((id - lastId) << 4) | (value[name] === true ? CODES.true : codeOf(type)));
    if (type !== "bool") write(type, value[name], out);
    lastId = id;
  }
  out.push(0);
}

function writeVarint(value: number, out: number[]): void {
  for (; value >= 128; value = Math.floor(value / 128)) out.push(128 + (value % 128));
  out.push(value);
}
