import { defineConfig } from "vitest/config";

// These need outside data, a server or a browser, or take long. Only .ci/run runs them.
const heavy = "test/**/*.{data,server,browser,long}.test.ts";

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    projects: [
      { extends: true, test: { name: "unit", include: ["test/**/*.test.ts"], exclude: [heavy] } },
      { extends: true, test: { name: "heavy", include: [heavy] } },
    ],
  },
});
