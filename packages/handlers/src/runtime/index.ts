export type { TestResult } from "../testing/testing.ts";
export type { LoadRequest } from "./entry.ts";
export * from "./limits.ts";
export * from "./matcher.ts";
export { createChangeUnpacker, createEventPacker } from "./packing.ts";
export * from "./protocol.ts";
export { isStrictCode, STRICT_MARK } from "./strictness.ts";
