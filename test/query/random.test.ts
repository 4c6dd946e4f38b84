import { test } from "vitest";
import { expectAgreement } from "./random/agreement.js";

test("random queries give the same rows with pushdown, without it, and from DuckDB", () =>
  expectAgreement({ seed: 1, queries: 80, rows: 25_000, definition: { indexes: [["Sym"]] } }));
