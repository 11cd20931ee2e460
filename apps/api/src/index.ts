export { defaultHosting } from "./management/management-routes.ts";
export type { Planner } from "./management/plan-upload.ts";
export type { Hosting } from "./management/route.ts";
export type { WorkerReport } from "./operations/routes.ts";
export { startOperations } from "./operations/start-operations.ts";
export { type ApiOptions, type RunningApi, startApi } from "./start-api.ts";
