import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";
import { SplayedError } from "../errors.js";

/** V8 counts its young generation in the heap's limit, but nothing that lasts can be kept there. */
const YOUNG_BYTES = 48 * 2 ** 20;
const HEAP_SHARE = 0.75;
const MACHINE_SHARE = 0.7;
/** Not worth asking about. */
const TRIFLE_BYTES = 2 ** 20;

/** Refuses a result that must be held whole before it can take the process down. */
export class MemoryGuard {
  readonly #subject: string;
  readonly #advice: string;
  #unchecked = 0;

  constructor(subject: string, advice: string) {
    this.#subject = subject;
    this.#advice = advice;
  }

  /** Throws unless this much more fits on the JavaScript heap, and this much in typed arrays. */
  expect(heapBytes: number, arrayBytes = 0): void {
    this.#unchecked += heapBytes + arrayBytes;
    if (this.#unchecked < TRIFLE_BYTES) return;
    this.#unchecked = 0;
    const heap = getHeapStatistics();
    const heapRoom = HEAP_SHARE * Math.max(heap.heap_size_limit - YOUNG_BYTES, heap.heap_size_limit / 4);
    const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    const fitsMachine = process.memoryUsage.rss() + heapBytes + arrayBytes < MACHINE_SHARE * machine;
    if (!fitsMachine || (heapBytes > 0 && heap.used_heap_size + heapBytes > heapRoom)) throw this.refusal();
  }

  /** The error that says so. */
  refusal(): SplayedError {
    return new SplayedError("LIMIT", `${this.#subject} would not fit in this process's memory. ${this.#advice}`);
  }
}
