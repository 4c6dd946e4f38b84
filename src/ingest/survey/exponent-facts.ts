import { isBareExponent } from "../cells/number-text.js";
import type { Example } from "./example.js";

/** A short hash has seven characters and a CUSIP nine, while a person who writes a number so needs few. */
const SHORTEST_ID = 7;

/** What a column shows about cells like `1e5` and `92343E102`, which may be numbers or ids. */
export class ExponentFacts {
  #hasBareExponent = false;
  #hasPlainFloat = false;
  #id: Example | undefined;
  #odd: Example | undefined;

  /** @param namesIds Whether the header is that of an id or a code. */
  constructor(private readonly namesIds: boolean) {}

  /** Whether such cells are the only sign of floats, so that any further cell may change the verdict. */
  get areOnlySign(): boolean {
    return this.#hasBareExponent && !this.#hasPlainFloat;
  }

  /** The cell that shows the column to hold ids, if one does. */
  get id(): Example | undefined {
    return this.areOnlySign ? this.#id : undefined;
  }

  /** A cell such as `12E3` that leaves it in doubt, since scientific notation has one digit in front. */
  get doubt(): Example | undefined {
    return this.areOnlySign ? this.#odd : undefined;
  }

  /** Takes in a number that is not an integer. */
  add(text: string, line: number): void {
    if (!isBareExponent(text)) {
      this.#hasPlainFloat = true;
      return;
    }
    this.#hasBareExponent = true;
    if (this.namesIds || text.length >= SHORTEST_ID) this.#id ??= { text, line };
    else if (!/^[1-9][eE](?!0\d)/.test(text)) this.#odd ??= { text, line };
  }
}
