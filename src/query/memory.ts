import { totalmem } from "node:os";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { SplayedError } from "../errors.js";

/** V8 counts its young generation in the heap's limit, but nothing that lasts can be kept there. */
const YOUNG_BYTES = 48 * 2 ** 20;
const HEAP_SHARE = 0.75;
const MACHINE_SHARE = 0.7;
/** Below 1, so that a result which only just fits does not cause one collection after another. */
const FULL_AFTER_COLLECTING = 0.9;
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
    if (fullnessWith(heapBytes, arrayBytes) <= 1) return;
    // Much of what is in use may be garbage, such as the last result.
    collectGarbage();
    if (fullnessWith(heapBytes, arrayBytes) > FULL_AFTER_COLLECTING) throw this.refusal();
  }

  /** The error that says so. */
  refusal(): SplayedError {
    return new SplayedError("LIMIT", `${this.#subject} would not fit in this process's memory. ${this.#advice}`);
  }
}

/** The share of the room for results that would be in use, on the heap or in the machine, whichever is fuller. */
function fullnessWith(heapBytes: number, arrayBytes: number): number {
  const heap = getHeapStatistics();
  const heapRoom = HEAP_SHARE * Math.max(heap.heap_size_limit - YOUNG_BYTES, heap.heap_size_limit / 4);
  const machineRoom = MACHINE_SHARE * Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const ofMachine = (process.memoryUsage.rss() + heapBytes + arrayBytes) / machineRoom;
  return Math.max(ofMachine, heapBytes > 0 ? (heap.used_heap_size + heapBytes) / heapRoom : 0);
}

let collector: (() => void) | undefined = globalThis.gc;

/** V8 gives its collector only to a context that is made while a flag is set. */
function collectGarbage(): void {
  if (!collector) {
    setFlagsFromString("--expose-gc");
    collector = runInNewContext("gc") as () => void;
    setFlagsFromString("--no-expose-gc");
  }
  collector();
}
