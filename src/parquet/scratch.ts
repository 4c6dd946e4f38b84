import type { Lane, NumberArray } from "../kernels/lanes.js";

/** One huge page does not leave its memory behind for good. */
const MOST_KEPT_BYTES = 2 ** 22;

/** Memory that is used again for each page. Fresh arrays would keep the garbage collector busier than the decoders. */
export class Scratch {
  #buffer = new ArrayBuffer(0);

  /** An array with any content, which is valid until the next call. */
  array(lane: Lane, length: number): NumberArray {
    return new lane.Array(this.#withRoom(lane.width * length), 0, length);
  }

  /** The same, of bytes. */
  bytes(length: number): Buffer {
    return Buffer.from(this.#withRoom(length), 0, length);
  }

  #withRoom(bytes: number): ArrayBuffer {
    const { byteLength } = this.#buffer;
    if (byteLength < bytes || byteLength > Math.max(MOST_KEPT_BYTES, bytes)) this.#buffer = new ArrayBuffer(bytes);
    return this.#buffer;
  }
}
