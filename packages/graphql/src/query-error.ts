import { GraphQLError } from "graphql";

/** Each `extensions.code` of our own, with its HTTP status. */
const STATUSES = {
  GRAPHQL_PARSE_FAILED: 400,
  GRAPHQL_VALIDATION_FAILED: 400,
  BAD_USER_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  NOT_FOUND: 404,
  BODY_TOO_LARGE: 413,
  RATE_LIMITED: 429,
  INTERNAL_SERVER_ERROR: 500,
  UNAVAILABLE: 503,
  TIMEOUT: 200,
  HEIGHT_NOT_REACHED: 200,
  DEPLOYMENT_CHANGED: 200,
} as const;

export type ErrorCode = keyof typeof STATUSES;

export function statusOf(code: ErrorCode): (typeof STATUSES)[ErrorCode] {
  return STATUSES[code];
}

/** An error that the client is told about as it is. `place` is graphql's own error, which knows where in the query. */
export function queryError(code: ErrorCode, message: string, place?: GraphQLError): GraphQLError {
  const status = statusOf(code);
  // `spec` has yoga answer 200 to clients that accept only application/json, as GraphQL over HTTP asks.
  const extensions = { code, http: { status, spec: status === 400 } };
  return new GraphQLError(message, { source: place?.source, positions: place?.positions, extensions });
}
