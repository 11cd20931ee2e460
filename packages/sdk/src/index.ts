export * from "./management/accounts.ts";
export * from "./management/namespaces.ts";
export * from "./management/operations.ts";
export * from "./management/replies.ts";
