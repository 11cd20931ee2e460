import { startApi } from "@forc-index/api";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { ledger } from "../indexing/ledger.ts";
import { makeBundle } from "../support/service-client.ts";
import { makeWallet, signIn, startHosted } from "./tenants.ts";

/** Every route must refuse strangers, unless it is listed here. */
const OPEN = [
  /^GET \/(health|api\/health|ready|metrics)$/,
  /^ALL \/api(\/graph)?\/:namespace(\/:identifier(\/v1\/graphql)?)?\/?$/,
  /^ALL \/api\/((sql|playground)\/:namespace\/:identifier|:namespace\/:identifier\/export\/:table)\/?$/,
  /^GET \/(|new|tokens|accounts|operations|namespaces\/\*|indexers\/\*|docs\/\*|\*|assets\/:name)$/,
  /^GET \/v1\/(service|openapi\.json)$/,
  /^POST \/v1\/auth\/(challenges|sign-in)$/,
  // The timer around the management routes.
  /^ALL \/v1\/\*$/,
];
/** These take any valid token, and answer only with what is its bearer's. */
const OWN = ["GET /v1/me", "GET /v1/networks", "GET /v1/namespaces", "GET /v1/indexers"];
const OWN_ACCOUNT = ["GET /v1/tokens"];

test("every route that the router has refuses all who have no right to it", async () => {
  const { platform, operator } = await startHosted();
  // A second API, so that nothing can depend on the memory of the one that issued or revoked a token.
  const api = await startApi({
    databaseUrl: platform.databaseUrl,
    host: "127.0.0.1",
    port: 0,
    adminTokens: [],
    hosting: { requestsPerSecond: 10_000 },
    logger: pino({ level: "silent" }),
  });
  onTestFinished(api.stop);

  const [owner, stranger, formerMember, suspended] = await Promise.all([1, 2, 3, 4].map(() => signIn(platform.url)));
  for (const startBlock of [1, 2]) {
    await owner.deployLedger("victim/app", { startBlock });
    await platform.caughtUp("victim/app");
  }
  await stranger.deployLedger("stranger/app");
  const [kept, revoked, expired] = await Promise.all(["victim's", "b", "c"].map((name) => owner.createToken({ name })));
  const elsewhere = await owner.createToken({ name: "d", namespace: "elsewhere" });
  const operatorsElsewhere = await operator.createToken({ name: "e", namespace: "elsewhere" });
  for (const { address } of [formerMember, suspended]) await owner.setMember("victim", address, "owner");

  const values = { namespace: "victim", identifier: "app", address: owner.address, id: kept.token.id };
  const bodies = {
    deployments: makeBundle(ledger(), { namespace: "victim" }),
    tokens: { name: "x", namespace: "victim" },
  };
  async function call({ method, path }, token) {
    const filled = path.replace(/:(\w+)/g, (_, name) => values[name]);
    const response = await fetch(`http://127.0.0.1:${api.port}${filled}`, {
      method: method === "ALL" ? "POST" : method,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      body: method === "GET" ? undefined : JSON.stringify(bodies[path.split("/").at(-1)] ?? {}),
    });
    return { status: response.status, text: await response.text() };
  }
  for (const token of [revoked.secret, expired.secret, formerMember.token, suspended.token]) {
    expect(await call({ method: "GET", path: "/v1/indexers/victim/app" }, token)).toMatchObject({ status: 200 });
  }
  await owner.revokeToken(revoked.token.id);
  await platform.sql`update forc_index.tokens set expires_at = now() where id = ${expired.token.id}`;
  await owner.removeMember("victim", formerMember.address);
  await operator.setAccount(suspended.address, { suspended: true });

  const holdings = async () => {
    const { members, quotas } = await owner.namespace("victim");
    return { members, quotas, indexers: await owner.list(), tokens: (await owner.tokens()).tokens.map(({ id }) => id) };
  };
  const before = await holdings();
  const nameOf = ({ method, path }) => `${method} ${path}`;
  const guarded = api.routes.filter((route) => !OPEN.some((open) => open.test(nameOf(route))));
  expect(guarded.map(nameOf)).toContain("POST /v1/indexers/:namespace/:identifier/deployments");

  for (const route of guarded) {
    const name = nameOf(route);
    for (const token of [undefined, "made-up", revoked.secret, expired.secret]) {
      expect((await call(route, token)).status, name).toBe(401);
    }
    expect((await call(route, suspended.token)).status, name).toBe(403);
    // It would only revoke the caller's own token.
    if (name === "POST /v1/auth/sign-out") continue;

    for (const token of [stranger.token, formerMember.token, elsewhere.secret, operatorsElsewhere.secret]) {
      const { status, text } = await call(route, token);
      const isAccount = token === stranger.token || token === formerMember.token;
      if (OWN.includes(name) || (isAccount && OWN_ACCOUNT.includes(name))) {
        expect({ status, text }, name).toEqual({ status: 200, text: expect.not.stringContaining("victim") });
      } else expect(status, name).toBe(isAccount && name === "DELETE /v1/tokens/:id" ? 404 : 403);
    }
  }
  expect(await holdings()).toEqual(before);

  const { paths } = JSON.parse((await call({ method: "GET", path: "/v1/openapi.json" })).text);
  const described = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { security }]) => ({
      name: nameOf({ method: method.toUpperCase(), path: path.replace(/{(\w+)}/g, ":$1") }),
      needsToken: security.length > 0,
    })),
  );
  expect(
    described
      .filter(({ needsToken }) => needsToken)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(guarded.map(nameOf).sort());
  expect(paths["/v1/tokens"].post.requestBody.content["application/json"].schema).toMatchObject({
    required: ["name"],
    properties: { name: { type: "string", maxLength: 100 } },
  });
});

test("a member manages indexers, an owner members, and only the operator quotas", async () => {
  const { url } = await startHosted();
  const [owner, member] = [await signIn(url), await signIn(url)];
  await owner.deployLedger("acme/app");
  await owner.setMember("acme", member.address);
  const refused = { status: 403 };

  await member.deployLedger("acme/other");
  await member.stop({ namespace: "acme", identifier: "app" });
  expect((await member.me()).namespaces).toEqual([{ name: "acme", role: "member" }]);
  await expect(member.setMember("acme", member.address, "owner")).rejects.toMatchObject(refused);
  await expect(member.setMember("acme", makeWallet().address)).rejects.toMatchObject(refused);
  await expect(member.removeMember("acme", owner.address)).rejects.toMatchObject(refused);
  await expect(member.releaseNamespace("acme")).rejects.toMatchObject(refused);
  await expect(owner.setQuotas("acme", { indexers: 1000 })).rejects.toMatchObject(refused);
  await expect(owner.removeMember("acme", owner.address)).rejects.toThrow("last owner");
  await expect(owner.setMember("acme", owner.address, "member")).rejects.toThrow("last owner");
  await expect(owner.releaseNamespace("acme")).rejects.toThrow("still has indexers");

  await member.removeMember("acme", member.address);
  expect((await owner.namespace("acme")).members).toEqual([{ address: owner.address, role: "owner" }]);
});
