// Adds up Vitest's JSON reports. A test file that failed outside any test counts as one failure.
// usage: count-tests.mjs REPORT...
import { readFileSync } from "node:fs";

let passed = 0;
let failed = 0;
for (const path of process.argv.slice(2)) {
  for (const { status, assertionResults } of JSON.parse(readFileSync(path, "utf8")).testResults) {
    const count = (wanted) => assertionResults.filter((test) => test.status === wanted).length;
    passed += count("passed");
    failed += count("failed") || Number(status === "failed");
  }
}
console.log(`${passed} passed, ${failed} failed`);
