import { encodeSlot, encodeSlotFile, FLUSH_SLOTS, FORCE_SLOTS, type SlotRecord, slotSizeFor } from "../format/slots.js";
import type { Files } from "../io/files.js";
import type { PooledFile } from "../io/pooled-file.js";

/** A slot file in which every slot holds this record. */
export function settledSlotFile(record: SlotRecord): Buffer {
  return encodeSlotFile([record, record, record, record], slotSizeFor(record));
}

/** Updates a slot file in place. Each write goes to the older slot of a pair, so that a torn one leaves its twin. */
export class SlotFile {
  readonly #files: Files;
  readonly #path: string;
  readonly #records: SlotRecord[];
  #file: PooledFile;
  #slotSize: number;

  /** The file must be {@link settledSlotFile} of `record`, and on permanent storage. */
  constructor(files: Files, path: string, record: SlotRecord) {
    this.#files = files;
    this.#path = path;
    this.#records = [record, record, record, record];
    this.#file = files.file(path, "write");
    this.#slotSize = slotSizeFor(record);
  }

  /** Makes a record visible to other processes. */
  flush(record: SlotRecord): void {
    this.#write(this.#older(FLUSH_SLOTS), record);
  }

  /** Puts a record on permanent storage. The next force must wait for this one. */
  async force(record: SlotRecord): Promise<void> {
    this.#write(this.#older(FORCE_SLOTS), record);
    await this.#file.sync();
  }

  /** Copies the last record, which must have been forced, into every slot: no one damaged slot can then undo it. */
  settle(): void {
    const last = this.#records.reduce((a, b) => (b.sequence > a.sequence ? b : a));
    const behind = [...this.#records.keys()].filter((slot) => this.#records[slot] !== last);
    for (const slot of behind) this.#write(slot, last);
    if (behind.length > 0) this.#file.syncNow();
  }

  close(): void {
    this.#file.close();
  }

  #older([a, b]: readonly [number, number]): number {
    return this.#records[a].sequence <= this.#records[b].sequence ? a : b;
  }

  #write(slot: number, record: SlotRecord): void {
    const replaced = this.#records[slot];
    this.#records[slot] = record;
    if (slotSizeFor(record) <= this.#slotSize) {
      this.#file.write(encodeSlot(record, this.#slotSize, replaced), slot * this.#slotSize);
      return;
    }
    this.#slotSize = slotSizeFor(record);
    this.#files.replace(this.#path, encodeSlotFile(this.#records, this.#slotSize));
    this.#file.close();
    this.#file = this.#files.file(this.#path, "write");
  }
}
