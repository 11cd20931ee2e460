import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

export const deployment = (fields) => ({
  id: "2",
  role: "live",
  status: "SYNCING",
  problem: null,
  caughtUp: false,
  network: "local",
  startBlock: 1,
  endBlock: null,
  indexedHeight: 50,
  chainHeight: 100,
  rows: { Swap: 1200 },
  undecoded: 0,
  createdAt: "2026-01-01T00:00:00.000Z",
  ...fields,
});

export const indexer = (...deployments) => ({
  namespace: "acme",
  identifier: "amm",
  path: "/api/acme/amm",
  deployments,
});

/**
 * Answers each request with the next reply, and then with the last, for what a real service cannot be made to do on
 * cue. A reply is JSON, or a function of the response.
 */
export async function startScriptedService(...replies) {
  const requests = [];
  const server = createServer((request, response) => {
    const reply = replies[Math.min(requests.length, replies.length - 1)];
    requests.push(request);
    request
      .resume()
      .on("end", () => (typeof reply === "function" ? reply(response) : response.end(JSON.stringify(reply))));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
