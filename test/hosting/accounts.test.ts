import { createHash } from "node:crypto";
import { createManagementClient, signInText } from "@forc-index/sdk/management";
import { expect, test } from "vitest";
import { startScriptedService } from "../cli/scripted-service.ts";
import { range } from "../indexing/ledger.ts";
import { clientWith, makeWallet, outcomes, signIn, startHosted } from "./tenants.ts";

const post = (url, path, body) => fetch(`${url}/v1${path}`, { method: "POST", body: JSON.stringify(body) });

test("a challenge is answered once, in time, by the address that it names, over the text that names this service", async () => {
  const { url, platform } = await startHosted();
  const [visitor, wallet] = [createManagementClient({ url }), makeWallet()];
  const challenge = await visitor.challenge(wallet.address.toUpperCase());
  const { nonce, text } = challenge;
  const older = await visitor.challenge("fuel1elnmzsav56dqnp95sx4e2pckq36cvae9ser44m5zlvgtwxw49fmqd7e42e");
  expect(older.text).toContain("as 0xcfe7b143aca69a0984b481ab950716047586772586475aee82fb10b719d52a76");
  expect(text).toContain(`at ${url} as ${wallet.address}`);

  const forAnother = signInText({ ...challenge, address: wallet.address, service: "https://other.example" });
  for (const signature of [makeWallet().sign(text), wallet.sign(forAnother), "00".repeat(64)]) {
    await expect(visitor.signIn({ nonce, signature })).rejects.toThrow("not the signature");
  }
  await expect(visitor.signIn({ nonce, signature: "0x12" })).rejects.toThrow("128 hex digits");
  expect(await platform.sql`select from forc_index.accounts`).toEqual([]);

  const signature = wallet.sign(text).slice(2);
  expect(await outcomes(range(1, 4).map(() => visitor.signIn({ nonce, signature })))).toEqual([401, 401, 401, "ok"]);

  const late = await visitor.challenge(wallet.address);
  await platform.sql`update forc_index.challenges set expires_at = now()`;
  await expect(visitor.signIn({ nonce: late.nonce, signature: wallet.sign(late.text) })).rejects.toThrow("minutes old");
  const elsewhere = await post(url, "/auth/challenges", { address: wallet.address, service: "https://other.example" });
  expect(elsewhere.status).toBe(400);
});

test("with a public URL, a challenge names that and not the Host header; and sign-ins have a rate", async () => {
  const publicUrl = "https://index.example";
  const { url } = await startHosted({ publicUrl, signInsPerMinute: 3 });
  const [visitor, { address, sign }] = [createManagementClient({ url }), makeWallet()];
  expect(await visitor.service()).toMatchObject({ publicUrl, signUp: "open" });
  await expect(visitor.challenge(address)).rejects.toThrow(`only at ${publicUrl}`);

  const claim = { address, service: publicUrl };
  const challenge = await (await post(url, "/auth/challenges", claim)).json();
  await visitor.signIn({ nonce: challenge.nonce, signature: sign(signInText({ ...claim, ...challenge })) });

  const fourth = await post(url, "/auth/challenges", claim);
  expect(fourth.status).toBe(429);
  expect(Number(fourth.headers.get("retry-after"))).toBeGreaterThan(0);
});

test("a client never lets a service choose what is signed", async () => {
  const { url } = await startScriptedService({ nonce: "Send all my coins", expiresAt: new Date().toISOString() });
  await expect(createManagementClient({ url }).challenge(makeWallet().address)).rejects.toThrow("not safe to sign");
});

test("when sign-up is closed, the operator or an owner admits an address", async () => {
  const { url, operator } = await startHosted({ signUp: "closed" });
  const [first, second] = [makeWallet(), makeWallet()];
  await expect(signIn(url, first)).rejects.toThrow("Sign-up is closed");

  await operator.setAccount(first.address);
  const owner = await signIn(url, first);
  await owner.claimNamespace("acme");
  await expect(signIn(url, second)).rejects.toThrow("Sign-up is closed");
  await owner.setMember("acme", second.address);
  expect((await (await signIn(url, second)).me()).address).toBe(second.address);

  await operator.setAccount(second.address, { suspended: true });
  await owner.setMember("acme", second.address, "owner");
  await expect(signIn(url, second)).rejects.toThrow("suspended");
});

test("tokens are stored hashed, and a limited one deploys but neither mints nor admits", async () => {
  const { url, platform } = await startHosted();
  const owner = await signIn(url);
  const { secret, token } = await owner.createToken({ name: "ci", namespace: "acme", expiresInDays: 2 });
  expect(Date.parse(token.expiresAt) - Date.parse(token.createdAt)).toBe(2 * 86_400_000);
  const [stored] = await platform.sql`select hash, t::text as whole from forc_index.tokens t where id = ${token.id}`;
  expect(stored.hash).toEqual(createHash("sha256").update(secret).digest());
  expect(stored.whole).not.toContain(secret.slice(-20));

  const limited = clientWith(url, secret);
  await limited.deployLedger("acme/app");
  expect(
    await outcomes([
      limited.createToken({ name: "wider" }),
      limited.createToken({ name: "same", namespace: "acme" }),
      limited.deployLedger("free/app"),
      limited.setMember("acme", makeWallet().address, "owner"),
    ]),
  ).toEqual([403, 403, 403, 403]);
  expect((await owner.tokens()).tokens).toMatchObject([
    { kind: "sign-in" },
    { name: "ci", lastUsedAt: expect.any(String) },
  ]);

  await owner.signOut();
  expect(await outcomes([owner.me(), limited.me()])).toEqual([401, "ok"]);
});

test("of several who claim a namespace at once one gets it, and none gets the operator's", async () => {
  const { url, operator } = await startHosted();
  const rivals = await Promise.all(range(1, 4).map(() => signIn(url)));
  expect(await outcomes(rivals.map((rival, place) => rival.deployLedger(`acme/app${place}`)))).toEqual([
    403,
    403,
    403,
    "ok",
  ]);
  expect(await operator.namespace("acme")).toMatchObject({ members: [{ role: "owner" }], usage: { indexers: 1 } });

  const [first, second] = rivals;
  await operator.deployLedger("house/app");
  await operator.remove({ namespace: "house", identifier: "app" });
  await expect(first.deployLedger("house/app")).rejects.toThrow("belongs to someone else");

  await expect(first.deployLedger("constructor/app", { ids: ["0x12"] })).rejects.toMatchObject({ status: 400 });
  const old = await second.createToken({ name: "old", namespace: "constructor" });
  await second.releaseNamespace("constructor");
  await first.claimNamespace("constructor");
  await expect(clientWith(url, old.secret).me()).rejects.toMatchObject({ status: 401 });
});

test("a name works in full as a Postgres schema's, or is refused with the cause", async () => {
  const { url, platform, operator } = await startHosted();
  const owner = await signIn(url);
  const longest = "n".repeat(31);
  const names = ["pg/pool", "pg-pool/pg_pool", "public/select", "information_schema/tables", `${longest}/${longest}`];
  for (const name of names) await owner.deployLedger(name);
  const schemas = await platform.sql`select distinct schemaname from pg_views where schemaname like '%.%'`;
  expect(schemas.map(({ schemaname }) => schemaname.replace(".", "/")).sort()).toEqual(names.sort());

  for (const attempt of [
    () => owner.deployLedger("pg_pool/app"),
    () => owner.claimNamespace("pg_"),
    () => owner.createToken({ name: "ci", namespace: "pg_temp" }),
    () => operator.setMember("pg_catalog", owner.address),
  ]) {
    await expect(attempt()).rejects.toMatchObject({ status: 400, message: expect.stringContaining("by Postgres") });
  }
  await expect(owner.claimNamespace("graph")).rejects.toThrow("reserved");
  await expect(owner.deployLedger(`${longest}/${longest}n`)).rejects.toThrow("not a valid identifier");

  // 0.1.0 let such a namespace be claimed, though never deployed to.
  await platform.sql`insert into forc_index.namespaces (name) values ('pg_old')`;
  await operator.setMember("pg_old", owner.address, "owner");
  await expect(owner.deployLedger("pg_old/app")).rejects.toThrow("by Postgres");
  await owner.releaseNamespace("pg_old");
});
