import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { createNodeSource } from "@forc-index/chain";

export function post(url, body) {
  return new Promise((resolve, reject) => {
    request(url, { method: "POST", headers: { "content-type": "application/json" } }, resolve)
      .on("error", reject)
      .end(body);
  });
}

/** The bodies of the requests that our client makes for a range, noted by a relay. */
export async function recordRequests(nodeUrl, height) {
  const bodies = [];
  const relay = createServer(async (incoming, outgoing) => {
    const body = await buffer(incoming);
    bodies.push(body);
    (await post(nodeUrl, body)).pipe(outgoing);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const source = createNodeSource({ urls: [`http://127.0.0.1:${relay.address().port}`] });
  const { signal } = new AbortController();
  for await (const _ of source.blocks({ from: 0, to: height }, { anchor: await source.head([], signal), signal }));
  relay.close();
  return bodies;
}

/** The query that our pages settle on, once the client has seen which receipts the chain has. */
export async function settledPageQuery(nodeUrl) {
  const queries = (await recordRequests(nodeUrl, 200)).map((body) => JSON.parse(body).query);
  return queries.findLast((query) => query.includes("blocks("));
}
