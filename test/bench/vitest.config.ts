import { defineConfig } from "vitest/config";
import tests from "../../vitest.config.ts";

/** The benchmarks share the tests' set-up. They assert on rows alone, and only report their times. */
export default defineConfig({
  resolve: tests.resolve,
  test: {
    name: "bench",
    include: ["test/bench/all.ts"],
    globalSetup: tests.test.globalSetup,
    testTimeout: 3_600_000,
    hookTimeout: 600_000,
    disableConsoleIntercept: true,
  },
});
