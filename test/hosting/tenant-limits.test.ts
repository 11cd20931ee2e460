import { startApi } from "@forc-index/api";
import { checkServer } from "@forc-index/postgres";
import { defaultQuotas } from "@forc-index/registry";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock } from "../replay/index.ts";
import { runCli } from "../support/cli.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { clientWith, makeWallet, signIn, startHosted } from "./tenants.ts";

const app = { namespace: "acme", identifier: "app" };
const isHeld = (platform, name, cause) =>
  eventually(async () =>
    expect(await platform.deployments(name)).toMatchObject([
      { status: "STOPPED", problem: expect.stringContaining(cause) },
    ]),
  );

test("a namespace counts against whoever made it, and a release forgets no lowered quota and no use", async () => {
  const { url, platform, operator } = await startHosted({ namespacesPerAccount: 1 });
  const [maker, other] = await Promise.all([signIn(url), signIn(url)]);
  await maker.claimNamespace("acme");
  await maker.setMember("acme", other.address, "owner");
  await maker.setMember("acme", maker.address, "member");
  await other.claimNamespace("other");
  await expect(maker.claimNamespace("more")).rejects.toThrow("quota of 1 namespaces");

  await operator.setQuotas("acme", { handlerMsPerDay: 500, indexers: 5000 });
  await maker.deployLedger("acme/app");
  await platform.sql`update forc_index.deployments set handler_ms = 600`;
  await maker.remove(app);
  await other.releaseNamespace("acme");
  await maker.claimNamespace("acme");
  const kept = { quotas: { handlerMsPerDay: 500, indexers: defaultQuotas.indexers }, usage: { handlerMsPerDay: 600 } };
  await eventually(async () => expect(await maker.namespace("acme")).toMatchObject(kept));
  const bundle = withHandlers(makeBundle(ledger()), TOTAL, "on.Paid(() => {});");
  await expect(maker.deploy(app, JSON.stringify(bundle))).rejects.toThrow("handler time");
});

test("logs, children and tables count; and members see their traffic, and the operator the heaviest", async () => {
  const { url, platform, operator } = await startHosted({ quotas: { ...defaultQuotas, contracts: 50 } });
  const owner = await signIn(url);
  const handlers = `on.Paid(({ event }) => {
    for (let line = 0; line < 100; line++) console.log(Array.from({ length: 20 }, (_, part) => hashId(event.amount, line, part)).join(""));
    for (let child = 0; child < 20; child++) contracts.contract0.register("0x" + String(event.amount * 100n + BigInt(child)).padStart(64, "0"));
  });`;
  await owner.deploy(app, JSON.stringify(withHandlers(makeBundle(ledger(), { tables: [] }), TOTAL, handlers)));
  await isHeld(platform, "acme/app", "quota of 50 contracts");
  const { usage } = await owner.namespace("acme");
  expect(usage).toMatchObject({ contracts: 61, tables: 3 });
  expect(usage.storageBytes).toBeGreaterThan(300 * 20 * 64);

  await operator.setQuotas("acme", { tables: 4 });
  await expect(owner.deployLedger("acme/more")).rejects.toThrow(/tables, and its quota is 4/);
  expect((await owner.list()).indexers).toHaveLength(1);

  for (const query of ["{ __typename }", "{ __typename }", "{ nothing }"])
    await platform.query("acme/app", query).catch(() => {});
  await eventually(async () => {
    const { hours } = await owner.traffic("acme");
    expect(["queries", "errors"].map((key) => hours.reduce((sum, hour) => sum + hour[key], 0))).toEqual([3, 1]);
  });
  expect(await operator.operations()).toMatchObject({
    networks: [{ name: "local", height: 3, deployments: { HELD: 1 } }],
    workers: [{ name: expect.stringContaining(String(process.pid)), problem: null }],
    heaviest: [{ name: "acme" }],
  });
});

test("a backfill waits once its namespace has had a day's history fetched, and the tip goes on", async () => {
  const quotas = { ...defaultQuotas, historyBytesPerDay: 1000 };
  const { node, platform } = await startService(
    {
      blocks: (height) => makeBlock(height, height % 1000 === 0 && height > 0 ? [payment(height)] : []),
      height: 9_999_999,
    },
    { api: { hosting: { signUp: "open", quotas } }, worker: { quotas } },
  );
  const owner = await signIn(platform.url);
  await owner.deployLedger("acme/tip", { startBlock: 9_999_990 });
  await owner.deployLedger("acme/app");
  await isHeld(platform, "acme/app", "fetched history");
  node.setHeight(10_000_000);
  await platform.caughtUp("acme/tip", 10_000_000);
  expect(await amountsOf(platform, "acme/tip")).toEqual([10_000_000]);
  const [{ indexedHeight }] = await platform.deployments("acme/app");
  await platform.sql`update forc_index.namespace_usage set fetch_day = fetch_day - 1`;
  await eventually(async () =>
    expect((await platform.deployments("acme/app"))[0].indexedHeight).toBeGreaterThan(indexedHeight),
  );
});

test("sign-ins and new tokens are logged, and a challenge tells nothing of its address", async () => {
  const { platform, operator } = await startHosted();
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  const api = await startApi({
    databaseUrl: platform.databaseUrl,
    host: "127.0.0.1",
    port: 0,
    adminTokens: [],
    logger,
  });
  onTestFinished(api.stop);
  const url = `http://127.0.0.1:${api.port}`;
  const [admitted, suspended, stranger] = range(1, 3).map(makeWallet);
  await operator.setAccount(admitted.address);
  await operator.setAccount(suspended.address, { suspended: true });
  for (const { address } of [suspended, stranger])
    expect(await clientWith(url).challenge(address)).toHaveProperty("nonce");

  const account = await signIn(url, admitted);
  const { token, secret } = await account.createToken({ name: "ci" });
  expect(lines).toMatchObject([
    { operation: "signIn", account: admitted.address, newTokenId: Number((await account.me()).token.id) },
    { operation: "createToken", account: admitted.address, newTokenId: Number(token.id) },
  ]);
  expect(JSON.stringify(lines)).not.toContain(secret);
});

test("start and check name the setting before a dump would run out of locks", async () => {
  const { platform } = await startHosted();
  expect(await checkServer(platform.databaseUrl, 1)).toEqual([]);
  // Only the catalog is counted, and real tables by the ten thousand would take a minute.
  await platform.sql`
    insert into pg_class select made.* from pg_class c,
      generate_series(1, 50 * (current_setting('max_connections')::int + current_setting('max_prepared_transactions')::int)) n,
      jsonb_populate_record(c, jsonb_build_object('oid', 4000000000 + n, 'relname', 'filler' || n)) made
    where c.oid = 'forc_index.queue_pulses'::regclass`;
  expect(await checkServer(platform.databaseUrl, 1)).toEqual([
    expect.stringContaining("Raise max_locks_per_transaction"),
  ]);
  const { stdout, stderr } = await runCli(["check"], {
    env: { FORC_INDEX_URL: platform.url, FORC_INDEX_TOKEN: platform.token },
  });
  expect(stdout + stderr).toContain("max_locks_per_transaction");
});
