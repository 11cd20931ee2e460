export type { Layout } from "../runtime/protocol.ts";
export { handlerLayout } from "./layout.ts";
export { printHandlerTypes } from "./print-types.ts";
export { API_NAMES } from "./type-declarations.ts";
