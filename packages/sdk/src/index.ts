export * from "./management/replies.ts";
