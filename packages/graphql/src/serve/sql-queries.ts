import { runUserQuery } from "@forc-index/tables";
import { queryError } from "../query-error.ts";
import type { Call, ServiceParts } from "./service-parts.ts";

const MAX_REPLY_BYTES = 16 * 1024 * 1024;

/** Gives the JSON of the reply to a `select`. */
export async function answerSql(
  { limits, catalog, reader, budget, pace }: ServiceParts,
  call: Call,
  text: string,
): Promise<string> {
  const [indexer] = (await catalog.find(call)).indexers;
  if (!indexer) throw queryError("NOT_FOUND", "SQL is for one indexer.");
  const { namespace } = call;
  const maxBytes = Math.min(MAX_REPLY_BYTES, limits.maxReplyBytes, budget.maxBytes);
  const memory = budget.open(call);
  return await memory.run(async () => {
    memory.require(maxBytes);
    const rows = await pace(
      call,
      () => reader.connect(namespace, (pool) => runUserQuery(pool, { ...indexer, namespace, text, maxBytes })),
      (found) => found.reduce((sum, row) => sum + row.length, 0),
    );
    const reply = `{"data":[${rows.join(",")}]}`;
    memory.keep(reply.length, limits.sendTimeoutMs, call.disconnect);
    call.onFinished(memory.release);
    return reply;
  });
}
