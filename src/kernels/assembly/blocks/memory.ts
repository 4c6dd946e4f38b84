// The buffers that the block kernels share.

export const BLOCK_ROWS = 16384;

/** Eight buffers of 512 KiB that column files are read into, and room for a vector to run past the last. */
export const WINDOWS: usize = memory.data((8 << 19) + 128, 64);
/** A block of values each, and room for a vector to run past it. */
export const VALUES: usize = memory.data(BLOCK_ROWS * 8 + 64, 64);
export const OPERANDS: usize = memory.data(BLOCK_ROWS * 8 + 64, 64);
/** One bit for each row, lowest bit first. */
export const MASK: usize = memory.data(BLOCK_ROWS / 8, 64);
/** The rows of a mask as u16, and room for a few too many. */
export const OFFSETS: usize = memory.data(BLOCK_ROWS * 2 + 16, 64);
export const RESULT: usize = memory.data(32, 64);
