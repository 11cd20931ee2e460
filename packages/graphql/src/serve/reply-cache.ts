import { selectLastCommits } from "@forc-index/registry";
import type { ExecutionResult } from "graphql";
import { LRUCache } from "lru-cache";
import type { ServedEndpoint } from "./catalog.ts";
import type { RequestParameters } from "./documents.ts";
import type { Reader } from "./reader.ts";

export interface Reply {
  readonly result: ExecutionResult;
  /** Of its JSON, and of its objects. */
  readonly bytes: number;
  readonly memoryBytes: number;
}

export interface CacheLookup {
  readonly found?: Reply;
  /** For a reply that depends on nothing but rows, and was read after the lookup. */
  store(reply: Reply): void;
}

export type LookUpReply = (
  reader: Reader,
  namespace: string,
  endpoint: ServedEndpoint,
  parameters: RequestParameters,
) => Promise<CacheLookup>;

const CACHED_BYTES = 32 * 1024 * 1024;
const MAX_KEY_LENGTH = 16 * 1024;
const MAX_REPLY_BYTES = 512 * 1024;
const ENTRY_BYTES = 200;

const texts = new WeakMap<ExecutionResult, string>();

export const printResult = (result: ExecutionResult): string => texts.get(result) ?? JSON.stringify(result);

/**
 * A dapp's visitors all ask the same between two blocks. A kept reply is never stale: Postgres is asked, after the
 * request has come, whether anything was committed since. All the requests of one moment share that statement.
 */
export function createReplyCache(): LookUpReply {
  const entries = new LRUCache<string, { readonly commits?: unknown; readonly reply?: Reply }>({
    maxSize: CACHED_BYTES,
    sizeCalculation: ({ reply }, key) => ENTRY_BYTES + 2 * (key.length + (reply?.memoryBytes ?? 0)),
  });
  return async (reader, namespace, endpoint, { query, operationName, variables }) => {
    const key = `${endpoint.key} ${JSON.stringify([operationName, variables])} ${query}`;
    if (key.length > MAX_KEY_LENGTH) return { store() {} };
    // Only a query that has come before is worth the extra statement.
    if (!entries.has(key))
      return { store: ({ memoryBytes }) => void (memoryBytes <= MAX_REPLY_BYTES && entries.set(key, {})) };
    const ids = endpoint.indexers.map(({ deploymentId }) => deploymentId);
    const [commits] = (await reader.firstRow(namespace, selectLastCommits(ids))) ?? [];
    const known = entries.get(key);
    return {
      found: known?.commits === commits ? known?.reply : undefined,
      store(reply): void {
        if (reply.memoryBytes > MAX_REPLY_BYTES) return void entries.delete(key);
        texts.set(reply.result, JSON.stringify(reply.result));
        entries.set(key, { commits, reply });
      },
    };
  };
}
