export { printClient } from "./print-client.ts";
export { printApiSchema, printCachePolicies, printScalarTypes } from "./print-tooling.ts";
