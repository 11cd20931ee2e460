import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { indexedManifest, makeFolder } from "../cli/sway-project.ts";
import { argumentsIn } from "../docs/markdown.ts";
import { LEDGER, ledgerAbi } from "../indexing/ledger.ts";
import { runCli } from "../support/cli.ts";
import { makeWallet, signIn, startHosted } from "./tenants.ts";

/** A user with a home of their own, which is also all of their PATH. */
function makeUser(url, cwd) {
  const home = mkdtempSync(join(tmpdir(), "forc-index-user-"));
  onTestFinished(() => rmSync(home, { recursive: true }));
  const run = (...args) => runCli(args, { cwd, env: { FORC_INDEX_HOME: home, FORC_INDEX_URL: url, PATH: home } });
  async function json(...args) {
    const { status, stdout, stderr } = await run(...args, "--json");
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  return { home, run, json };
}

/** Answers the two commands as forc-wallet 0.16's source says that it does. */
function installWallet(folder, { address, privateKey }, account = 0) {
  const script = `#!${process.execPath}
    const line = process.argv.slice(2, -1).join(" ");
    if (line === "wallet account ${account}") console.log("Account ${account} address (unverified): ${address.slice(2)}");
    else if (line === "wallet sign --account ${account} string") {
      const { Signer, hashMessage } = require(${JSON.stringify(createRequire(import.meta.url).resolve("fuels"))});
      console.log("Signature: " + new Signer("${privateKey}").sign(hashMessage(process.argv.at(-1))).slice(2));
    } else console.error("Account is not derived yet!");`;
  writeFileSync(join(folder, "forc"), script, { mode: 0o755 });
}

test("auth signs in through forc wallet, and out again", async () => {
  const { url, platform } = await startHosted();
  const [{ home, run, json }, wallet] = [makeUser(url), makeWallet()];
  expect(await run("auth")).toMatchObject({ status: 1, stderr: expect.stringContaining("Cannot run `forc wallet`") });
  installWallet(home, wallet, 2);
  expect(await run("auth")).toMatchObject({ status: 1, stderr: expect.stringContaining("has this account") });

  expect(await json("auth", "--account", "2")).toMatchObject({ address: wallet.address, operator: false });
  expect((await run("auth", "status")).stdout).toContain(wallet.address);

  await json("auth", "sign-out");
  expect(await platform.sql`select from forc_index.tokens`).toEqual([]);
  expect((await run("auth", "status")).stderr).toContain("This needs a token");
});

test("a sign-in in two steps, then tokens, members, usage and the operator's commands", async () => {
  const { url, operator } = await startHosted({ signUp: "closed" });
  const [{ run, json }, wallet, colleague] = [makeUser(url), makeWallet(), makeWallet()];
  await json("account", "admit", wallet.address, "--token", operator.token);

  const first = await run("auth", "--address", wallet.address);
  const [, nonce] = /--nonce (\w+)/.exec(first.stderr);
  await json("auth", "--nonce", nonce, "--signature", wallet.sign(first.stdout.trimEnd()));

  await json("namespace", "claim", "acme");
  await json("member", "add", "acme", colleague.address, "--role", "owner");
  expect((await (await signIn(url, colleague)).me()).namespaces).toEqual([{ name: "acme", role: "owner" }]);

  const secret = (await run("token", "create", "my ci", "--namespace", "acme")).stdout.trimEnd();
  await json("quota", "acme", "--indexers", "0", "--storage-bytes", "1536", "--token", operator.token);
  const { stdout } = await run("usage", "--token", secret);
  expect(stdout).toMatch(/Indexers 0 of 0\n +The namespace acme has reached.*\n +Storage 0 B of 1.5 KiB\n/);

  const [, id] = /^(\d+) +my ci +api +acme /m.exec((await run("token")).stdout);
  await json("token", "revoke", id);
  expect(await run("usage", "--token", secret)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("revoked"),
  });
});

test("every command of the guide to accounts works, in its order", async () => {
  const { url, operator } = await startHosted();
  const manifest = indexedManifest(`abi = "abi.json"\ncontract_id = "${LEDGER}"\nstart_block = 0`);
  const { home, json } = makeUser(url, makeFolder({ "Forc.toml": manifest, "abi.json": ledgerAbi }));
  const [wallet, colleague] = [makeWallet(), makeWallet()];
  installWallet(home, wallet);
  let [reply, asOperator] = [undefined, []];
  for (const words of argumentsIn("docs/guides/accounts.md", { " --json": "" })) {
    if (words[0] === "account") asOperator = ["--token", operator.token];
    const own = {
      ADDRESS: () => (words[0] === "auth" ? wallet : colleague).address,
      NONCE: () => reply.nonce,
      SIGNATURE: () => wallet.sign(reply.text),
      12: () => String(reply.tokens.find(({ name }) => name === "ci").id),
    };
    reply = await json(...words.map((word) => own[word]?.() ?? word), ...asOperator);
  }
  const { members, quotas } = await operator.namespace("acme");
  expect(members).toContainEqual(expect.objectContaining({ address: colleague.address, role: "owner" }));
  expect(quotas.indexers).toBe(500);
});
