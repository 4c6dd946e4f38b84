export const LF: u32 = 0x0a;
export const CR: u32 = 0x0d;
export const QUOTE: u32 = 0x22;

/** What a scan is given and what it leaves, as consecutive 32-bit words that the host reads and writes. */
@unmanaged
export class Scan {
  /** The start of the next record, and its line. */
  position: u32;
  line: u32;
  end: u32;
  isLast: u32;
  delimiter: u32;
  isPadded: u32;
  width: u32;
  /** Cells past this many in one record are counted but not kept. */
  mostCells: u32;
  cells: u32;
  /** For each row, where its record starts, its line and where it ends. */
  marks: u32;
  /** Where the text of the next cell with doubled quotes goes. */
  spare: u32;
  row: u32;
  rowLimit: u32;
  /** How many cells the irregular record has. */
  cellCount: u32;
  /** Text before this is not worth trying as plain records. */
  plainFrom: u32;
}
