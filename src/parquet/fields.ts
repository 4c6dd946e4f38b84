import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES, columnType, type TypeName } from "../schema/column-types.js";
import { NEXT_TYPE_UP } from "./foreign-numbers.js";
import { type Meaning, Misfit, meaningOf, toChunk } from "./meaning.js";
import {
  type ChunkMetadata,
  type ColumnNote,
  Converted,
  Encoding,
  type Footer,
  holdsIds,
  OURS,
  Physical,
  Repetition,
  type SchemaElement,
} from "./metadata.js";
import { decodeValues, PHYSICAL_LANES, type PhysicalValues } from "./physical.js";

/** Where a column's values are, and what its levels mean. */
export interface Leaf {
  /** Its place among the chunks of a row group. */
  readonly index: number;
  readonly element: SchemaElement;
  readonly meaning: Meaning;
  /** The definition level of a value that is there. */
  readonly valueLevel: number;
  /** For a list, the definition level of an empty one. Below it the list is null, and above it there is an element. */
  readonly emptyLevel?: number;
  /** Present in our own files. */
  readonly note?: ColumnNote;
}

/** One top-level column of a file. */
export interface Field {
  readonly name: string;
  readonly id: number | undefined;
  readonly type: ColumnType;
  /** Missing if no column type holds it. */
  readonly leaf?: Leaf;
}

interface Node {
  readonly element: SchemaElement;
  readonly children: readonly Node[];
  /** How many leaves come before it. */
  readonly index: number;
}

const { string, symbol, json } = COLUMN_TYPES;

/** The columns of a file. */
export function fieldsOf({ schema, groups, notes = [] }: Footer): Field[] {
  let [next, leaves] = [0, 0];
  const readNode = (): Node => {
    const [element, index] = [schema[next++], leaves];
    if (!element || (element.children ?? 0) > schema.length) throw new Error("its schema ends too soon");
    if (element.physical !== undefined && !element.children) leaves++;
    return { element, index, children: Array.from({ length: element.children ?? 0 }, readNode) };
  };
  const root = readNode();
  if (groups.some(({ columns }) => columns.length !== leaves)) throw new Error("a row group does not match its schema");
  const ours: ColumnNote[] = JSON.parse(notes.find(({ key }) => key === OURS)?.value ?? "[]");

  return root.children.map((node, position) => {
    const { name, id } = node.element;
    const leaf = leafOf(node);
    // Another tool may have carried the note over into a file of its own, where the note is no longer true.
    const note = root.element.name === OURS ? ours[position] : undefined;
    if (leaf && note) return { name, id, type: columnType(note.type, name), leaf: { ...leaf, note } };
    const type =
      leaf &&
      typeOf(
        leaf,
        groups.map(({ columns }) => columns[leaf.index].chunk),
      );
    return type ? { name, id, type, leaf } : { name, id, type: json };
  });
}

/** A plain value, or a list of them in the standard three levels or in either older form. */
function leafOf(top: Node): Leaf | undefined {
  const path = [top];
  for (let node = top; node.children.length === 1; path.push(node)) node = node.children[0];
  const { element, index } = path[path.length - 1];
  const meaning = meaningOf(element);
  const repeated = path.flatMap((node, depth) => (node.element.repetition === Repetition.repeated ? [depth] : []));
  const isList = top.element.logical?.list !== undefined || top.element.converted === Converted.list;
  const wrapsStruct = path.length === 3 && ["array", `${top.element.name}_tuple`].includes(path[1].element.name);
  const isPlain = path.length === 1 || (isList && path.length <= 3 && repeated.join() === "1" && !wrapsStruct);
  if (!meaning || !isPlain) return undefined;
  const levelAt = (depth: number): number =>
    path.slice(0, depth).filter((node) => (node.element.repetition ?? Repetition.required) !== Repetition.required)
      .length;
  const emptyLevel = repeated.length > 0 ? levelAt(repeated[0]) : undefined;
  return { index, element, meaning, valueLevel: levelAt(path.length), emptyLevel };
}

function typeOf(leaf: Leaf, chunks: readonly ChunkMetadata[]): ColumnType | undefined {
  const { type } = leaf.meaning;
  if (leaf.emptyLevel !== undefined) return COLUMN_TYPES[`${type.name}[]` as TypeName];
  const hasDictionary = ({ encodings = [] }: ChunkMetadata): boolean => encodings.some(holdsIds);
  if (type === string) return chunks.length > 0 && chunks.every(hasDictionary) ? symbol : string;
  const overflows = (chunk: ChunkMetadata): boolean => {
    const extremes = extremesOf(leaf, chunk);
    try {
      if (extremes) toChunk(extremes, leaf.meaning, type);
      return false;
    } catch (error) {
      return error instanceof Misfit;
    }
  };
  return NEXT_TYPE_UP.has(type) && chunks.some(overflows) ? NEXT_TYPE_UP.get(type) : type;
}

/** The least and the greatest of a chunk of numbers, if its statistics give them. */
export function extremesOf({ element, meaning }: Leaf, { statistics = {} }: ChunkMetadata): PhysicalValues | undefined {
  // The older fields were always compared as signed numbers.
  const [min, max] =
    statistics.min || !meaning.isVerbatim ? [statistics.min, statistics.max] : [statistics.oldMin, statistics.oldMax];
  const width = element.physical === Physical.boolean ? 1 : PHYSICAL_LANES[element.physical as number]?.width;
  if (!min || !max || min.length !== width || max.length !== width) return undefined;
  if (width === 1) return Int8Array.of(min[0] & 1, max[0] & 1);
  return decodeValues(Encoding.plain, Buffer.concat([min, max]), 2, element);
}

/** The type of an array's elements, or the type itself if it is not an array. */
export function elementTypeOf(type: ColumnType): ColumnType {
  if (type.layout === "symbolSets") return string;
  return /^\w+\[\]$/.test(type.name) ? COLUMN_TYPES[type.name.slice(0, -2) as TypeName] : type;
}
