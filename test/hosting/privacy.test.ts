import { createClient } from "graphql-ws";
import { afterAll, beforeAll, expect, test } from "vitest";
import WebSocket from "ws";
import { ledger } from "../indexing/ledger.ts";
import { startReplayNode } from "../replay/index.ts";
import { runCli } from "../support/cli.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { clientWith, paying, signIn } from "./tenants.ts";

let node;
let platform;
let owner;
let stranger;
const deploy = (identifier, rest) =>
  owner.deploy({ namespace: "acme", identifier }, JSON.stringify(makeBundle(ledger(), { identifier, ...rest })));
beforeAll(async () => {
  node = await startReplayNode({ blocks: paying(3) });
  platform = await startTestPlatform(node.url, { api: { servesSql: true, hosting: { signUp: "open" } } });
  [owner, stranger] = [await signIn(platform.url), await signIn(platform.url)];
  await Promise.all([deploy("secret", { private: true }), deploy("open")]);
  await Promise.all([platform.caughtUp("acme/secret"), platform.caughtUp("acme/open")]);
});
afterAll(() => Promise.all([platform.close(), node.close()]));

const send = (path, query, token, accept = "*/*") =>
  fetch(`${platform.url}/api/${path}`, {
    method: query ? "POST" : "GET",
    headers: { accept, "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
    body: query && JSON.stringify({ query }),
  });
const textOf = async (...request) => (await send(...request)).text();
const queryToken = () => owner.createToken({ name: "dapp", scope: "query", namespace: "acme" });

function subscribe(path, query, connectionParams) {
  const url = `${platform.url.replace("http", "ws")}/api/${path}`;
  return createClient({ url, webSocketImpl: WebSocket, retryAttempts: 0, connectionParams }).iterate({ query });
}

test("every route of a private indexer needs a token for its namespace", async () => {
  const { secret } = await queryToken();
  for (const [path, query] of [
    ["acme/secret", "{ Paid { nodes { amount } } }"],
    ["acme/secret", '{ __type(name: "Paid") { fields { name } } }'],
    ["acme/secret/v1/graphql", "{ Paid { amount } }"],
    ["graph/acme/secret", "{ paid { amount } }"],
    ["playground/acme/secret", "{ paid { amount } }"],
    ["sql/acme/secret", 'select amount from "Paid"'],
    ["acme/secret/export/Paid"],
  ]) {
    for (const token of [undefined, "fidx1_made-up", stranger.token])
      expect((await send(path, query, token)).status, path).toBe(401);
    for (const token of [secret, owner.token, platform.token])
      expect(await textOf(path, query, token), path).toContain("amount");
  }
  const fields = '{ __type(name: "Query") { fields { name } } }';
  expect(await textOf("acme", fields, "anything")).toBe('{"data":{"__type":{"fields":[{"name":"open"}]}}}');
  expect(await textOf("acme", fields, secret)).toContain("secret");
  expect(await textOf("acme/secret", undefined, undefined, "text/html")).not.toContain("Paid");
  await expect(clientWith(platform.url, secret).signOut()).rejects.toThrow("only for queries");
  const printed = await runCli([
    "query",
    "acme/secret",
    "{ Paid { totalCount } }",
    "--url",
    platform.url,
    "--token",
    secret,
  ]);
  expect(printed.stdout).toContain("3");
});

test("subscriptions need it too, and end when it is revoked", async () => {
  const { secret, token } = await queryToken();
  const query = "subscription { Paid(limit: 1) { amount } }";
  const socket = subscribe("acme/secret/v1/graphql", query, { headers: { Authorization: `Bearer ${secret}` } });
  expect((await socket.next()).value).toEqual({ data: { Paid: [{ amount: "1" }] } });
  await expect(subscribe("acme/secret/v1/graphql", query).next()).rejects.toMatchObject([
    { extensions: { code: "UNAUTHORIZED" } },
  ]);
  const events = await send("acme/secret", "subscription { Paid { cursor } }", secret, "text/event-stream");
  await owner.revokeToken(token.id);
  await Promise.all([expect(socket.next()).rejects.toBeDefined(), expect(events.text()).rejects.toThrow()]);
});

test("privacy starts at once and with no new rows, ends open subscriptions, and outlasts a rollback", async () => {
  const name = { namespace: "acme", identifier: "turned" };
  await deploy("turned");
  await deploy("turned", { tables: ["Paid"] });
  await platform.caughtUp("acme/turned");
  const events = await send("acme/turned", "subscription { Paid { cursor } }", undefined, "text/event-stream");
  expect(await deploy("turned", { tables: ["Paid"], private: true })).toMatchObject({
    outcome: "unchanged",
    warnings: [expect.stringContaining("now private")],
    indexer: { private: true },
  });
  expect(await events.text()).toContain("UNAUTHORIZED");
  await owner.rollback(name);
  await platform.caughtUp("acme/turned");
  expect((await send("acme/turned", "{ __typename }")).status).toBe(401);
});

test("a problem's detail is for members", async () => {
  await platform.sql`update forc_index.deployments set state = 'failed', problem = 'at db.internal:5432' where identifier = 'open'`;
  const problemFor = async (token) =>
    JSON.parse(await textOf("acme/open", "{ _meta { problem } }", token)).data._meta.problem;
  expect([await problemFor(), await problemFor(stranger.token)]).toEqual(
    Array(2).fill(expect.stringMatching(/^Indexing has met an error/)),
  );
  expect(await problemFor(owner.token)).toBe("at db.internal:5432");
  await eventually(async () =>
    expect(await (await send("health")).json()).toMatchObject({ client_status: "OK", database_status: "OK" }),
  );
});
