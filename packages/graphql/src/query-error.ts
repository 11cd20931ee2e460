import { GraphQLError } from "graphql";

/** Each `extensions.code` of our own, with its HTTP status. */
const STATUSES = {
  GRAPHQL_PARSE_FAILED: 400,
  GRAPHQL_VALIDATION_FAILED: 400,
  BAD_USER_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHORIZED: 401,
  NOT_FOUND: 404,
  BODY_TOO_LARGE: 413,
  RATE_LIMITED: 429,
  INTERNAL_SERVER_ERROR: 500,
  UNAVAILABLE: 503,
  TIMEOUT: 200,
  HEIGHT_NOT_REACHED: 200,
  HISTORY_NOT_KEPT: 200,
  DEPLOYMENT_CHANGED: 200,
} as const;

export type ErrorCode = keyof typeof STATUSES;

export function statusOf(code: ErrorCode): (typeof STATUSES)[ErrorCode] {
  return STATUSES[code];
}

const MAX_MESSAGE_LENGTH = 1000;
export const MAX_LOCATIONS = 10;

/** A message may quote input of any length. The cause is at one end or the other, so the middle goes. */
export function shortenMessage(message: string): string {
  if (message.length <= MAX_MESSAGE_LENGTH) return message;
  const kept = MAX_MESSAGE_LENGTH / 2;
  // Through bytes, since a slice would keep the whole text in memory, and may end in half of a character.
  return Buffer.from(`${message.slice(0, kept - 1)}…${message.slice(-kept)}`).toString();
}

/** An error that the client is told about. `place` says where in the query, as graphql's own errors do. */
export function queryError(
  code: ErrorCode,
  message: string,
  place?: Pick<GraphQLError, "source" | "positions">,
): GraphQLError {
  const status = statusOf(code);
  // `spec` has yoga answer 200 to clients that accept only application/json, as GraphQL over HTTP asks.
  const extensions = { code, http: { status, spec: status === 400 } };
  const positions = place?.positions?.slice(0, MAX_LOCATIONS);
  return new GraphQLError(shortenMessage(message), { source: place?.source, positions, extensions });
}
