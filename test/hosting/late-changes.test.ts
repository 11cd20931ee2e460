import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { deriveStoredModel, planUpload } from "@forc-index/api/plan-upload";
import { expect, onTestFinished, test } from "vitest";
import { ledger } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { clientWith, makeWallet, outcomes, paying, signIn, startHosted } from "./tenants.ts";

const bundleFor = (namespace, identifier = "app") => makeBundle(ledger(), { namespace, identifier });

/** Sends all of a request but its last byte. */
async function stall(url, token, method, path, body) {
  const bytes = Buffer.from(JSON.stringify(body));
  const headers = { authorization: `Bearer ${token}`, "content-length": bytes.length };
  const sending = request(url + path, { method, headers, agent: false });
  const reply = once(sending, "response").then(async ([got]) => ({ status: got.statusCode, body: await json(got) }));
  reply.catch(() => {});
  onTestFinished(() => sending.destroy());
  await new Promise((sent) => sending.write(bytes.subarray(0, -1), sent));
  return {
    reply,
    finish() {
      sending.end(bytes.subarray(-1));
      return reply;
    },
  };
}

/** The first check of a request notes that its token was used. */
const passedFirstCheck = (sql, { id }) =>
  eventually(async () =>
    expect(await sql`select from forc_index.tokens where id = ${id} and last_used_at is not null`).toHaveLength(1),
  );

const waitingForLocks = (sql, count) =>
  eventually(async () =>
    expect(
      await sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
    ).toHaveLength(count),
  );

/** A second owner of a new namespace, with an unused token, and each way to take its rights away. */
async function addOwner({ url, operator }, owner, namespace) {
  const other = await signIn(url);
  await owner.claimNamespace(namespace);
  await owner.setMember(namespace, other.address, "owner");
  const { secret, token } = await other.createToken({ name: "other" });
  const takeAway = {
    revoke: () => other.revokeToken(token.id),
    "sign-out": () => clientWith(url, secret).signOut(),
    remove: () => owner.removeMember(namespace, other.address),
    demote: () => owner.setMember(namespace, other.address, "member"),
    suspend: () => operator.setAccount(other.address, { suspended: true }),
    release: () => owner.releaseNamespace(namespace),
  };
  return { secret, token, takeAway };
}

test("every route that changes anything refuses a token that ended while the request waited", async () => {
  const { url, platform, operator } = await startHosted();
  const { sql } = platform;
  const owner = await signIn(url);
  await owner.deployLedger("acme/app");
  const values = { namespace: "acme", identifier: "app", address: owner.address, id: (await owner.me()).token.id };
  const bodies = { deployIndexer: bundleFor("acme"), createToken: { name: "lasting" } };
  const { paths } = await (await fetch(`${url}/v1/openapi.json`)).json();
  const changes = Object.entries(paths)
    .flatMap(([path, methods]) => Object.entries(methods).map(([method, route]) => ({ path, method, ...route })))
    .filter(({ method, security }) => method !== "get" && security.length > 0);
  expect(changes.map(({ operationId }) => operationId)).toContain("removeIndexer");

  await platform.restartWorker(async () => {
    for (const { path, method, operationId } of changes) {
      // The operator's token passes every rule.
      const { secret, token } = await operator.createToken({ name: operationId });
      let reply;
      await sql.begin(async (blocker) => {
        for (const subject of ["forc-index tokens of null", "forc-index namespace acme"]) {
          await blocker`select pg_advisory_xact_lock(hashtextextended(${subject}, 0))`;
        }
        reply = fetch(url + path.replace(/{(\w+)}/g, (_, name) => values[name]), {
          method: method.toUpperCase(),
          headers: { authorization: `Bearer ${secret}` },
          body: JSON.stringify(bodies[operationId] ?? {}),
        });
        await waitingForLocks(sql, 1);
        await blocker`update forc_index.tokens set expires_at = clock_timestamp() where id = ${token.id}`;
      });
      expect((await reply).status, operationId).toBe(401);
    }
  });
});

test("a body that ends after its sender lost the right changes nothing", async () => {
  const hosted = await startHosted();
  const { url, platform } = hosted;
  const owner = await signIn(url);
  const friend = makeWallet().address;
  const statuses = { revoke: 401, remove: 403, demote: 403, suspend: 403, release: 404 };
  for (const [way, status] of Object.entries(statuses)) {
    const { secret, token, takeAway } = await addOwner(hosted, owner, way);
    const stalled = [await stall(url, secret, "PUT", `/v1/namespaces/${way}/members/${friend}`, { role: "owner" })];
    if (way !== "demote" && way !== "release") {
      stalled.push(
        await stall(url, secret, "POST", "/v1/tokens", { name: "lasting", namespace: way }),
        await stall(url, secret, "POST", `/v1/indexers/${way}/app/deployments`, bundleFor(way)),
      );
    }
    await passedFirstCheck(platform.sql, token);
    await takeAway[way]();
    for (const { finish } of stalled) expect((await finish()).status, way).toBe(status);
  }
  expect(await platform.sql`select from forc_index.members where address = ${friend}`).toEqual([]);
  expect(await platform.sql`select from forc_index.tokens where name = 'lasting'`).toEqual([]);
  expect(await platform.sql`select from forc_index.deployments`).toEqual([]);
});

test("a deploy whose token is revoked while it is with the planner, or queued for it, is refused", async () => {
  const planning = [];
  const planner = {
    deriveStoredModel,
    planUpload: (text) => new Promise((resolve) => planning.push(() => resolve(planUpload(text)))),
  };
  const { platform } = await startService(paying(1), { api: { planner, hosting: { signUp: "open" } } });
  const owner = await signIn(platform.url);
  const { secret, token } = await owner.createToken({ name: "ci", namespace: "acme" });
  const deploys = outcomes(["a", "b"].map((name) => clientWith(platform.url, secret).deployLedger(`acme/${name}`)));
  await eventually(async () => expect(planning).toHaveLength(1));

  await owner.claimNamespace("meanwhile");
  await owner.revokeToken(token.id);
  planning[0]();
  expect(await deploys).toEqual([401, 401]);
  expect(planning).toHaveLength(1);
  expect((await owner.list()).indexers).toEqual([]);
});

test("taking a right away waits for a change that has passed its check", async () => {
  const hosted = await startHosted();
  const { url, platform } = hosted;
  const { sql } = platform;
  const owner = await signIn(url);
  await platform.restartWorker(async () => {
    for (const way of ["revoke", "sign-out", "remove", "demote", "suspend", "release"]) {
      const { secret, takeAway } = await addOwner(hosted, owner, way);
      let deploy;
      let taken;
      await sql.begin(async (blocker) => {
        await blocker`lock table forc_index.deployment_contracts in share mode`;
        deploy = outcomes([clientWith(url, secret).deployLedger(`${way}/app`)]);
        await waitingForLocks(sql, 1);
        taken = outcomes([takeAway[way]()]);
        await waitingForLocks(sql, 2);
      });
      expect([await deploy, await taken], way).toEqual([["ok"], [way === "release" ? 409 : "ok"]]);
    }
  });
});

test("a stalled upload holds up none of its account's changes", async () => {
  const { url, platform } = await startHosted();
  const owner = await signIn(url);
  const { secret, token } = await owner.createToken({ name: "ci", namespace: "acme" });
  const slow = await stall(url, secret, "POST", "/v1/indexers/acme/slow/deployments", bundleFor("acme", "slow"));
  await passedFirstCheck(platform.sql, token);

  await owner.deployLedger("acme/app");
  await owner.remove({ namespace: "acme", identifier: "app" });
  expect((await slow.finish()).status).toBe(201);
});

test("a request that does not arrive whole in time is refused with the cause", async () => {
  const { platform } = await startService(paying(1), { api: { requestDeadlineMs: 500 } });
  const stalled = await Promise.all(
    ["/v1/tokens", "/v1/auth/sign-in", "/v1/indexers/acme/app/deployments"].map((path) =>
      stall(platform.url, platform.token, "POST", path, { name: "late" }),
    ),
  );
  for (const { reply } of stalled) {
    expect(await reply).toMatchObject({ status: 408, body: { error: { message: expect.stringContaining("0.5 s") } } });
  }
  expect((await fetch(`${platform.url}/${"x".repeat(20_000)}`)).status).toBe(431);
});
