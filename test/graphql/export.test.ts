import { afterAll, beforeAll, expect, test } from "vitest";
import { modelOf } from "../entities/entity-store.ts";
import { startMarket } from "../entities/market.ts";
import { range } from "../indexing/ledger.ts";
import { runCli } from "../support/cli.ts";
import { swap, swapAt } from "./swaps.ts";

const { tables } = modelOf(`
  type Inner @entity(virtual: true) { n: U8 }
  type Kept @entity { id: ID! text: String inner: Inner }
  type Latest @entity(history: 0) { id: ID! text: String inner: Inner }`);
const model = { tables: [...tables, swap] };

let platform;
let server;
let amm;
beforeAll(async () => {
  platform = await startMarket();
  amm = await platform.deploy("acme/amm", model);
  await amm.commit(2, [], { Swap: [swapAt(1, 0, 5, { memo: '=1,"2"', fees: ["7"] }), swapAt(2, 0, 6)] });
  await amm.finishBackfill();
  server = await platform.startServer({ modelOf: () => model });
});
afterAll(() => platform.close());

const exporting = (...args) => runCli(["export", "acme/amm", ...args, "--url", server.url("").replace("/api/", "")]);

test("the command prints CSV, or rows as a query gives them", async () => {
  const [csv, jsonl, wrong] = await Promise.all([
    exporting("Swap"),
    exporting("Swap", "--format", "jsonl"),
    exporting("Swop"),
  ]);
  expect(csv.stdout.split("\r\n")).toEqual([
    expect.stringMatching(/^_id,.*,pool._0,pool._1,amount,memo,fees$/),
    expect.stringMatching(/,false,5,"'=1,""2""","\[""7""\]"$/),
    expect.stringMatching(/,false,6,,\[\]$/),
    "",
  ]);
  expect(csv.stderr).toContain("as of block 2");
  expect(jsonl.stdout.trim().split("\n").map(JSON.parse)).toEqual([
    swapAt(1, 0, 5, { memo: '=1,"2"', fees: ["7"] }),
    swapAt(2, 0, 6),
  ]);
  expect(wrong).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("Did you mean Swap?") });
});

test.for([
  ["Kept", 3],
  ["Latest", 5],
])("%s stays as of one block while later ones change it", async ([name, block]) => {
  const rows = range(1000, 3499).map((id) => ({
    id: `${id}`,
    text: "x".repeat(8000),
    inner: id % 2 ? null : { n: null },
  }));
  await amm.commit(
    block,
    rows.map((row) => [name, block, row]),
  );
  const response = await fetch(server.url(`acme/amm/export/${name}?format=jsonl`));
  await amm.commit(block + 1, [
    [name, block + 1, "3498"],
    [name, block + 1, { id: "3499" }],
    [name, block + 1, { id: "4000" }],
  ]);
  expect(response.headers.get("x-indexed-height")).toBe(`${block}`);
  expect(await response.text()).toBe(rows.map((row) => `${JSON.stringify(row)}\n`).join(""));
});

test("a failure on the way never passes for the end", async () => {
  const response = await fetch(server.url("acme/amm/export/Kept"));
  await server.stopRoutes();
  await expect(response.text()).rejects.toThrow();
});
