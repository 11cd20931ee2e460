export type { Layout } from "../runtime/protocol.ts";
export { handlerLayout } from "./layout.ts";
export { printHandlerTypes, printKey } from "./print-types.ts";
export { API_NAMES } from "./type-declarations.ts";
