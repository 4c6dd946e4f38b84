import { test } from "vitest";
import { randomFrom } from "../simulation/random.mjs";
import { expectJoinsAgree } from "./random/joins.js";

test.each([
  ["time", "time"],
  ["arrival", "symbol"],
  ["symbol", "none"],
])("joins of many blocks, in %s order to %s order, agree with a plain array and with DuckDB", (left, right) =>
  expectJoinsAgree(randomFrom(3), { left: [42_000, left], right: [45_000, right], joins: 4 }),
);
