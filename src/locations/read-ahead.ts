import type { PooledFile } from "../io/pooled-file.js";
import { blockKernels } from "../kernels/blocks.js";

const WINDOW_BYTES = 2 ** 19;
const WINDOWS = 8;

/** A buffer in the kernels' memory. */
interface Window {
  readonly address: number;
  owner: ReadAhead | undefined;
  lastUse: number;
}

let windows: readonly Window[] | undefined;
let clock = 0;

function leastRecentlyUsed(): Window {
  windows ??= Array.from({ length: WINDOWS }, (_, index) => {
    return { address: blockKernels().exports.WINDOWS.value + index * WINDOW_BYTES, owner: undefined, lastUse: 0 };
  });
  return windows.reduce((oldest, window) => (window.lastUse < oldest.lastUse ? window : oldest));
}

/**
 * Reads a file into the kernels' memory, several blocks at a time while it is being scanned: a system call costs as
 * much as copying half a block. All files share a few windows. One that keeps losing its window is not read ahead.
 */
export class ReadAhead {
  readonly #file: PooledFile;
  #window: Window | undefined;
  /** The bytes of the file that the window has. */
  #start = 0;
  #end = 0;

  constructor(file: PooledFile) {
    this.#file = file;
  }

  /** The address of these bytes, if they have been read already. */
  find(start: number, end: number): number | undefined {
    const window = this.#window;
    if (window?.owner !== this || start < this.#start || end > this.#end) return undefined;
    window.lastUse = ++clock;
    return window.address + start - this.#start;
  }

  /** The address of these bytes, which lie in one block. Nothing past `limit` is read. */
  fetch(start: number, end: number, blockBytes: number, limit: number): number {
    const found = this.find(start, end);
    if (found !== undefined) return found;
    const isKept = this.#window?.owner === this;
    const isScan = isKept && start > this.#start && start < this.#end + blockBytes;
    const window = isKept ? (this.#window as Window) : leastRecentlyUsed();
    const far = Math.min(limit, blockBytes * Math.floor((start + WINDOW_BYTES) / blockBytes));
    window.owner = undefined;
    this.#end = isScan && far > end ? this.#readAsFarAs(window, start, end, far) : this.#read(window, start, end);
    this.#start = start;
    this.#window = window;
    window.owner = this;
    return this.find(start, end) as number;
  }

  /** Drops what has been read. */
  forget(): void {
    if (this.#window?.owner === this) this.#window.owner = undefined;
  }

  /** A fault in bytes that nobody has asked for yet is no reason to refuse those before them. */
  #readAsFarAs(window: Window, start: number, end: number, far: number): number {
    try {
      return this.#read(window, start, far);
    } catch {
      return this.#read(window, start, end);
    }
  }

  #read({ address }: Window, start: number, end: number): number {
    this.#file.read(blockKernels().bytes.subarray(address, address + end - start), start);
    return end;
  }
}
