import { SplayedError } from "../errors.js";
import { damaged } from "../io/io-error.js";
import { isLength, readInt64, writeInt64 } from "./binary.js";
import { checksum } from "./checksum.js";
import { FORMAT_VERSION, newerFormat } from "./version.js";

/** The slots that `flush` alternates between. */
export const FLUSH_SLOTS = [0, 1] as const;
/** The slots that `force` alternates between. */
export const FORCE_SLOTS = [2, 3] as const;

const SLOT_COUNT = 4;
const PAGE_BYTES = 4096;
const LARGEST_SLOT = 2 ** 26;
const HEADER_BYTES = 32;
const MAGIC = Buffer.from("splayed\0");
const MAGIC_WORDS = [MAGIC.readUInt32LE(0), MAGIC.readUInt32LE(4)];
const AT = { checksum: 8, version: 12, sequence: 16, slotSize: 24, payloadLength: 28 };

/** What a slot holds. Of two records, the one with the higher sequence number is the later. */
export interface SlotRecord {
  readonly sequence: number;
  readonly payload: Buffer;
}

/** A slot file's four records, with undefined for any that is torn or damaged. */
export type Slots = readonly (SlotRecord | undefined)[];

/** The smallest slot that holds this record. It is whole pages, so that a torn write harms no other slot. */
export function slotSizeFor({ payload }: SlotRecord): number {
  const size = PAGE_BYTES * 2 ** Math.max(0, Math.ceil(Math.log2((HEADER_BYTES + payload.length) / PAGE_BYTES)));
  if (size > LARGEST_SLOT) throw new SplayedError("LIMIT", "A checkpoint may be 64 MiB. Keep less import state in it.");
  return size;
}

/** The bytes at the start of a slot, with zeros over whatever `replaced` would leave. The rest of it is zeros too. */
export function encodeSlot({ sequence, payload }: SlotRecord, slotSize: number, replaced?: SlotRecord): Buffer {
  const end = HEADER_BYTES + payload.length;
  const bytes = Buffer.allocUnsafe(Math.max(end, HEADER_BYTES + (replaced?.payload.length ?? 0))).fill(0, end);
  bytes.set(MAGIC);
  bytes.writeUInt32LE(FORMAT_VERSION, AT.version);
  writeInt64(bytes, sequence, AT.sequence);
  bytes.writeUInt32LE(slotSize, AT.slotSize);
  bytes.writeUInt32LE(payload.length, AT.payloadLength);
  bytes.set(payload, HEADER_BYTES);
  bytes.writeUInt32LE(checksum(bytes.subarray(AT.version, end)), AT.checksum);
  return bytes;
}

/** A whole slot file, with one record for each slot. */
export function encodeSlotFile(records: readonly SlotRecord[], slotSize: number): Buffer {
  const bytes = Buffer.alloc(SLOT_COUNT * slotSize);
  for (const [slot, record] of records.entries()) bytes.set(encodeSlot(record, slotSize), slot * slotSize);
  return bytes;
}

/** The records in a slot file, as views of `bytes`. */
export function decodeSlots(bytes: Buffer, file: string): Slots {
  const slotSize = bytes.length / SLOT_COUNT;
  const slots: (SlotRecord | undefined)[] = [];
  for (let slot = 0; slot < SLOT_COUNT; slot++) {
    slots.push(slotSize % PAGE_BYTES === 0 ? decodeSlot(bytes, slot * slotSize, slotSize, file) : undefined);
  }
  return slots;
}

/** The error for a slot file in which no slot could be read. */
export function unreadableSlots(bytes: Buffer, file: string): SplayedError {
  // A later version is free to lay its slots out otherwise, so long as the file starts the same way.
  const version = hasMagic(bytes, 0) ? bytes.readUInt32LE(AT.version) : 0;
  return version > FORMAT_VERSION ? newerFormat(file, version) : damaged(file, "none of its slots passes its checksum");
}

/** The latest of the records in these slots. */
export function newestOf(slots: Slots, among: readonly number[] = [0, 1, 2, 3]): SlotRecord | undefined {
  let newest: SlotRecord | undefined;
  for (const slot of among) if ((slots[slot]?.sequence ?? -1) > (newest?.sequence ?? -1)) newest = slots[slot];
  return newest;
}

function hasMagic(bytes: Buffer, start: number): boolean {
  if (bytes.length < start + HEADER_BYTES) return false;
  return bytes.readUInt32LE(start) === MAGIC_WORDS[0] && bytes.readUInt32LE(start + 4) === MAGIC_WORDS[1];
}

function decodeSlot(bytes: Buffer, start: number, slotSize: number, file: string): SlotRecord | undefined {
  if (!hasMagic(bytes, start) || bytes.readUInt32LE(start + AT.slotSize) !== slotSize) return undefined;
  const end = start + HEADER_BYTES + bytes.readUInt32LE(start + AT.payloadLength);
  if (end > start + slotSize) return undefined;
  if (checksum(bytes.subarray(start + AT.version, end)) !== bytes.readUInt32LE(start + AT.checksum)) return undefined;

  const version = bytes.readUInt32LE(start + AT.version);
  if (version > FORMAT_VERSION) throw newerFormat(file, version);
  const sequence = readInt64(bytes, start + AT.sequence);
  return version > 0 && isLength(sequence)
    ? { sequence, payload: bytes.subarray(start + HEADER_BYTES, end) }
    : undefined;
}
