import { test } from "vitest";
import { expectAgreement } from "./random/agreement.js";

test("random queries give the same rows with pushdown, without it, and from DuckDB", () =>
  expectAgreement({ seed: 1, queries: 120, definition: { indexes: [["Sym"]] } }));
