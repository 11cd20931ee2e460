export type { Layout } from "../runtime/protocol.ts";
export { STRICT_MARK } from "../runtime/strictness.ts";
export { handlerLayout } from "./layout.ts";
export { printHandlerTypes } from "./print-types.ts";
export { API_NAMES, LATER_API_NAMES } from "./type-declarations.ts";
