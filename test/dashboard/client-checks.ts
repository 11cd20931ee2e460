import { build } from "esbuild";
import { expect, test } from "vitest";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { makeBlock } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";

/** Runs in the page. Gives two pages of two rows from each library in each dialect, and leaves 20 subscriptions of each open. */
async function useClients(base) {
  const pages = [];
  globalThis.newest = [];
  for (const connect of Object.values(globalThis.clients)) {
    const [ours, hasura] = [connect(base), connect(`${base}/v1/graphql`)];
    const byCursor =
      "query ($after: String) { Paid(first: 2, after: $after) { nodes { amount } pageInfo { endCursor } } }";
    const byOffset = "query ($offset: Int) { Paid(limit: 2, offset: $offset) { amount } }";
    const first = (await ours.query(byCursor, {})).Paid;
    const second = (await ours.query(byCursor, { after: first.pageInfo.endCursor })).Paid;
    const offsets = [await hasura.query(byOffset, { offset: 0 }), await hasura.query(byOffset, { offset: 2 })];
    pages.push(
      [...first.nodes, ...second.nodes],
      offsets.flatMap(({ Paid }) => Paid),
    );
    for (let rows = 1; rows <= 10; rows++) {
      const place = globalThis.newest.push(null, null) - 2;
      const note = (offset, [row]) => globalThis.newest.splice(place + offset, 1, row.amount);
      ours.subscribe(
        `subscription { _live { Paid(first: ${rows}, orderBy: { amount: DESC }) { nodes { amount } } } }`,
        (data) => note(0, data._live.Paid.nodes),
      );
      hasura.subscribe(`subscription { Paid(limit: ${rows}, order_by: { amount: desc }) { amount } }`, (data) =>
        note(1, data.Paid),
      );
    }
  }
  return pages.map((rows) => rows.map(({ amount }) => amount).join());
}

export function checkClients(run) {
  test("Apollo Client and urql query, page and hold 20 subscriptions each, in both dialects", async () => {
    const append = (...amounts) =>
      run.node.append([
        makeBlock(
          run.node.height() + 1,
          amounts.map((amount) => payment(amount)),
        ),
      ]);
    append(...range(1, 5));
    await run.service.deploy(makeBundle(ledger({ startBlock: run.node.height() }), { identifier: "clients" }));
    const { outputFiles } = await build({ entryPoints: ["test/dashboard/client-page.ts"], bundle: true, write: false });
    const page = await run.service.open("/health", { refusals: [404] });
    await page.evaluate(outputFiles[0].text);
    expect(await page.evaluate(useClients, `${run.service.url}/api/acme/clients`)).toEqual(Array(4).fill("1,2,3,4"));
    const shows = (amount) =>
      eventually(async () => expect(await page.evaluate("newest")).toEqual(Array(40).fill(amount)));
    await shows("5");
    append(6);
    await shows("6");
  });
}
