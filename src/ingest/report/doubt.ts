/** What may be wrong in one file, and where. */
export interface Doubt {
  readonly line?: number;
  readonly column?: string;
  readonly text: string;
}
