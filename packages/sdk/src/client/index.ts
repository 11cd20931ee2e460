export { type CallOptions, type Client, createClientFor } from "./create-client.ts";
export type { Direction, Edge, Meta, PageInfo } from "./requests.ts";
export type { Inherited } from "./selection.ts";
export { type ClientOptions, fetchData, QueryError } from "./transport.ts";
