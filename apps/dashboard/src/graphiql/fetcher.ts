import type { GraphiQLProps } from "graphiql";
import { getOperationAST, parse } from "graphql";
import { createClient } from "graphql-sse";

type Fetcher = NonNullable<GraphiQLProps["fetcher"]>;

function isSubscription(query: string, operationName: string | undefined): boolean {
  try {
    return getOperationAST(parse(query), operationName)?.operation === "subscription";
  } catch {
    // The service explains the syntax error.
    return false;
  }
}

/** Queries by POST, and subscriptions over SSE. */
export function createFetcher(url: string): Fetcher {
  return async ({ query, variables, operationName: name }, options) => {
    const request = { query, variables, operationName: name ?? undefined };
    const headers: Record<string, string> = options?.headers ?? {};
    if (isSubscription(query, request.operationName)) {
      // Connecting again unasked would repeat or skip rows, since the request names no newer cursor.
      return createClient({ url, headers, retryAttempts: 0 }).iterate(request);
    }
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json", accept: "application/json", ...headers },
      body: JSON.stringify(request),
    });
    return response.json();
  };
}
