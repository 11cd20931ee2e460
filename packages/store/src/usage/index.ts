export * from "./holds.ts";
export * from "./metering.ts";
export * from "./quotas.ts";
