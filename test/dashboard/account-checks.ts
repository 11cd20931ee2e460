import { execFileSync } from "node:child_process";
import { hashMessage, Signer } from "fuels";
import { expect, test } from "vitest";
import { makeId } from "../replay/index.ts";
import { connectToService } from "../support/service-client.ts";
import { button, clipboard, confirm, link, sees } from "./pages.ts";

function createWallet(label) {
  const signer = new Signer(makeId(label));
  return { address: signer.address.toB256(), sign: (text) => signer.sign(hashMessage(text)) };
}

/** Stand-ins for the two ways in which a wallet reaches a page. They run in the browser. */
const STAND_INS = {
  "a connector that announces itself": (address) => {
    const detail = {
      name: "Fuel Wallet",
      connect: async () => true,
      currentAccount: async () => address,
      signMessage: (_address, text) => window.sign(text),
    };
    setInterval(() => dispatchEvent(new CustomEvent("FuelConnector", { detail })), 50);
  },
  "an extension that answers messages": (address) => {
    addEventListener("message", async ({ data: { target, connectorName, request } }) => {
      if (target !== "FuelContentScript" || connectorName !== "Fuel Wallet") return;
      const { id, method, params } = request;
      const answers = { ping: true, connect: true, currentAccount: address };
      const result = method === "signMessage" ? await window.sign(params.message) : answers[method];
      postMessage({ type: "response", target: "FuelConnectorScript", connectorName, response: { id, result } });
    });
  },
};

export function checkAccounts(run) {
  const me = (token) => connectToService(run.service.url, token).request("GET", "/me");
  const keptToken = (page) => page.evaluate(() => localStorage.getItem("forc-index.v1.token"));

  test.each(Object.entries(STAND_INS))("signs in through %s, and signing out revokes", async (name, standIn) => {
    const { address, sign } = createWallet(name);
    const page = await run.service.open("/", {
      prepare: (blank) => Promise.all([blank.exposeFunction("sign", sign), blank.addInitScript(standIn, address)]),
    });
    await button(page, "Sign in with Fuel Wallet").click();
    await button(page, `Copy ${address}`).waitFor();
    await sees(page, "No indexers yet");
    const token = await keptToken(page);
    await button(page, "Sign out").click();
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
    expect((await me(token)).status).toBe(401);
  });

  test("signs in with a pasted signature, and manages a namespace and tokens", async () => {
    const [{ address, sign }, friend] = [createWallet("paster"), createWallet("friend").address];
    const page = await run.service.open("/namespaces");
    await page.getByLabel("forc wallet").check();
    await page.getByLabel("Address").fill(address);
    await button(page, "Continue").click();
    await button(page, "Copy command").click();
    // A real shell splits the command, and the text is its last word.
    const words = execFileSync("sh", ["-c", `printf '%s\\n' ${await clipboard(page)}`], { encoding: "utf8" }).split(
      "\n",
    );
    expect(words.slice(0, 6)).toEqual(["forc", "wallet", "sign", "--account", "0", "string"]);
    await page.getByLabel("Signature").fill(`Signature: ${sign(words[6]).slice(2)}`);
    await button(page, "Sign in").click();

    await page.getByLabel("New namespace").fill("team");
    await button(page, "Claim").click();
    await sees(page, "Handler time today");
    await page.getByLabel("Address").fill(friend);
    await button(page, "Add member").click();
    await button(page, `Copy ${friend}`).waitFor();
    const members = async () => (await run.service.request("GET", "/namespaces/team")).body.members;
    expect(await members()).toContainEqual({ address: friend, role: "member" });
    await confirm(page, "Remove");
    expect(await members()).toEqual([{ address, role: "owner" }]);

    await link(page, "Tokens").click();
    await page.getByLabel("Name", { exact: true }).fill("<i>ci</i>");
    await page.getByLabel("Valid in").selectOption("team");
    await button(page, "Create token").click();
    await button(page, "Copy the token").click();
    const secret = await clipboard(page);
    expect((await me(secret)).body.token).toMatchObject({ name: "<i>ci</i>", namespace: "team" });
    await confirm(page, "Revoke", page.getByRole("row", { name: "<i>ci</i>" }));
    expect((await me(secret)).status).toBe(401);
  });

  test("a link's token leaves the address, a wrong one changes nothing, and a revoked one signs out", async () => {
    const { service } = run;
    const { secret, token } = (await service.request("POST", "/tokens", { name: "link" })).body;
    const page = await service.open(`/?from=cli#token=${secret}`, { refusals: [401] });
    expect(page.url()).toBe(`${service.url}/?from=cli`);
    await button(page, "Sign out").waitFor();
    await Promise.all([page.waitForResponse((reply) => reply.status() === 401), page.goto("/?from=cli#token=wrong")]);
    await button(page, "Sign out").waitFor();
    expect([page.url(), await keptToken(page)]).toEqual([`${service.url}/?from=cli`, secret]);

    await service.request("DELETE", `/tokens/${token.id}`);
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
    await sees(page.getByRole("alert"), /token/);
    expect(await keptToken(page)).toBe(null);
  });
}
