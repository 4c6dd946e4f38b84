/** A cell to point to in a message. */
export interface Example {
  readonly text: string;
  readonly line: number;
}
