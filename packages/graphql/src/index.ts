export { defaultQueryLimits, type QueryLimits, withDefaultLimits } from "./limits.ts";
export { unmarkNumbers } from "./original/reply-values.ts";
export { type ErrorCode, queryError, statusOf } from "./query-error.ts";
export type { Target } from "./serve/catalog.ts";
export { createProtocol } from "./serve/protocol.ts";
export { createQueryService, type QueryService, type QueryServiceOptions, type Result } from "./serve/query-service.ts";
export { type Replica, watchReplica } from "./serve/replica.ts";
export type { Call } from "./serve/service-parts.ts";
