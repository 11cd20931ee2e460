import { createProtocol, type ErrorCode, type QueryService, unmarkNumbers } from "@forc-index/graphql";
import { createEventStream } from "./event-stream.ts";
import { renderGraphiQL, wantsGraphiQL } from "./graphiql-page.ts";
import { type Answer, CORS } from "./http-call.ts";

/** The oldest clients of the original Fuel indexer send a `params` key, which it never read. */
function withoutParams(body: string | undefined): string | undefined {
  if (!body?.includes('"params"')) return body;
  try {
    return JSON.stringify({ ...JSON.parse(body), params: undefined });
  } catch {
    return body;
  }
}

/** GraphQL over HTTP and server-sent events. With `withOriginal`, the original Fuel indexer's queries too. */
export function answerGraphQL(service: QueryService, withOriginal = false): Answer {
  const protocol = createProtocol();
  const execute = withOriginal ? service.executeEither : service.execute;
  return async ({ context, call: plainCall, readBody, end, fail }) => {
    const { req } = context;
    if (wantsGraphiQL(context)) {
      const title = [plainCall.namespace, plainCall.identifier].filter(Boolean).join("/");
      return renderGraphiQL(context, title, await service.firstQuery(plainCall));
    }
    const events = createEventStream(end);
    const call = { ...plainCall, drained: events.drained };
    const given = req.method === "POST" ? await readBody() : undefined;
    const request = {
      url: req.url,
      method: req.method,
      accept: req.header("accept"),
      contentType: req.header("content-type"),
      body: withOriginal ? withoutParams(given) : given,
    };
    const { status, headers, body } = await protocol(request, async (parameters) => {
      const result = await execute(call, parameters);
      if ("errors" in result) fail(result.errors?.[0]?.extensions.code as ErrorCode);
      return result;
    });
    if (typeof body === "string") {
      end();
      return new Response(withOriginal ? unmarkNumbers(body) : body, {
        status,
        headers: { ...headers, ...CORS, vary: "accept" },
      });
    }
    // nginx would otherwise hold events back until it has a buffer full.
    return new Response(events.open(body), { status, headers: { ...headers, ...CORS, "x-accel-buffering": "no" } });
  };
}
