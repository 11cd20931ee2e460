import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  // Otherwise graphql loads twice, once for us and once for yoga, and neither knows the other's types.
  resolve: { alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve("graphql") }] },
  test: {
    include: ["{apps,packages,plugins,test}/**/*.test.ts"],
    globalSetup: ["test/support/global-setup.ts"],
    setupFiles: ["test/support/seed.ts"],
    // Many suites mostly wait for a poll or a time-out, so even two cores can take three at once.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    // Loading the service afresh for each file, and compiling it again, took a third of the run.
    isolate: false,
    unstubEnvs: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
