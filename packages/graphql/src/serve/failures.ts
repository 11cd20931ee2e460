import { describeError, UserError } from "@forc-index/errors";
import { GraphQLError } from "graphql";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";

/** A deployment was removed or replaced while a request was using it. The request starts again. */
export class DeploymentGoneError extends Error {}

function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

export function isDeploymentGone(error: unknown): boolean {
  // No such table, or no such schema.
  return error instanceof DeploymentGoneError || codeOf(error) === "42P01" || codeOf(error) === "3F000";
}

/** Postgres cannot be reached, is shutting down or starting, or has run out of something. */
function isOutage(error: unknown): boolean {
  return /^(08...|53...|57P0.|E[A-Z_]+|CONNECT.*|QUEUE_TIMEOUT)$/.test(codeOf(error)) && !/^ERR_/.test(codeOf(error));
}

/** Whether the primary may well answer. A replica cancels a query that is in the way of its replay. */
export function isReplicaFault(error: unknown): boolean {
  return isOutage(error) || /^40(001|P01)$/.test(codeOf(error));
}

export function isTemporary(error: unknown): boolean {
  const isBusy = error instanceof GraphQLError && error.extensions.code === "UNAVAILABLE";
  return isBusy || isOutage(error) || isDeploymentGone(error);
}

export function timeoutError({ statementTimeoutMs }: QueryLimits): GraphQLError {
  const hint = "Narrow it, or add the fields that it filters and sorts on to `indexes` in Forc.toml.";
  return queryError("TIMEOUT", `The query took longer than ${statementTimeoutMs} ms. ${hint}`);
}

/** What a client is told of anything thrown. What is not its business goes to `report` instead. */
export function explainFailure(error: unknown, limits: QueryLimits, report: (error: unknown) => void): GraphQLError[] {
  if (error instanceof GraphQLError) {
    return [error.extensions.code ? error : queryError("BAD_USER_INPUT", error.message, error)];
  }
  if (error instanceof AggregateError && error.errors[0] instanceof GraphQLError) return error.errors;
  if (error instanceof UserError) return [queryError("BAD_USER_INPUT", describeError(error))];
  const code = codeOf(error);
  if (code === "57014" && describeError(error).includes("user request"))
    return [queryError("UNAVAILABLE", "The query was cancelled, as it is when a deployment goes live. Try again.")];
  if (code === "57014") return [timeoutError(limits)];
  // A value or a statement beyond what Postgres takes.
  if (/^(22|54)...$/.test(code)) return [queryError("BAD_USER_INPUT", `Postgres refused: ${describeError(error)}.`)];
  report(error);
  if (isOutage(error) || isDeploymentGone(error)) {
    return [queryError("UNAVAILABLE", "The database cannot answer just now. Try again shortly.")];
  }
  return [queryError("INTERNAL_SERVER_ERROR", "The service failed to answer. Its log says why.")];
}
