import { afterAll, beforeAll, describe } from "vitest";
import { engineUnderTest } from "../support/platform.ts";

beforeAll(() => {
  engineUnderTest.trusted = ["*"];
});
afterAll(() => {
  engineUnderTest.trusted = undefined;
});

// The query makes each a module of its own, which adds its tests again. The other suites test the host, which both engines share.
describe("in V8: factories", () => import("./factories.test.ts?v8").then(() => {}));
describe("in V8: failures", () => import("./failures.test.ts?v8").then(() => {}));
describe("in V8: kinds", () => import("./kinds.test.ts?v8").then(() => {}));
describe("in V8: preprocessors", () => import("./preprocessors.test.ts?v8").then(() => {}));
describe("in V8: triggers", () => import("./triggers.test.ts?v8").then(() => {}));
