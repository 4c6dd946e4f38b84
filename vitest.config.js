import { defineConfig } from "vitest/config";

const needsOutsideData = "test/**/*.data.test.ts";

export default defineConfig({
  test: {
    testTimeout: 60_000,
    projects: [
      { extends: true, test: { name: "unit", include: ["test/**/*.test.ts"], exclude: [needsOutsideData] } },
      { extends: true, test: { name: "data", include: [needsOutsideData] } },
    ],
  },
});
