import { UserError } from "@forc-index/errors";
import { bearerHeaders } from "@forc-index/sdk/management";
import { storedToken } from "../session/session.ts";

const TIMEOUT_MS = 45_000;

/** A query's data, from an indexer's API. */
export async function ask<Data>(path: string, query: string): Promise<Data> {
  const reply: { data?: Data; errors?: { message: string }[] } | undefined = await fetch(path, {
    method: "POST",
    headers: { "content-type": "application/json", accept: "application/json", ...bearerHeaders(storedToken.get()) },
    body: JSON.stringify({ query }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  })
    .then((response) => response.json())
    .catch(() => undefined);
  if (reply?.errors?.[0]) throw new UserError(reply.errors[0].message);
  if (!reply?.data) throw new UserError("The service did not answer the query.", "Check that it is running.");
  return reply.data;
}
