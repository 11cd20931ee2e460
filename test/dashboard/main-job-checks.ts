import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../support/service-client.ts";
import { abiFile, blockAt, GUESTBOOK, guestbookAbi, guestOf, HTML, renamedAbi, signature, TIP } from "./guestbook.ts";
import { addFilter, button, column, confirm, link, openTab, sees } from "./pages.ts";

/** `run` holds `{ service, node }` once the tests start. */
export function checkMainJob(run) {
  test("signs in, creates an indexer, watches it catch up, filters, queries and rolls back", async () => {
    const { service, node } = run;
    const page = await service.open("/");
    const assets = [];
    page.on("request", (request) => assets.push(request.url()));
    await page.getByLabel("API token").fill(service.token);
    await button(page, "Sign in").click();
    await sees(page, "No indexers yet");

    // The node holds its blocks back, so that there is a catching up to see.
    node.setFaults(({ range }) => range && { kind: "http-429", retryAfter: 1 });
    onTestFinished(() => node.setFaults());
    await link(page, "Create one from an ABI").click();
    await page.getByLabel("ABI file").setInputFiles(abiFile(guestbookAbi));
    await sees(page, "1 logged type, 1 function");
    await page.getByLabel("Contract id").fill(` ${GUESTBOOK.slice(2).toUpperCase()} `);
    await page.getByLabel("Namespace").fill("acme");
    await button(page, "Create indexer").click();
    await sees(page, /\d blocks to go/);
    node.setFaults();
    await page.getByText("Live", { exact: true }).waitFor();
    await sees(page, "100%");
    await sees(page, "60 rows, a bar for every hour");

    await openTab(page, "Tables");
    await sees(page, "60 rows, newest first");
    await eventually(async () => expect((await column(page, "note")).slice(0, 2)).toEqual([HTML, "note 59"]));
    expect(await page.locator("main img, main table b").count()).toBe(0);
    await addFilter(page, "gift", ">", "57,000");
    await sees(page, "3 matching rows");
    await eventually(async () =>
      expect(await column(page, "gift")).toEqual([(2n ** 256n - 1n).toLocaleString("en"), "59,000", "58,000"]),
    );

    expect(assets.filter((url) => url.includes("graphiql"))).toEqual([]);
    await link(page, "Open in GraphiQL").click();
    const graphiql = page.frameLocator("iframe");
    await sees(graphiql.getByRole("region", { name: "Operation Editor" }), "57000");
    await button(graphiql, "Run operation").click();
    await sees(graphiql.getByRole("region", { name: "Result Window" }), /"_block_height":\s60/);

    await openTab(page, "Deployments");
    await link(page, "Deploy another ABI").click();
    // As PowerShell's `>` saves it.
    await page
      .getByLabel("ABI file")
      .setInputFiles(abiFile(renamedAbi, (text) => Buffer.from(`\ufeff${text}`, "utf16le")));
    await sees(page, "1 logged type");
    await page.getByLabel("Contract id").fill(GUESTBOOK);
    await button(page, "Deploy").click();
    await sees(page, /^Kept for rollback$/);
    expect(await service.rows("acme/guestbook", "Signed", "donation")).toHaveLength(60);
    await confirm(page, "Roll back");
    await openTab(page, "Tables");
    await button(page, "gift").waitFor();
    expect(await service.rows("acme/guestbook", "Signed", "gift")).toHaveLength(60);
  });

  test("GraphiQL's own page subscribes, and its workers check the query", async () => {
    const { service, node } = run;
    const query = `subscription { Signed(fromBlock: ${TIP + 1}) { node { note } } }`;
    const page = await service.open(`/api/acme/guestbook?${new URLSearchParams({ query })}`);
    const editor = page.getByRole("region", { name: "Operation Editor" });
    await sees(editor, "subscription");
    await button(page, "Run operation").click();
    node.append([blockAt(TIP + 1, [signature(1, guestOf(1), "latecomer")])]);
    await sees(page.getByRole("region", { name: "Result Window" }), "latecomer");

    await editor.getByText("note").click();
    await page.keyboard.insertText("x");
    await editor.locator(".squiggly-error").first().waitFor();
  });

  test("says what is wrong with a file, an id, an ABI or a name, and keeps what was typed", async () => {
    const page = await run.service.open(`/new#token=${run.service.token}`, { refusals: [400] });
    const create = () => button(page, "Create indexer").click();
    const drop = async (name, text) => {
      const dataTransfer = await page.evaluateHandle(
        (file) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([file.text], file.name));
          return transfer;
        },
        { name, text },
      );
      await page.getByRole("main").dispatchEvent("drop", { dataTransfer });
    };
    await page.getByLabel("Namespace").fill("acme");
    await page.getByLabel("Contract id").fill("0x1234");
    await drop("Forc.toml", "[project]");
    await sees(page, "Forc.toml is not JSON");
    await drop("app-storage_slots.json", "[]");
    await sees(page, "app-storage_slots.json is not an ABI");
    await drop("guestbook-abi.json", JSON.stringify({ ...guestbookAbi, encodingVersion: "0" }));
    await sees(page, "1 logged type");
    await create();
    await sees(page, "A contract id is 64 hex digits");
    await page.getByLabel("Contract id").fill(GUESTBOOK);
    await create();
    await sees(page, "acme/guestbook exists");
    await page.getByLabel("Identifier").fill("other");
    await create();
    await sees(page.getByRole("alert"), /encoding/);
    expect(await page.getByLabel("Contract id").inputValue()).toBe(GUESTBOOK);
  });
}
