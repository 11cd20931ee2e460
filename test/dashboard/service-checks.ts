import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ledger, payment, succeeding } from "../indexing/ledger.ts";
import { logDataReceipt, makeBlock, makeId } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { column, link, openTab, sees } from "./pages.ts";

const photograph = (page, name) =>
  process.env.TEST_SCREENSHOTS && page.screenshot({ path: join(process.env.TEST_SCREENSHOTS, `${name}.png`) });

export function checkServicePages(run) {
  test("an indexer shows its configuration and warnings, links to the explorer, and fills in the redeploy form", async () => {
    const [own, absent] = ["own", "absent"].map(makeId);
    const block = makeBlock(run.node.height() + 1, [
      payment(1, own),
      succeeding(logDataReceipt({ id: own, logId: 1234567, data: "0x" })),
    ]);
    run.node.append([block]);
    await run.service.deploy(
      makeBundle(ledger({ ids: [own, absent], startBlock: Number(block.height) }), { identifier: "pages" }),
    );
    const setChainId = (chainId) => run.database.sql`update forc_index.chains set fuel_chain_id = ${chainId}`;
    await setChainId("9889");
    onTestFinished(() => setChainId("0"));

    const page = await run.service.open(`/indexers/acme/pages/tables/Paid#token=${run.service.token}`);
    await sees(page, `There is no contract ${absent}`);
    expect(await link(page, "Open this transaction in Fuel's explorer").getAttribute("href")).toBe(
      `https://app.fuel.network/tx/${block.transactions[0].id}`,
    );
    expect(await link(page, "Open this block in Fuel's explorer").getAttribute("href")).toBe(
      `https://app.fuel.network/block/${block.height}`,
    );
    await photograph(page, "tables");
    await openTab(page, "Undecoded");
    await eventually(async () => expect(await column(page, "log_id")).toEqual(["1234567"]));
    await openTab(page, "Configuration");
    await sees(page, own);
    await photograph(page, "configuration");
    await openTab(page, "Deployments");
    await link(page, "Deploy another ABI").click();
    await eventually(async () =>
      expect((await page.getByLabel("Contract id").inputValue()).split(", ").sort()).toEqual([own, absent].sort()),
    );
  });

  test("the operator's page, a namespace's traffic, the docs and an unknown address", async () => {
    await run.service.upload(makeBundle(ledger({ startBlock: 1_000_000 }), { identifier: "early" }));
    const page = await run.service.open(`/nothing/here#token=${run.service.token}`, { refusals: [404] });
    await sees(page, "There is no such page");
    await link(page, "Operations").click();
    for (const text of ["GraphQL", "backfill", "DATABASE_URL"]) await sees(page, text);
    await photograph(page, "operations");
    await link(page.getByRole("main"), "acme").click();
    await sees(page, /\d requests?, a bar for every hour/);
    await photograph(page, "namespace");
    await page.goto("/indexers/acme/early");
    await sees(page, /^waiting for block 1,000,000/);
    await link(page, "Why an indexer has no rows").click();
    await page.getByRole("heading", { name: "No rows" }).waitFor();
    await photograph(page, "docs");
    await link(page, "Public networks").click();
    await page.getByRole("heading", { name: "Testnet and mainnet" }).waitFor();
  });
}
