import type { Context } from "hono";
import { html } from "hono/html";

// GraphiQL's editor sets styles inline, embeds its fonts and runs workers.
const POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; worker-src 'self' blob:";

export function wantsGraphiQL({ req }: Context): boolean {
  return req.method === "GET" && (req.header("accept")?.includes("text/html") ?? false);
}

/** It opens on the URL's own `query`, if there is one, so that a query can be shared as a link. */
export function renderGraphiQL(context: Context, title: string, firstQuery: string): Response | Promise<Response> {
  const page = html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title} · forc-index</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="/assets/graphiql.css">
  </head>
  <body>
    <div id="graphiql" data-endpoint="${context.req.path}" data-query="${context.req.query("query") ?? firstQuery}"></div>
    <script type="module" src="/assets/graphiql.js"></script>
  </body>
</html>
`;
  return context.html(page, 200, { "content-security-policy": POLICY, vary: "accept" });
}
