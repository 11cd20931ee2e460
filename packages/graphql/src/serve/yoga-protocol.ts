import { type ExecutionResult, GraphQLError } from "graphql";
import { createYoga, type Plugin } from "graphql-yoga";
import { shortenMessage } from "../query-error.ts";
import type { RequestParameters } from "./documents.ts";
import type { Result } from "./query-service.ts";

export interface HttpRequest {
  readonly url: string;
  readonly method: string;
  readonly accept: string | undefined;
  readonly contentType: string | undefined;
  readonly body: string | undefined;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: Record<string, string>;
  /** In pieces for server-sent events. */
  readonly body: string | AsyncIterable<Uint8Array>;
}

interface Context {
  readonly execute: (parameters: RequestParameters) => Promise<Result>;
}

export type Protocol = (request: HttpRequest, execute: Context["execute"]) => Promise<HttpReply>;

/**
 * GraphQL over HTTP and over SSE. yoga reads the parameters and negotiates and writes the reply. The step between is
 * ours, since the schema differs from one request to the next and needs no resolvers.
 */
export function createYogaProtocol(): Protocol {
  const executeOurselves: Plugin<Context, Context> = {
    onParams({ params, setParamsHandler, context }): void {
      if (typeof (params?.operationName ?? "") !== "string") {
        const extensions = { code: "BAD_REQUEST", http: { status: 400 } };
        throw new GraphQLError('"operationName" must be a string.', { extensions });
      }
      setParamsHandler(() => context.execute(params) as Promise<ExecutionResult>);
    },
    onResultProcess({ result }): void {
      // yoga's own errors quote the request too.
      for (const error of ("errors" in result && result.errors) || []) error.message = shortenMessage(error.message);
    },
  };
  const yoga = createYoga<Context>({
    plugins: [executeOurselves],
    graphqlEndpoint: "/graphql",
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: false,
    multipart: false,
    parserAndValidationCache: false,
    maxRequestBodySize: false,
  });

  return async ({ url, method, accept = "*/*", contentType = "", body }, execute) => {
    // Given a free choice, as by curl, yoga would answer a subscription in multipart.
    const headers = {
      accept: accept === "*/*" ? "application/json, text/event-stream" : accept,
      "content-type": contentType,
    };
    // The caller has done the routing.
    const search = url.includes("?") ? url.slice(url.indexOf("?")) : "";
    const request = new yoga.fetchAPI.Request(`http://localhost/graphql${search}`, { method, headers, body });
    const response = await yoga.handle(request, { execute } as Parameters<typeof yoga.handle>[1]);
    const replyHeaders = Object.fromEntries([...response.headers].map(([name, value]) => [name.toLowerCase(), value]));
    // The caller may yet change the text.
    delete replyHeaders["content-length"];
    const isStream = /^(text\/event-stream|multipart\/)/.test(replyHeaders["content-type"] ?? "");
    const replyBody = isStream ? (response.body as AsyncIterable<Uint8Array>) : await response.text();
    return { status: response.status, headers: replyHeaders, body: replyBody };
  };
}
