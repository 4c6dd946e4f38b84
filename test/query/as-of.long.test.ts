import { test } from "vitest";
import { randomFrom } from "../simulation/random.mjs";
import { expectJoinsAgree } from "./random/joins.js";

test.each([3, 4])("joins of several blocks a side agree with a plain array and with DuckDB (seed %i)", (seed) =>
  expectJoinsAgree(randomFrom(seed), { leftRows: 42_000, rightRows: 62_000, joins: 6 }),
);
