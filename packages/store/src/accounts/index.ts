export * from "./accounts.ts";
export * from "./challenges.ts";
export * from "./namespace-change.ts";
export { type NamespaceStanding, type Role, readStandings } from "./namespace-standing.ts";
export * from "./tokens.ts";
