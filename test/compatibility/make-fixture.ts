// Makes a release's fixture by running that release. README.md says how to call it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { hashMessage, Signer } from "fuels";
import { signInText } from "../../packages/sdk/src/management/sign-in-text.ts";
import { makeId, startReplayNode } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { writeFixture } from "./fixture.ts";
import { ANALYST, install } from "./installation.ts";
import { lastingPart } from "./lasting-part.ts";
import { changesOfOrders, listQuestions, pagedQueries } from "./questions.ts";
import { abi, blocks, HEIGHTS, projectFiles, SHOPS } from "./shop.ts";
import { readSurface } from "./surface.ts";

const [path, databaseUrl] = process.argv.slice(2);
assert(databaseUrl, "Give the folder of a release's checkout, and the URL of an empty database.");
const checkout = resolve(path);
const inCheckout = (program, ...args) => execFileSync(program, args, { cwd: checkout, encoding: "utf8" });

// Beneath node_modules, the command finds its dependencies.
mkdirSync(join(checkout, "node_modules/.cache"), { recursive: true });
const built = mkdtempSync(join(checkout, "node_modules/.cache/forc-index-"));
inCheckout(process.execPath, "infra/scripts/bundle.mjs", built);
const node = await startReplayNode({ blocks, height: HEIGHTS.early });
const release = await install({ command: join(built, "app/forc-index.js"), databaseUrl, nodeUrl: node.url });

async function succeed(request) {
  const { status, body } = await release.ask(request);
  assert(status < 300, JSON.stringify({ path: request.path, body }));
  return body;
}

const manage = (name, action) => ({ method: "POST", path: `/v1/indexers/${name}/${action}` });
const upload = (bundle) => ({ ...manage(`${bundle.namespace}/${bundle.identifier}`, "deployments"), body: bundle });
const limitStorage = (storageBytes) => ({
  method: "PATCH",
  path: "/v1/namespaces/tight/quotas",
  body: { storageBytes },
});

function eventsOnly(name, contract = {}) {
  const [namespace, identifier] = name.split("/");
  return makeBundle({ abi, ids: [SHOPS[0]], ...contract }, { namespace, identifier });
}

async function build(identifier, extra) {
  release.writeFiles(projectFiles(identifier, extra));
  const { status, stderr } = await release.run(["build", "--path", identifier]);
  assert.equal(status, 0, stderr);
  return JSON.parse(release.readFile(`${identifier}/out/index/bundle.json`));
}

/** Grows the chain, and waits until each indexer has one deployment that is either there or, as `ended` says, not going. */
function reach(height, ended) {
  node.setHeight(height);
  return eventually(async () => {
    for (const { identifier, deployments } of (await succeed({ path: "/v1/indexers" })).indexers) {
      const [{ status, indexedHeight, chainHeight, caughtUp }] = deployments;
      const isThere = status === "LIVE" && indexedHeight === height && caughtUp;
      const isDone = chainHeight === height && (identifier in ended ? status === ended[identifier] : isThere);
      assert(isDone && !deployments.some(({ role }) => role === "pending"), JSON.stringify([identifier, deployments]));
    }
  }, 30_000);
}

async function signUp(name) {
  const signer = new Signer(makeId(`key of ${name}`));
  const [address, service] = [signer.address.toB256(), release.urlOf("api")];
  const challenge = await succeed({ method: "POST", path: "/v1/auth/challenges", body: { address, service } });
  const signature = signer.sign(hashMessage(signInText({ ...challenge, address, service })));
  const body = { nonce: challenge.nonce, signature, expiresInDays: 3650 };
  return { address, token: (await succeed({ method: "POST", path: "/v1/auth/sign-in", body })).secret };
}

async function makeAccounts() {
  const [owner, member, suspended] = [await signUp("owner"), await signUp("member"), await signUp("suspended")];
  const asOwner = (method, path, body) => succeed({ method, path, body, token: owner.token });
  await asOwner("PUT", "/v1/namespaces/acme");
  await asOwner("PUT", "/v1/namespaces/tight");
  await asOwner("PUT", `/v1/namespaces/acme/members/${member.address}`, { role: "member" });
  await succeed({ method: "PUT", path: `/v1/accounts/${suspended.address}`, body: { suspended: true } });
  const limited = await asOwner("POST", "/v1/tokens", { name: "ci", namespace: "acme" });
  const revoked = await asOwner("POST", "/v1/tokens", { name: "lost" });
  await asOwner("DELETE", `/v1/tokens/${revoked.token.id}`);
  return {
    owner: owner.token,
    member: member.token,
    suspended: suspended.token,
    limited: limited.secret,
    revoked: revoked.secret,
  };
}

const ENDED = { failed: "FAILED", completed: "COMPLETED", stopped: "STOPPED", full: "STOPPED" };
const DOUBLE = "shop.volume += amount;";

/** Leaves a deployment in every state, and no worker running. */
async function makeDeployments() {
  const { failed, completed } = ENDED;
  const deploy = async (...bundles) => {
    for (const bundle of bundles) await succeed(upload(bundle));
  };
  await deploy(
    await build("shops"),
    await build("upgraded"),
    await build("reverting"),
    await build("failed", 'if (meta.blockHeight === 6) throw new Error("Out of stock.");'),
    eventsOnly("acme/replaced"),
    eventsOnly("acme/stopped", { ids: "*" }),
    eventsOnly("acme/completed", { ids: SHOPS, endBlock: 5 }),
    eventsOnly("acme/idle", { ids: [SHOPS[2]] }),
    { ...eventsOnly("acme/removed"), entities: "type Relic { id: ID! }" },
    eventsOnly("tight/full"),
  );
  await reach(HEIGHTS.early, { failed, completed });
  await deploy(await build("upgraded", DOUBLE), await build("reverting", DOUBLE));
  await succeed(manage("acme/stopped", "stop"));
  await succeed(limitStorage(1));
  await reach(HEIGHTS.early, ENDED);
  await reach(HEIGHTS.dumped, ENDED);

  await release.stop("worker");
  await deploy(eventsOnly("acme/replaced", { ids: SHOPS }));
  await succeed(manage("acme/reverting", "rollback"));
  await succeed({ method: "DELETE", path: "/v1/indexers/acme/removed" });
  await release.sql.unsafe(`create schema reports;
    create view reports.spending as select buyer_bits, sum(amount) from "acme.shops"."Ordered" group by 1;
    create view reports.reverting as select id, amount from "acme.reverting"."Order";
    grant usage on schema reports, "acme.shops" to ${ANALYST};
    grant select on reports.spending, "acme.shops"."Order" to ${ANALYST}`);
}

/** As plain statements, which any driver can run. */
function dumpDatabase() {
  const flags = ["--no-owner", "--rows-per-insert=100", "--quote-all-identifiers"];
  return execFileSync("pg_dump", [...flags, databaseUrl], { encoding: "utf8", maxBuffer: 2 ** 26 }).replace(
    /^\\(un)?restrict .*$/gm,
    "",
  );
}

async function record(requests, alsoPassing) {
  const exchanges = [];
  for (const request of requests) {
    const reply = await release.ask(request);
    const isRefused = reply.body?.errors && reply.status !== 404;
    assert(!isRefused && !(request.cli && reply.status !== 0), JSON.stringify({ request, reply }));
    exchanges.push({ request, reply: lastingPart(request, reply, alsoPassing) });
  }
  return exchanges;
}

async function makeFixture() {
  await release.start("api");
  await release.start("worker");
  const tokens = await makeAccounts();
  await makeDeployments();
  const dump = dumpDatabase();

  // The token that `start` saves ends with its process, and that of `auth` after 90 days.
  const saved = release.readFile(release.tokenPath("service"));
  const tokenFile = saved.replace(JSON.parse(saved).token, tokens.owner);
  const files = projectFiles("rebuilt");
  release.writeFiles({ ...files, [release.tokenPath("user")]: tokenFile });
  const cursors = { pages: [], change: (await release.ask(changesOfOrders("fromBlock: 0")))[2].data.Order.cursor };
  for (const query of pagedQueries) cursors.pages.push((await succeed(query(null))).data.page.pageInfo.endCursor);
  const questions = async () => listQuestions(await succeed({ path: "/v1/indexers" }), tokens, cursors);
  const logs = ["shops", "failed"].map((name) => ({ path: `/v1/indexers/acme/${name}/logs` }));
  // With no worker, a status depends on how long ago the dump was made.
  const stored = [...(await record(await questions(), ["status"])), ...(await record(logs))];

  async function recordStage(name, height, changes, ended) {
    const actions = await record(changes, ["indexer", "deployments", "reached"]);
    await reach(height, ended);
    return {
      name,
      height,
      actions,
      exchanges: await record(await questions(), changes.length > 0 ? ["createdAt"] : []),
    };
  }
  node.setHeight(HEIGHTS.grown);
  await release.start("worker");
  const { failed, completed } = ENDED;
  const shops = await build("shops");
  const stages = [
    await recordStage("indexing goes on, and the pending deployments go live", HEIGHTS.grown, [], ENDED),
    await recordStage(
      "rollback, resume and a raised quota work, and the release's bundle and project deploy",
      HEIGHTS.last,
      [
        manage("acme/upgraded", "rollback"),
        manage("acme/replaced", "rollback"),
        manage("acme/stopped", "resume"),
        limitStorage(null),
        { ...upload(shops), token: tokens.limited },
        upload({ ...shops, identifier: "again" }),
        { cli: ["deploy", "--path", "rebuilt"] },
      ],
      { failed, completed },
    ),
  ];
  const recording = { blocks, height: HEIGHTS.dumped, files, tokenFile, retiredTable: "Relic", stored, stages };
  return { dump, recording, surface: await readSurface(release, checkout) };
}

try {
  const fixture = await makeFixture();
  for (const folder of [checkout, process.cwd(), `${tmpdir()}/`]) {
    assert(!JSON.stringify(fixture).includes(folder), `The fixture would hold the path ${folder}.`);
  }
  writeFixture(inCheckout("git", "rev-parse", "--short=7", "HEAD").trim(), fixture);
} finally {
  await Promise.all([release.close(), node.close()]);
  rmSync(built, { recursive: true });
}
