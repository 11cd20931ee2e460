import { createJsonPoster, type HttpLimits, type PostOptions } from "../http/post-json.ts";
import { parseServiceUrl, type ServiceUrl } from "../http/service-url.ts";
import { asObject, type JsonObject } from "../reply-values.ts";
import { type FailureKind, SourceFailure } from "../source-failure.ts";

export interface NodeQuery {
  readonly query: string;
  readonly variables?: JsonObject;
  /** The node must have executed this block. */
  readonly requiredHeight?: number;
}

export interface NodeClient {
  /** A sentence about a failure that names the node and none of its secrets. */
  explain(failure: SourceFailure): string;
  /** The reply's data, only if it came with no error at all. @throws SourceFailure */
  query(query: NodeQuery, options: PostOptions): Promise<JsonObject>;
}

const MAX_ERROR_LENGTH = 300;

const ERROR_KINDS: readonly (readonly [RegExp, FailureKind])[] = [
  [/required fuel block height/i, "lagging"],
  [/too complex|complexity/i, "too-large"],
  [/rate limit|too many requests/i, "rate-limited"],
  [/timed out|timeout/i, "timed-out"],
];

export const DEFAULT_NODE = "http://127.0.0.1:4000";

/** Takes a node's address with or without its scheme and /v1/graphql. */
export function parseNodeUrl(text: string): ServiceUrl {
  const service = parseServiceUrl(text, "a Fuel node");
  const path = service.url.pathname.replace(/\/+$/, "");
  service.url.pathname = /.\/graphql$/.test(path)
    ? path
    : `${path.replace(/(\/v1(\/playground)?|\/graphql)$/, "")}/v1/graphql`;
  return service;
}

export function createNodeClient(url: string, limits: HttpLimits): NodeClient {
  const service = parseNodeUrl(url);
  const post = createJsonPoster(service, limits);
  return {
    explain: (failure) => `The node at ${service.origin} ${failure.message.replace(/\.$/, "")}.`,
    async query({ query, variables, requiredHeight }, options) {
      const extensions = requiredHeight === undefined ? undefined : { required_fuel_block_height: requiredHeight };
      const reply = asObject(await post(JSON.stringify({ query, variables, extensions }), options), "the body");
      const [error] = [reply.errors ?? []].flat() as (JsonObject | null)[];
      if (error === undefined) return asObject(reply.data, "the data");
      const message = typeof error?.message === "string" ? error.message : JSON.stringify(error);
      const kind = ERROR_KINDS.find(([pattern]) => pattern.test(message))?.[1] ?? "bad-reply";
      const shown = service
        .redact(message)
        .slice(0, MAX_ERROR_LENGTH)
        .replace(/[\p{Cc}\p{Cs}]+/gu, " ");
      throw new SourceFailure(kind, `${kind === "lagging" ? "is behind" : "answered"}: ${shown}`);
    },
  };
}
