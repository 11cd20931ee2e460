import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readExampleRecording } from "../recordings/recordings.ts";
import { startReplayNode } from "../replay/index.ts";
import { startTestPlatform } from "../support/platform.ts";
import { copyExample, examplePath } from "./copy-example.ts";
import { checkCounter } from "./counter-checks.ts";
import { checkExchange } from "./exchange-checks.ts";

describe.each([
  ["counter", checkCounter],
  ["exchange", checkExchange],
])("examples/%s, from its recording", (example, check) => {
  const { blocks, chainId, facts } = readExampleRecording(example);
  let copy: ReturnType<typeof copyExample>;
  let node: Awaited<ReturnType<typeof startReplayNode>>;
  let platform: Awaited<ReturnType<typeof startTestPlatform>>;
  beforeAll(async () => {
    copy = copyExample(example);
    node = await startReplayNode({ blocks, chainId });
    platform = await startTestPlatform(node.url);
  });
  afterAll(async () => {
    await platform?.close();
    await node?.close();
    copy?.remove();
  });

  check(() => ({ platform, folder: copy.folder, facts }));

  test("the query in its README finds rows", async () => {
    const [, query] = /```graphql\n(.*?)```/s.exec(readFileSync(examplePath(example, "README.md"), "utf8"));
    const data = await platform.query(`examples/${example}`, query);
    for (const [table, { nodes }] of Object.entries(data)) expect(nodes.length, table).toBeGreaterThan(0);
  });
});

test("the exchange's recording has all 13 types of receipt", () => {
  const transactions = readExampleRecording("exchange").blocks.flatMap((block) => block.transactions);
  const types = new Set(transactions.flatMap(({ status }) => status.receipts.map((receipt) => receipt.receiptType)));
  expect(types.size).toBe(13);
});
