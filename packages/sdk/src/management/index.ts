// The schemas are here as types alone, so that a client does not load zod.
export type * from "./accounts.ts";
export { createManagementClient, type IndexerName, type ManagementClient } from "./client.ts";
export { describeSource } from "./describe-source.ts";
export type * from "./namespaces.ts";
export type * from "./operations.ts";
export type * from "./replies.ts";
export { type Challenge, parseAddress, signInText } from "./sign-in-text.ts";
export { bearerHeaders, ManagementError } from "./transport.ts";
